// What crosses between the page and the worker. It is plain data, and none of it grows with the program's length.
import type { Diagnostic, FrameView } from '@drybpf/explain';

export interface Settings {
  readonly kernel: string;
  /** Whether the loading process holds every capability, or none. */
  readonly privileged: boolean;
}

export interface AssemblyInput {
  readonly kind: 'assembly';
  readonly source: string;
  readonly type: string;
  /** Empty for none. */
  readonly attachTo: string;
}

export interface SourceFile {
  readonly name: string;
  readonly text: string;
}

export interface ObjectInput {
  readonly kind: 'object';
  readonly name: string;
  readonly file: Blob;
  /** Without it, only the lines that the object carries are shown. */
  readonly source?: SourceFile;
}

export type Input = AssemblyInput | ObjectInput;

export interface Choices {
  readonly kernels: readonly string[];
  readonly types: readonly string[];
}

export interface ProgramName {
  readonly name: string;
  readonly section: string;
}

/** Input that cannot be verified. */
export interface Problem {
  readonly message: string;
  /** In the assembly. */
  readonly line?: number;
}

export type Opened =
  | { readonly programs: readonly ProgramName[]; readonly notes: readonly string[] }
  | { readonly problem: Problem };

export interface Outcome {
  readonly verdict: 'success' | 'failure' | 'unsupported';
  /** The name of the load's error number; empty without one. */
  readonly errno: string;
  /** What has no model, when the program is unsupported. */
  readonly feature?: string;
  readonly counts?: { readonly processed: number; readonly states: number };
  readonly notes: readonly string[];
}

/** Consecutive blocks of one function, few enough to draw. */
export interface Part {
  readonly function: string;
  readonly start: number;
  readonly end: number;
  readonly visits: number;
}

export interface Exploration {
  /** The number of steps on the last path. */
  readonly steps: number;
  /** The most visited parts, in the program's order, and the number of all. */
  readonly parts: readonly Part[];
  readonly partCount: number;
}

export interface Row {
  /** A line number, or an instruction's index. */
  readonly number: number;
  readonly text: string;
}

/** A place in the program, with what lies around it. */
export interface Position {
  readonly insn: number;
  /** Absent when the path does not come here. */
  readonly step?: number;
  readonly frames?: readonly FrameView[];
  readonly instructions: readonly Row[];
  readonly source?: { readonly file: string; readonly line: number; readonly rows: readonly Row[] };
}

export interface Box {
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
}

export interface GraphBlock extends Box {
  readonly start: number;
  readonly end: number;
  readonly title: string;
  readonly lines: readonly string[];
  readonly visits: number;
  /** From 0 for no visits to 1 for the program's most. */
  readonly heat: number;
}

export interface GraphEdge {
  /** An SVG path. */
  readonly path: string;
  readonly isJump: boolean;
  readonly isOnPath: boolean;
}

export interface Graph {
  readonly part: Part;
  readonly width: number;
  readonly height: number;
  readonly mostVisits: number;
  readonly blocks: readonly GraphBlock[];
  readonly edges: readonly GraphEdge[];
}

/** Programs go by their index in what `open` last gave. */
export interface Engine {
  choices(): Choices;
  open(input: Input, settings: Settings): Promise<Opened>;
  verify(program: number): Outcome;
  diagnose(program: number): Diagnostic | undefined;
  /** The end of the kernel's log at level 1. */
  log(program: number): string;
  /** Nothing, for a program that has no instructions or never reached the verifier. */
  explore(program: number): Exploration | undefined;
  atStep(program: number, step: number): Position;
  /** The first visit of an instruction from a step on, or else the last before it. */
  atInstruction(program: number, insn: number, from: number): Position;
  /** The part that holds an instruction. */
  graph(program: number, insn: number): Graph;
}

import type pages from '../pages.json';
import type { Case } from './case.js';

/** A step that matters. `index` is its place on the path, and only orders the clues. */
export interface Clue {
  readonly index: number;
  readonly insn: number;
  readonly message: string;
}

export interface Finding {
  /** Only a code that has a page can be given. */
  readonly code: keyof typeof pages;
  readonly title: string;
  readonly help: string;
  readonly label?: string;
  /** By default, where the register at fault got its value. */
  readonly clues?: readonly Clue[];
  readonly notes?: readonly string[];
  /** A better place to point at than the one where the verifier stopped. */
  readonly insn?: number;
}

export type Text = string | ((evidence: Case) => string);

/** How to explain some of the verifier's rejections. */
export interface Rule {
  /** The verifier's codes. */
  readonly covers: readonly string[];
  readonly code: Finding['code'];
  readonly title: Text;
  readonly help: Text;
  readonly label?: Text;
  /** The register had to be a pointer, so if it once was one, its loss is the real cause. */
  readonly needsPointer?: boolean;
  /** Looks at the path. What it finds outranks the rest. */
  readonly analyse?: (evidence: Case) => Partial<Finding>;
}

/** For an argument that the compiler makes up, such as a type's id, whose origin would only confuse. */
export const noClues = (): Partial<Finding> => ({ clues: [] });

export function clue(step: Omit<Clue, 'message'> | undefined, message: string): Clue[] {
  return step ? [{ index: step.index, insn: step.insn, message }] : [];
}

// All of this is plain data, which can cross to another thread. Its text may come from an object: escape it.

export interface Location {
  readonly file: string;
  /** From 1. */
  readonly line: number;
  /** From 1, in bytes; 0 when the compiler gave none. */
  readonly column: number;
  /** The source line; empty when neither the object nor the disk has it. */
  readonly text: string;
}

/** An instruction, and where it came from. */
export interface Site {
  readonly insn: number;
  /** As the kernel prints it. */
  readonly instruction: string;
  /** Empty without BTF. */
  readonly function: string;
  /** Absent without line info. */
  readonly location?: Location;
}

/** Something that happened on the way to a rejection, and matters to it. */
export interface Step extends Site {
  readonly message: string;
}

export interface Diagnostic {
  /** A stable name, which `diagnosticPage` has a page for. It is `other` when nothing specific applies. */
  readonly code: string;
  /** What is wrong, in one line. */
  readonly title: string;
  /** The exact words of the kernel or, for the loader, of libbpf. Empty where they say nothing. */
  readonly message: string;
  readonly stage: 'loader' | 'verifier';
  /** The instruction at fault, when there is one. */
  readonly insn?: number;
  readonly instruction?: string;
  readonly function?: string;
  readonly location?: Location;
  /** What is wrong at that place, in a few words. */
  readonly label?: string;
  /** The calls that led there, innermost first. */
  readonly callChain: readonly Site[];
  /** In the order in which they happened. */
  readonly steps: readonly Step[];
  readonly notes: readonly string[];
  /** What to change. */
  readonly help: string;
}

export interface DiagnosticPage {
  readonly code: string;
  readonly title: string;
  /** The whole page, with its examples. */
  readonly markdown: string;
}

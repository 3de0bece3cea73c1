import { ATTACH_TYPES, PROGRAM_TYPES, type AttachType, type ProgramType } from '@drybpf/uapi';

/** One program's result. The keys are the names of veristat's CSV columns. */
export interface Row {
  readonly file_name: string;
  readonly prog_name: string;
  readonly verdict: 'success' | 'failure' | 'unsupported';
  /** Microseconds. */
  readonly duration: number;
  readonly total_insns: number;
  readonly total_states: number;
  readonly peak_states: number;
  readonly max_states_per_insn: number;
  readonly max_mark_read_len: number;
  /** Instructions, once linked. */
  readonly prog_size: number;
  readonly prog_size_jited: number;
  readonly prog_type: ProgramType | 'N/A';
  readonly attach_type: AttachType | 'N/A';
  /** Bytes, summed over the program's functions. */
  readonly stack_depth: number;
  /** MiB. */
  readonly mem_peak: number;
}

export type Stat = keyof Row;

/** What veristat shows for a stat that it was not given. */
export const EMPTY_ROW: Row = {
  file_name: '',
  prog_name: '',
  verdict: 'failure',
  duration: 0,
  total_insns: 0,
  total_states: 0,
  peak_states: 0,
  max_states_per_insn: 0,
  max_mark_read_len: 0,
  prog_size: 0,
  prog_size_jited: 0,
  prog_type: 'unspec',
  attach_type: 'cgroup_inet_ingress',
  stack_depth: 0,
  mem_peak: 0,
};

interface Definition {
  readonly title: string;
  readonly aliases?: readonly string[];
  /** Sorts upwards unless told otherwise, and has its title on the left. */
  readonly textual?: true;
}

export const DEFINITIONS: Readonly<Record<Stat, Definition>> = {
  file_name: { title: 'File', aliases: ['filename', 'file'], textual: true },
  prog_name: { title: 'Program', aliases: ['progname', 'prog'], textual: true },
  verdict: { title: 'Verdict', textual: true },
  duration: { title: 'Duration (us)', aliases: ['dur'] },
  total_insns: { title: 'Insns', aliases: ['insns'] },
  total_states: { title: 'States', aliases: ['states'] },
  peak_states: { title: 'Peak states' },
  max_states_per_insn: { title: 'Max states per insn' },
  max_mark_read_len: { title: 'Max mark read length', aliases: ['mark_read'] },
  prog_size: { title: 'Program size' },
  prog_size_jited: { title: 'Jited size' },
  prog_type: { title: 'Program type' },
  attach_type: { title: 'Attach type' },
  stack_depth: { title: 'Stack depth', aliases: ['stack'] },
  mem_peak: { title: 'Peak memory (MiB)' },
};

/** Every stat, in the order of veristat 0.5's CSV. */
export const STATS = Object.keys(DEFINITIONS) as readonly Stat[];

export function findStat(name: string): Stat | undefined {
  return STATS.find((stat) => stat === name || DEFINITIONS[stat].aliases?.includes(name));
}

/** Whether the stat is one of the two that identify a program. */
export function isKey(stat: Stat): stat is 'file_name' | 'prog_name' {
  return stat === 'file_name' || stat === 'prog_name';
}

export type Measure = Exclude<Stat, 'file_name' | 'prog_name'>;

/** The number that filters and sorting see. */
export function numberOf(row: Row, stat: Measure): number {
  switch (stat) {
    case 'verdict':
      return row.verdict === 'success' ? 1 : 0;
    case 'prog_type':
      return PROGRAM_TYPES.findIndex((type) => type === row.prog_type);
    case 'attach_type':
      return ATTACH_TYPES.findIndex((type) => type === row.attach_type);
    default:
      return row[stat];
  }
}

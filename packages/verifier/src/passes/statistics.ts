import type { Statistics } from '../contracts/verification.js';
import type { Env } from '../environment/env.js';
import { MAX_INSNS } from './exploration.js';

// What the kernel's verifier holds beside its states, in bytes, on a 64-bit machine.
const ENVIRONMENT_BYTES = 32 << 10;
/** Its notes on an instruction, and a head in the table of checkpoints. */
const INSTRUCTION_BYTES = 72 + 8;
const HISTORY_ENTRY_BYTES = 16;

export function statisticsOf({ counters, code, history }: Env, duration: number): Statistics {
  const tables = code.instructions.length * INSTRUCTION_BYTES + history.longest * HISTORY_ENTRY_BYTES;
  return {
    insns: counters.insns,
    maxStatesPerInsn: counters.maxStatesPerInsn,
    totalStates: counters.totalStates,
    peakStates: counters.peakStates,
    longestMarkReadWalk: counters.longestWalk,
    duration,
    peakMemory: ENVIRONMENT_BYTES + tables + counters.peakStateBytes,
    subprograms: code.subprograms.map(({ name, start, stackDepth }) => ({ name, start, stackDepth })),
  };
}

/** The last lines of the log. Only the very last is there at every log level. */
export function statisticsText(statistics: Statistics, whole: boolean): string {
  const { insns, maxStatesPerInsn, totalStates, peakStates, longestMarkReadWalk, duration, subprograms } =
    statistics;
  const depths = subprograms.map(({ stackDepth }) => stackDepth).join('+');
  return (
    (whole ? `verification time ${duration} usec\nstack depth ${depths}\n` : '') +
    `processed ${insns} insns (limit ${MAX_INSNS}) max_states_per_insn ${maxStatesPerInsn} ` +
    `total_states ${totalStates} peak_states ${peakStates} mark_read ${longestMarkReadWalk}\n`
  );
}

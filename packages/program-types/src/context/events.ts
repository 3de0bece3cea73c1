import type { Kernel } from '@drybpf/uapi';
import { type ProgramRules, RegType } from '@drybpf/verifier';
import { ARCHITECTURES } from '../architectures.js';
import { bytes, doubleWords, fields, pointer64 } from './fields.js';

/** `PERF_MAX_TRACE_SIZE` */
const MAX_RECORD_SIZE = 8192;
const MAX_ARGUMENTS = 12;

export function kprobeContext(arch: Kernel['arch']): ProgramRules['context'] {
  return fields({ regs: bytes(0, ARCHITECTURES[arch].registersSize) });
}

/** `struct bpf_perf_event_data` */
export function perfEventContext(arch: Kernel['arch']): ProgramRules['context'] {
  const { size } = ARCHITECTURES[arch].userRegisters;
  return fields({ regs: doubleWords(0, size / 8), sample_period: bytes(size, 8), addr: bytes(size + 8, 8) });
}

/** The record's first eight bytes hold a pointer of the kernel's. Its real size is checked only on attaching. */
export const tracepointContext = fields({
  // The kernel compares the offset with its lower limit as unsigned, so a negative one passes too.
  'before the record': bytes(-(2 ** 31), 2 ** 31),
  record: bytes(8, MAX_RECORD_SIZE - 8),
});

export const rawTracepointContext = fields({ args: bytes(0, 8 * MAX_ARGUMENTS) });

export const writableTracepointContext = fields({
  buffer: pointer64(0, RegType.tracepointBuffer),
  // Only an access at the pointer's very first byte is held to be one of the pointer.
  args: bytes(1, 8 * MAX_ARGUMENTS - 1),
});

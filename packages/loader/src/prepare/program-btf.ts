import { Errno, type ProgramBtf } from '@drybpf/uapi';
import type { Note } from '../api/object.js';
import { loadBtf, type SyscallContext } from '../kernel/index.js';
import type { ParsedObject } from '../model.js';
import { refuse } from '../refusal.js';

export interface LoadedBtf {
  readonly btf?: ProgramBtf;
  readonly notes: readonly Note[];
}

/** Only struct_ops needs BTF. Any other object goes on without, and so without function and line information. */
export function loadProgramBtf(object: ParsedObject, context: SyscallContext): LoadedBtf {
  if (!object.types) return { notes: [] };
  const outcome = loadBtf(object.types, context);
  if (outcome.ok) return { btf: outcome.value, notes: [] };

  const { errno, reason } = outcome;
  const warning = `Error loading .BTF into kernel: -${errno}.`;
  if (object.maps.some(({ origin }) => origin === 'struct_ops')) {
    refuse('btf-rejected', errno, `${warning} BTF is mandatory, can't proceed.`, {}, reason);
  }
  // Without the privilege no object's BTF loads, which says nothing about this one.
  if (errno === Errno.EPERM) return { notes: [] };
  return {
    notes: [{ code: 'unusable-btf', message: `${warning} BTF is optional, ignoring. Cause: ${reason}` }],
  };
}

import { type Btf, BtfBuilder } from '@drybpf/btf';
import { Errno, type Kernel, type ProgramBtf } from '@drybpf/uapi';
import type { Note } from '../api/object.js';
import { loadBtf, type SyscallContext } from '../kernel/index.js';
import type { ParsedObject } from '../model.js';
import { refuse } from '../refusal.js';

export interface LoadedBtf {
  readonly btf?: ProgramBtf;
  readonly notes: readonly Note[];
}

/** Where a section's name must be an identifier, libbpf replaces the `?` that marks an optional one. */
function sanitise(types: Btf, { behaviours }: Kernel): Btf {
  if (behaviours.allowsAnySectionName) return types;
  const optional = types.ofKind('datasec').filter(({ name }) => name.startsWith('?'));
  if (optional.length === 0) return types;
  const builder = BtfBuilder.from(types);
  for (const section of optional)
    builder.replace(section.id, { ...section, name: `_${section.name.slice(1)}` });
  return builder.build();
}

/** Only struct_ops needs BTF. Any other object goes on without, and so without function and line information. */
export function loadProgramBtf(object: ParsedObject, context: SyscallContext): LoadedBtf {
  if (!object.types) return { notes: [] };
  const outcome = loadBtf(sanitise(object.types, context.kernel), context);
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

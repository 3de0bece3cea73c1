import { isEnum } from '../kinds.js';
import type { ResolvedType } from '../types.js';
import { Unresolvable } from './failure.js';
import { requireSize, subjectOf, type CoreSpec } from './spec.js';

/** The answer to a relocation in one set of types. */
export interface Measure {
  /** Unsigned, of 64 bits. */
  readonly value: bigint;
  /** Whether a compiler could have chosen another value with equal right. */
  readonly ambiguous: boolean;
  /** For the offset of anything but a bitfield: what a load or store there reaches. */
  readonly memory?: { readonly size: number; readonly type: ResolvedType };
}

export interface Machine {
  readonly pointerSize: number;
  readonly bigEndian: boolean;
}

function measured(value: number | bigint, ambiguous = false, memory?: Measure['memory']): Measure {
  return { value: BigInt.asUintN(64, BigInt(value)), ambiguous, memory };
}

export function measure(spec: CoreSpec, machine: Machine): Measure {
  const { kind, btf, root, enumerator } = spec;
  if (kind === 'type_size') return measured(requireSize(btf, root.id, machine.pointerSize));
  // Linking objects renumbers types without touching the instructions.
  if (kind === 'type_id_local' || kind === 'type_id_target') return measured(root.id, true);
  if (kind === 'enumval_value' && enumerator) {
    // libbpf sign-extends the values of a 32-bit enum even when it is unsigned.
    const bits = btf.skipModifiers(root.id).kind === 'enum' ? 32 : 64;
    return measured(BigInt.asIntN(bits, enumerator.value));
  }
  return subjectOf(kind) === 'field' && kind !== 'field_exists' ? measureField(spec, machine) : measured(1);
}

function measureField({ kind, btf, steps, bitOffset }: CoreSpec, machine: Machine): Measure {
  const last = steps[steps.length - 1];
  if (last.kind === 'element' && kind !== 'field_byte_offset' && kind !== 'field_byte_size') {
    throw new Unresolvable(`a ${kind} relocation can't be applied to array access`);
  }
  const type = btf.skipModifiers(last.kind === 'member' ? last.member.type : last.type);
  const typeSize = requireSize(btf, type.id, machine.pointerSize);
  const bitfieldSize = last.kind === 'member' ? last.member.bitfieldSize : 0;
  const ambiguous = bitfieldSize > 0;
  const bits = ambiguous ? bitfieldSize : typeSize * 8;
  const size = ambiguous ? bitfieldLoadSize(bitOffset, bits, typeSize) : typeSize;
  const offset = ambiguous ? Math.floor(bitOffset / 8 / size) * size : bitOffset >>> 3;

  switch (kind) {
    case 'field_byte_offset':
      return measured(offset, ambiguous, ambiguous ? undefined : { size, type });
    case 'field_byte_size':
      return measured(size, ambiguous);
    case 'field_signed':
      return measured(Number((type.kind === 'int' || isEnum(type)) && type.signed));
    case 'field_lshift_u64': {
      const skipped = bitOffset - offset * 8;
      const shift = machine.bigEndian ? 64 - size * 8 + skipped : 64 - skipped - bits;
      return measured(shift >>> 0, ambiguous);
    }
    default:
      return measured((64 - bits) >>> 0);
  }
}

/** The smallest aligned load, no smaller than the declared type, that covers all the bits. */
function bitfieldLoadSize(bitOffset: number, bits: number, typeSize: number): number {
  if (typeSize === 0) throw new Unresolvable('a bitfield has an empty type');
  let size = typeSize;
  for (; (bitOffset % (size * 8)) + bits > size * 8; size *= 2) {
    if (size >= 8)
      throw new Unresolvable("the relocation can't be satisfied for bitfield: no load covers it", 'E2BIG');
  }
  return size;
}

import type { KptrField, SpecialField } from '@drybpf/uapi';
import { baseType, type Path, type Register, RegType, TypeFlag, typeFlags, typeName } from '@drybpf/verifier';
import { isKernelType, nameOf } from '../types.js';

export function isKptr(field: SpecialField): field is KptrField {
  return 'pointee' in field;
}

function hasFittingFlags(path: Path, field: KptrField, value: Register): boolean {
  if (baseType(value.type) !== RegType.object) return false;
  const perCpu = field.kind === 'percpu_kptr' ? TypeFlag.perCpu : 0;
  const untrusted = field.kind === 'kptr_untrusted' ? TypeFlag.untrusted : 0;
  const allowed = isKernelType(path, value.pointee)
    ? TypeFlag.trusted | TypeFlag.rcu | untrusted
    : TypeFlag.allocated | perCpu;
  const extra = typeFlags(value.type) & ~(allowed | TypeFlag.nullable);
  return extra === 0 && (value.type & TypeFlag.perCpu) === perCpu;
}

/** Rejects unless the register may be stored in the field. */
export function checkKptrValue(path: Path, field: KptrField, register: number): void {
  const value = path.register(register);
  const isUntrusted = field.kind === 'kptr_untrusted';
  let actual = typeName(value.type);
  if (hasFittingFlags(path, field, value)) {
    path.checkOffset(register, true);
    // A destructor needs the whole object, so only an untrusted kptr may point at a member.
    if (path.pointsTo(value, field.pointee, !isUntrusted)) return;
    actual += nameOf(value.pointee);
  }
  const name = nameOf(field.pointee);
  const expected = `ptr_${name}${isUntrusted ? ` or untrusted_ptr_${name}` : ''}`;
  const message = `invalid kptr access, R${register} type=${actual} expected=${expected}`;
  path.reject('kptr-wrong-type', 'EACCES', message, { register, actual, expected });
}

import type { TypeRef } from '@drybpf/uapi';
import type { Env } from '../environment/env.js';
import { holdsStruct } from '../memory/object.js';
import { TypeFlag, typeName } from '../state/register-type.js';
import { nameOf } from '../types/shapes.js';

/** Without `hasTrustedPointers`, no register has these. */
const LATER_FLAGS = TypeFlag.trusted | TypeFlag.rcu | TypeFlag.allocated;

/** Rejects unless the register's type, without the `ignored` flags, is among those accepted. */
export function checkArgumentType(
  env: Env,
  register: number,
  accepts: readonly number[],
  ignored: number,
): void {
  const { type } = env.frame.registers[register];
  if (accepts.includes(type & ~ignored)) return;
  const known = env.behaviours.hasTrustedPointers
    ? accepts
    : accepts.filter((other) => !(other & LATER_FLAGS));
  const expected = known.map(typeName).join(', ');
  env.reject('argument-type', 'EACCES', `R${register} type=${typeName(type)} expected=${expected}`, {
    register,
    expected,
  });
}

export function checkArgumentStruct(env: Env, register: number, wanted: TypeRef): void {
  const pointer = env.frame.registers[register];
  if (holdsStruct(env, pointer.pointee, pointer, wanted, false)) return;
  const expected = nameOf(wanted);
  const message = `R${register} is of type ${nameOf(pointer.pointee)} but ${expected} is expected`;
  env.reject('argument-struct', 'EACCES', message, { register, expected });
}

import { MAP_TYPES, type TypeRef } from '@drybpf/uapi';
import { formatBits } from '../domain/index.js';
import type { Env } from '../environment/env.js';
import { isAllocatedObject, isNonOwning, TypeFlag } from '../state/register-type.js';
import { objectPointer, type Register, UNKNOWN_SCALAR } from '../state/register.js';
import { fieldName, nameOf } from '../types/shapes.js';
import { findNested, type Landing, sameType, walkStruct } from '../types/struct-walk.js';
import { type AccessRequest, NO_REGISTER } from './access-request.js';
import type { Span } from './bounds.js';
import { knownType, memberFlags } from './trust.js';

export function kernelStruct(env: Env, name: string): TypeRef {
  const btf = env.program.kernel.vmlinux;
  return {
    btf,
    id: btf.find(name, 'struct')?.id ?? env.unsupported(`struct ${name}, which the kernel lacks`),
  };
}

/** Whether a `wanted` struct is at `off` in `outer`. With `exact`, only `outer` itself will do. */
export function holdsStruct(
  env: Env,
  outer: TypeRef,
  pointer: Register,
  wanted: TypeRef,
  exact: boolean,
): boolean {
  if (pointer.off === 0 && sameType(outer, wanted)) return true;
  if (exact) return false;
  const found = findNested(outer, pointer.off, wanted, !(pointer.type & TypeFlag.allocated));
  if (typeof found === 'boolean') return found;
  env.log(`${found.message}\n`);
  return false;
}

function checkMayReadKernel(env: Env, register: number, struct: string): void {
  if (env.mayLeak) return;
  const message = `'struct ${struct}' access is allowed only to CAP_PERFMON and CAP_SYS_ADMIN`;
  env.reject('needs-perfmon', 'EPERM', message, { register, struct });
}

function walk(env: Env, { register, off, size }: Span, type: TypeRef, isAllocated: boolean): Landing {
  const landing = walkStruct(type, off, size, !isAllocated, env.behaviours.walksUnionsAndFlexibleArrays);
  if (landing.kind !== 'refused') return landing;
  env.refuse({ ...landing.refusal, operands: { ...landing.refusal.operands, register, off, size } });
}

function checkObjectPointer(env: Env, { register, pointer, off }: Span): void {
  const { type, value, pointee } = pointer;
  const struct = nameOf(pointee);
  const { guardsKernelReads } = env.behaviours;
  if (guardsKernelReads) checkMayReadKernel(env, register, struct);
  if (guardsKernelReads && !env.program.gpl && pointee.btf !== env.program.request.btf?.types)
    env.reject(
      'needs-gpl',
      'EINVAL',
      `Cannot access kernel 'struct ${struct}' from non-GPL compatible program`,
      { struct },
    );
  const refuse = (code: string, problem: string): never =>
    env.reject(code, 'EACCES', `R${register} is ptr_${struct} ${problem}`, { register, struct, off });
  if (off < 0) refuse('negative-object-offset', `invalid negative access: off=${off}`);
  if (!value.isZero)
    refuse('variable-pointer-offset', `invalid variable offset: off=${off}, var_off=${formatBits(value)}`);
  if (type & TypeFlag.user) refuse('user-memory-access', `access user memory: off=${off}`);
  if (type & TypeFlag.perCpu) refuse('per-cpu-memory-access', `access percpu memory: off=${off}`);
}

function accessAllocated(env: Env, span: Span): void {
  const { register, pointer, off, size } = span;
  const { type, pointee, refId } = pointer;
  if (refId === 0 && !isNonOwning(type) && !(type & TypeFlag.rcu))
    env.reject(
      'verifier-bug',
      'EFAULT',
      'verifier internal error: ref_obj_id for allocated object must be non-zero',
    );
  const fields = env.program.request.btf?.objectFields.get(pointee.id);
  const field = fields?.find(({ offset, size: length }) => off < offset + length && offset < off + size);
  if (field) {
    const operands = { register, field: field.kind, off: field.offset };
    env.reject(
      'special-field-access',
      'EACCES',
      `direct access to ${fieldName(field.kind)} is disallowed`,
      operands,
    );
  }
  walk(env, span, pointee, true);
}

/** A load or store in a struct that BTF describes. */
export function accessObject(env: Env, request: AccessRequest): Register {
  const { register, pointer, off, size, write, operand } = request;
  const { type, pointee } = pointer;
  checkObjectPointer(env, request);
  if (write && !isAllocatedObject(type)) {
    const { writeObject } = env.program.rules;
    if (!writeObject || type & TypeFlag.untrusted)
      env.reject('read-only-object', 'EACCES', 'only read is supported', {
        register,
        struct: nameOf(pointee),
        off,
      });
    writeObject(pointer, off, size, env);
    return UNKNOWN_SCALAR;
  }
  // The program may store anything in its own objects, so a pointer in one is just a number.
  if (type & TypeFlag.allocated) {
    accessAllocated(env, request);
    return UNKNOWN_SCALAR;
  }
  const landing = walk(env, request, pointee, false);
  if (landing.kind !== 'pointer' || operand === NO_REGISTER) return UNKNOWN_SCALAR;
  const flags = memberFlags(env, pointer, landing);
  const loaded = objectPointer({ btf: pointee.btf, id: landing.id }, flags);
  return flags & TypeFlag.nullable ? loaded.withId(env.newId()) : loaded;
}

/** A load through a map pointer reads the kernel's struct for that map. */
export function accessMapStruct(env: Env, request: AccessRequest): Register {
  const { register, pointer, off, write } = request;
  const struct = env.program.index.mapType(pointer.map.type)?.kernelStruct;
  if (struct === undefined) {
    const message = `map_ptr access not supported for map type ${MAP_TYPES.indexOf(pointer.map.type)}`;
    env.reject('map-pointer-access', 'ENOTSUPP', message, { register });
  }
  checkMayReadKernel(env, register, struct);
  if (off < 0)
    env.reject(
      'negative-object-offset',
      'EACCES',
      `R${register} is ${struct} invalid negative access: off=${off}`,
      { register, struct, off },
    );
  if (write)
    env.reject('map-pointer-access', 'EACCES', `only read from ${struct} is supported`, { register, struct });
  const type = kernelStruct(env, struct);
  const landing = walk(env, request, type, false);
  return landing.kind === 'pointer'
    ? objectPointer({ btf: type.btf, id: landing.id }, knownType(env, landing.flags))
    : UNKNOWN_SCALAR;
}

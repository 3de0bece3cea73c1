// The kinds of pointer parameter that the core knows itself. Models add the others.
import { isComposite, kindName } from '@drybpf/btf';
import type { TypeRef } from '@drybpf/uapi';
import type { KfuncParameter } from '../contracts/models.js';
import type { Env } from '../environment/env.js';
import { checkBufferAndSize, checkTypedBuffer } from '../memory/indirect.js';
import { checkConstantString } from '../memory/map-value.js';
import { holdsStruct, kernelStruct } from '../memory/object.js';
import {
  baseType,
  hasUnsafeFlags,
  kernelStructOf,
  RegType,
  TRUST_FLAGS,
  TypeFlag,
  typeName,
} from '../state/register-type.js';
import { hasSuffix, nameOf } from '../types/shapes.js';
import type { CallHandle } from './call-handle.js';

export interface PointerKind {
  readonly needsTrust?: boolean;
  /** Runs before the trust and offset checks. */
  readonly before?: (env: Env, call: CallHandle, register: number) => void;
  readonly check: (env: Env, call: CallHandle, register: number, parameter: KfuncParameter) => void;
}

function refuseType(env: Env, register: number, expected: string, message: string): never {
  env.reject('argument-type', 'EINVAL', message, { register, expected });
}

export const CONTEXT: PointerKind = {
  check(env, call, register, { index }) {
    const { type } = call.register(register);
    if (type !== RegType.context)
      refuseType(env, register, 'ctx', `arg#${index} expected pointer to ctx, but got ${typeName(type)}`);
  },
};

export const STRING: PointerKind = {
  check(env, call, register, { index }) {
    if (call.register(register).type !== RegType.mapValue)
      refuseType(env, register, 'string', `arg#${index} doesn't point to a const string`);
    checkConstantString(env, register);
  },
};

export const CALLBACK: PointerKind = {
  check(env, call, register, { index }) {
    const { type, target } = call.register(register);
    if (type !== RegType.function) refuseType(env, register, 'func', `arg${index} expected pointer to func`);
    call.callback = target.subprogram;
  },
};

export const MEMORY: PointerKind = {
  check(env, _call, register, { btf, pointee }) {
    checkTypedBuffer(env, register, btf.sizeOf(pointee.id) ?? 0);
  },
};

export const SIZED_MEMORY: PointerKind = {
  check(env, call, register, { index, name }) {
    if (call.register(register).isNull && hasSuffix(name, '__opt')) return;
    env.withNote(
      () => {
        checkBufferAndSize(env, register);
      },
      `arg#${index} arg#${index + 1} memory, len pair leads to invalid memory access`,
    );
  },
};

/** A kfunc that asks for the program's view of a context may be given the kernel's struct behind it. */
const PROJECTIONS: Readonly<Partial<Record<string, string>>> = { __sk_buff: 'sk_buff', xdp_md: 'xdp_buff' };
/** `struct x___init` wraps `struct x` to keep the two apart, so neither passes for the other. */
const NO_CAST = '___init';

function checkStruct(
  env: Env,
  call: CallHandle,
  register: number,
  { index, kfunc }: KfuncParameter,
  wanted: TypeRef,
): void {
  const pointer = call.register(register);
  const { type } = pointer;
  const standsFor = kernelStructOf(type);
  if (
    standsFor === undefined &&
    (baseType(type) !== RegType.object || (hasUnsafeFlags(type) && !(type & TypeFlag.rcu)))
  ) {
    const expected = typeName(baseType(type) | (type & TRUST_FLAGS));
    env.reject(
      'untrusted-argument',
      'EINVAL',
      `arg#${index} is ${typeName(type)} expected ${expected} or socket`,
      { register },
    );
  }

  const given = standsFor === undefined ? pointer.pointee : kernelStruct(env, standsFor);
  const expected = nameOf(wanted);
  const isAlias = nameOf(given) === expected + NO_CAST || expected === nameOf(given) + NO_CAST;
  const exact = isAlias || (kfunc.release === true && pointer.refId !== 0);
  const actual = given.btf.skipModifiers(given.id);
  if (
    holdsStruct(env, { btf: given.btf, id: actual.id }, pointer, wanted, exact) ||
    PROJECTIONS[expected] === actual.name
  )
    return;
  const message =
    `kernel function ${call.name} args#${index} expected pointer to ${kindName(wanted.btf.kindOf(wanted.id))} ${expected} ` +
    `but R${register} has a pointer to ${kindName(actual.kind)} ${actual.name}`;
  env.reject('argument-struct', 'EINVAL', message, { register, expected });
}

const OBJECT: PointerKind = {
  needsTrust: true,
  check(env, call, register, parameter) {
    checkStruct(env, call, register, parameter, { btf: parameter.btf, id: parameter.pointee.id });
  },
};

export const MAP: PointerKind = {
  needsTrust: true,
  before(env, call, register) {
    const { map, mapUid, btf, size } = call.register(register).target;
    // The kernel asks only that the register have a target; the struct match does the rest.
    if (!map && !btf && size === 0)
      refuseType(env, register, 'map_ptr', `pointer in R${register} isn't map pointer`);
    if (call.map && map?.fields.length === 0)
      env.unsupported(
        `${call.name} with a map that has no special fields, which crashes the kernel's verifier`,
      );
    if (
      call.map &&
      map?.fields.some(({ kind }) => kind === 'bpf_wq') &&
      (call.map !== map || call.mapUid !== mapUid)
    ) {
      const message = `workqueue pointer in R1 map_uid=${call.mapUid} doesn't match map pointer in R2 map_uid=${mapUid}`;
      env.reject('map-mismatch', 'EINVAL', message, { register });
    }
    call.map = map;
    call.mapUid = mapUid;
  },
  check(env, call, register, parameter) {
    checkStruct(env, call, register, parameter, kernelStruct(env, 'bpf_map'));
  },
};

/** For a register that points to a kernel object. */
export function objectKind(env: Env, call: CallHandle, { index, pointee }: KfuncParameter): PointerKind {
  if (isComposite(pointee)) return OBJECT;
  const message = `kernel function ${call.name} args#${index} pointer type ${kindName(pointee.kind)} ${pointee.name} is not supported`;
  refuseType(env, index + 1, pointee.name, message);
}

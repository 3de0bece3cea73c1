import type { KptrField } from '@drybpf/uapi';
import {
  type Call,
  type HelperArgument,
  type HelperModel,
  objectPointer,
  type Register,
  RegType,
  TypeFlag,
} from '@drybpf/verifier';
import { OWNED } from '../objects/ownership.js';
import { isKernelType, offsetOf, recorded } from '../types.js';
import { checkKptrValue, isKptr } from './match.js';

const PER_CPU = TypeFlag.allocated | TypeFlag.perCpu;

function kptrOf({ field }: Call): KptrField {
  return recorded(field && isKptr(field) ? field : undefined);
}

const destination: HelperArgument = {
  accepts: [RegType.mapValue, OWNED],
  ignoresReference: true,
  check(call: Call, register: number): void {
    const pointer = call.register(register);
    const { map } = pointer.target;
    if (map && !map.types) {
      const message = `map '${map.name}' has to have BTF in order to use bpf_kptr_xchg`;
      call.reject('kptr-map-without-btf', 'EINVAL', message, { register, map: map.name });
    }
    if (!pointer.value.isConstant) {
      const message = `R${register} doesn't have constant offset. kptr has to be at the constant offset`;
      call.reject('kptr-variable-offset', 'EINVAL', message, { register });
    }
    const kptrs = call.fieldsOf(pointer).filter(isKptr);
    const owner =
      map && !call.program.kernel.behaviours.hasAllocatedObjects ? `map '${map.name}'` : `R${register}`;
    if (kptrs.length === 0) call.reject('kptr-missing', 'EINVAL', `${owner} has no valid kptr`, { register });
    const off = offsetOf(pointer);
    const field = kptrs.find(({ offset }) => offset === off);
    if (!field)
      call.reject('kptr-wrong-offset', 'EACCES', `off=${off} doesn't point to kptr`, { register, off });
    if (field.kind === 'kptr_untrusted') {
      call.reject('kptr-not-referenced', 'EACCES', `off=${off} kptr isn't referenced kptr`, {
        register,
        off,
      });
    }
    call.map = map;
    call.field = field;
  },
};

/** What becomes of a pointer to the object that was stored. RCU keeps a per-CPU one usable. */
function afterStore(call: Call, object: Register): Register {
  if (!call.inRcu || (object.type & PER_CPU) !== PER_CPU) return call.invalidated;
  return object.withReference(0).withType((object.type & ~TypeFlag.allocated) | TypeFlag.rcu);
}

const source: HelperArgument = {
  accepts: [RegType.object, RegType.object | TypeFlag.trusted, RegType.object | TypeFlag.rcu],
  ignores: ({ type }) => (type & TypeFlag.allocated ? PER_CPU : 0),
  nullable: true,
  object(call: Call, register: number): void {
    checkKptrValue(call, kptrOf(call), register);
  },
  release: {
    release: (call, register) =>
      call.refId === 0
        ? call.register(register).isNull
        : call.release(call.refId, (object) => afterStore(call, object)),
  },
};

function previousValue(call: Call): Register {
  const { kind, pointee } = kptrOf(call);
  const own = kind === 'percpu_kptr' ? PER_CPU : TypeFlag.allocated;
  return objectPointer(pointee, TypeFlag.nullable | (isKernelType(call, pointee) ? 0 : own));
}

export const kptrExchange: HelperModel = {
  kind: 'helper',
  name: 'bpf_kptr_xchg',
  inlineGrowth: 1,
  arguments: [destination, source],
  returns: previousValue,
  reference: () => 'acquires',
};

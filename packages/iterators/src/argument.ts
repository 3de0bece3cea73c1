import type { StructType } from '@drybpf/btf';
import {
  type Call,
  type KfuncArgumentModel,
  type KfuncParameter,
  RegType,
  type SlotAddress,
  TypeFlag,
  ZERO_SCALAR,
} from '@drybpf/verifier';
import { ITERATOR_PREFIX, iteratorName, IteratorSlot, type Protection } from './slot.js';

function slotCount(struct: StructType): number {
  return struct.size >> 3;
}

/** The iterator's slots, first one first. There are none where the stack has not grown that far. */
function locate(call: Call, register: number, struct: StructType): SlotAddress[] | 'misplaced' {
  const first = call.locateSlots(register, slotCount(struct), 'iter');
  if (typeof first === 'string') return first === 'misplaced' ? first : [];
  const slots = [first];
  for (let i = 1; i < slotCount(struct); i++) slots.push({ frame: first.frame, index: first.index - i });
  return slots;
}

function iteratorAt(call: Call, address: SlotAddress): IteratorSlot | undefined {
  const { object } = call.slot(address);
  return object instanceof IteratorSlot ? object : undefined;
}

function create(call: Call, register: number, struct: StructType, needsRcu: boolean): void {
  const before = locate(call, register, struct);
  if (before === 'misplaced' || before.some((address) => iteratorAt(call, address))) {
    const iterator = iteratorName(struct);
    const code = before === 'misplaced' ? 'iterator-misplaced' : 'iterator-already-initialized';
    call.reject(code, 'EINVAL', `expected uninitialized ${iterator} as arg #${register - 1}`, {
      register,
      iterator,
    });
  }
  call.overwriteSlots(register, slotCount(struct));

  let protection: Protection = 'none';
  if (needsRcu) protection = call.inRcu ? 'rcu' : 'lost';
  const refId = call.acquire();
  const slots = locate(call, register, struct);
  if (slots === 'misplaced') throw new TypeError('the iterator moved while it was being written');
  slots.forEach((address, i) => {
    call.writeSlot(address, new IteratorSlot(struct, i === 0 ? refId : 0, protection));
  });
}

function rejectUninitialized(call: Call, register: number, struct: StructType): never {
  const iterator = iteratorName(struct);
  const message = `expected an initialized ${iterator} as arg #${register - 1}`;
  return call.reject('iterator-not-initialized', 'EINVAL', message, { register, iterator });
}

/** Checks for a whole, live iterator of that struct, and gives its slots. */
function read(call: Call, register: number, struct: StructType): SlotAddress[] {
  const slots = locate(call, register, struct);
  if (slots === 'misplaced' || slots.length === 0) rejectUninitialized(call, register, struct);
  slots.forEach((address, i) => {
    const iterator = iteratorAt(call, address);
    // The kernel marks lost protection with the flag of untrusted pointers, and so mistakes a spilled one for it.
    if (iterator?.protection === 'lost' || call.slot(address).spilled.type & TypeFlag.untrusted) {
      call.reject('iterator-outside-rcu', 'EPROTO', `expected an RCU CS when using ${call.name}`, {
        register,
        callee: call.name,
      });
    }
    if (iterator?.struct !== struct || (iterator.refId !== 0) !== (i === 0)) {
      rejectUninitialized(call, register, struct);
    }
  });
  for (const address of slots) call.markSlotRead(address);
  return slots;
}

function check(call: Call, register: number, { pointee: struct, kfunc }: KfuncParameter): void {
  if (call.register(register).type !== RegType.stack) {
    const message = `arg#${register - 1} expected pointer to an iterator on stack`;
    call.reject('iterator-not-on-stack', 'EINVAL', message, { register });
  }
  if (struct.kind !== 'struct' || !struct.name.startsWith(ITERATOR_PREFIX)) {
    const message = `expected valid iter pointer as arg #${register - 1}`;
    call.reject('iterator-type-invalid', 'EINVAL', message, { register, callee: call.name });
  }
  if (kfunc.iterator === 'new') {
    create(call, register, struct, kfunc.rcuProtected ?? false);
    return;
  }

  const slots = read(call, register, struct);
  const iterator = iteratorAt(call, slots[0]);
  call.stackObject = slots[0];
  // Memory that the call returns ends with the iterator.
  call.refId = iterator?.refId ?? 0;
  if (kfunc.iterator === 'next') {
    call.resultFlags |= iterator?.protection === 'rcu' ? TypeFlag.rcu : TypeFlag.trusted;
  }
  if (kfunc.iterator === 'destroy') {
    call.release(call.refId);
    for (const address of slots) call.writeSlot(address, undefined);
  }
}

/** Follows the path where `next` gives NULL, for good, and queues the one where it gives an element. */
function afterCall(call: Call, { kfunc }: KfuncParameter): void {
  const address = call.stackObject;
  if (kfunc.iterator !== 'next' || !address) return;
  const iterator = iteratorAt(call, address);
  if (iterator?.isActive) {
    call.queueNextTurn(() => {
      call.updateSlot(address, iterator.advanced());
    });
    call.updateSlot(address, iterator.drained());
  }
  call.setRegister(0, ZERO_SCALAR);
}

/** The first parameter of an iterator's own kfuncs, and any `__iter` parameter of another. */
export const iteratorArgument: KfuncArgumentModel = {
  kind: 'kfunc-argument',
  matches: ({ kfunc, index, name }) => (kfunc.iterator ? index === 0 : name.endsWith('__iter')),
  check,
  afterCall,
};

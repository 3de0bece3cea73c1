import { type Call, type KfuncArgument, RegType, type StackObject } from '@drybpf/verifier';

const KIND = 'irq_flag';

/** The stack slot in which the state of the interrupts is kept. */
function irqFlag(refId: number): StackObject {
  return { kind: KIND, refId, describe: () => 'ffffffff', covers: () => true };
}

function locate(call: Call, register: number): ReturnType<Call['locateSlots']> {
  if (call.register(register).type !== RegType.stack) {
    const message = `arg#${register - 1} doesn't point to an irq flag on stack`;
    call.reject('irq-flag-misplaced', 'EINVAL', message, { register });
  }
  return call.locateSlots(register, 1, KIND);
}

export const newIrqFlag: KfuncArgument = {
  check(call: Call, register: number): void {
    const before = locate(call, register);
    if (before === 'misplaced' || (before !== 'unallocated' && call.slot(before).object?.kind === KIND)) {
      const code = before === 'misplaced' ? 'irq-flag-misplaced' : 'irq-flag-in-use';
      call.reject(code, 'EINVAL', `expected uninitialized irq flag as arg#${register - 1}`, { register });
    }
    call.overwriteSlots(register, 1);
    const address = locate(call, register);
    if (typeof address === 'string') throw new TypeError('the flag moved while it was being written');
    call.writeSlot(address, irqFlag(call.saveInterrupts()));
  },
};

export const savedIrqFlag: KfuncArgument = {
  check(call: Call, register: number): void {
    const address = locate(call, register);
    const flag = typeof address === 'string' ? undefined : call.slot(address).object;
    if (typeof address === 'string' || flag?.kind !== KIND) {
      const errno = address === 'unallocated' ? 'ERANGE' : 'EINVAL';
      call.reject('irq-flag-not-saved', errno, `expected an initialized irq flag as arg#${register - 1}`, {
        register,
      });
    }
    call.markSlotRead(address);
    call.restoreInterrupts(flag.refId);
    call.writeSlot(address, undefined);
  },
};

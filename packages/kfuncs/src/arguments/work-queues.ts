import { Errno } from '@drybpf/uapi';
import { type Call, type CallbackRules, type KfuncArgumentModel, pointer, RegType } from '@drybpf/verifier';
import { findField, offsetOf, pointsToStruct } from '../types.js';

export const workQueueArgument: KfuncArgumentModel = {
  kind: 'kfunc-argument',
  matches: (parameter) => pointsToStruct(parameter, 'bpf_wq'),
  check(call: Call, register: number): void {
    const value = call.register(register);
    if (value.type !== RegType.mapValue) {
      const message = `arg#${register - 1} doesn't point to a map value`;
      call.reject('work-queue-not-in-map', 'EINVAL', message, { register });
    }
    if (call.fieldsOf(value).length === 0) {
      call.unsupported(`${call.name} on a map value without a bpf_wq, which crashes the kernel's verifier`);
    }
    const off = offsetOf(value);
    const expected = findField(call, value, 'bpf_wq')?.offset ?? -Errno.EINVAL;
    if (off !== expected) {
      const message = `off ${off} doesn't point to 'struct bpf_wq' that is at ${expected}`;
      call.reject('work-queue-wrong-offset', 'EINVAL', message, { register, off, expected });
    }
    call.map = value.map;
    call.mapUid = value.target.mapUid;
  },
};

export const workQueueCallback: CallbackRules<Call> = {
  async: true,
  sleepable: true,
  arguments: ({ map, mapUid }) =>
    [RegType.map, RegType.mapKey, RegType.mapValue].map((type) => pointer(type, { map, mapUid })),
};

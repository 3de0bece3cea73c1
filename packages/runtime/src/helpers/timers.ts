import { u32 } from '../bytes.js';
import type { Alarm, Clock } from '../clock.js';
import { Errno, Trap } from '../errors.js';
import type { Callback, Machine } from '../machine/machine.js';
import { Element } from '../maps/store.js';
import type { Attachment } from '../memory/region.js';
import { attach } from '../memory/special-fields.js';
import type { Helpers, Kfuncs } from './arguments.js';
import { keyAddress } from './maps.js';

const FIELD_SIZE = 16;
/** `CLOCK_REALTIME`, `CLOCK_MONOTONIC` and `CLOCK_BOOTTIME`. */
const CLOCKS = [0n, 1n, 7n];
const ABSOLUTE = 1n;
const START_FLAGS = 3n;

/** A timer or a work queue in a map value. */
class Deferred implements Alarm, Attachment {
  target: { readonly callback: Callback; readonly setter: Machine } | undefined = undefined;
  isRunning = false;

  constructor(
    private readonly clock: Clock,
    private readonly element: Element,
  ) {}

  ring(): void {
    if (!this.target) return;
    const { callback, setter } = this.target;
    const { element } = this;
    const m = setter.fork(callback);
    this.isRunning = true;
    try {
      m.run(callback.entry, [
        m.system.mapAddress(element.map),
        keyAddress(m, element),
        m.memory.addressOf(element.value(0)),
      ]);
    } finally {
      this.isRunning = false;
    }
  }

  release(): void {
    this.clock.cancel(this);
  }
}

function deferredAt(m: Machine, address: bigint): Deferred | undefined {
  const [region, offset] = m.memory.locate(address, FIELD_SIZE);
  const attachment = region.attachments?.get(offset);
  return attachment instanceof Deferred ? attachment : undefined;
}

function init(m: Machine, address: bigint): number {
  if (deferredAt(m, address)) return -Errno.EBUSY;
  const [region, offset] = m.memory.locate(address, FIELD_SIZE);
  if (!(region.subject instanceof Element)) throw new Trap('memory', `${region.name} is not a map value`);
  attach(region, offset, new Deferred(m.system.clock, region.subject));
  return 0;
}

function setCallback(m: Machine, address: bigint, callback: bigint): number {
  const deferred = deferredAt(m, address);
  if (deferred) deferred.target = { callback: m.callbackAt(callback), setter: m };
  return deferred ? 0 : -Errno.EINVAL;
}

function start(m: Machine, address: bigint, time: bigint): number {
  const deferred = deferredAt(m, address);
  if (!deferred?.target) return -Errno.EINVAL;
  m.system.clock.set(deferred, time);
  return 0;
}

export const timerHelpers: Helpers = {
  bpf_timer_init: (m, timer, _map, clock) => (CLOCKS.includes(clock) ? init(m, timer) : -Errno.EINVAL),
  bpf_timer_set_callback: setCallback,

  bpf_timer_start(m, timer, time, flags) {
    if (flags > START_FLAGS) return -Errno.EINVAL;
    return start(m, timer, flags & ABSOLUTE ? time : m.system.clock.now() + time);
  },

  bpf_timer_cancel(m, timer) {
    const deferred = deferredAt(m, timer);
    if (!deferred) return -Errno.EINVAL;
    if (deferred.isRunning) return -Errno.EDEADLK;
    deferred.target = undefined;
    return m.system.clock.cancel(deferred);
  },
};

export const workQueueKfuncs: Kfuncs = {
  bpf_wq_init: (m, queue, _map, flags) => (u32(flags) === 0 ? init(m, queue) : -Errno.EINVAL),
  bpf_wq_set_callback_impl: (m, queue, callback, flags) =>
    u32(flags) === 0 ? setCallback(m, queue, callback) : -Errno.EINVAL,
  bpf_wq_start: (m, queue, flags) =>
    u32(flags) === 0 ? start(m, queue, m.system.clock.now()) : -Errno.EINVAL,
};

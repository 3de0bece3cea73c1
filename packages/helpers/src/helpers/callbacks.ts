import type { BpfMap, MapType } from '@drybpf/uapi';
import {
  type Call,
  type CallbackArgument,
  type CallSite,
  objectPointer,
  pointer,
  type Register,
  RegType,
  UNKNOWN_SCALAR,
} from '@drybpf/verifier';
import { timer } from '../arguments/fields.js';
import { map, mapOf } from '../arguments/maps.js';
import { anything, callback, callbackData, number, task } from '../arguments/values.js';
import type { HelperTable } from '../define.js';

const ITERABLE: MapType[] = ['hash', 'lru_hash', 'percpu_hash', 'lru_percpu_hash', 'array', 'percpu_array'];

function intoMap(call: Call, type: number): Register {
  return pointer(type, { map: mapOf(call), mapUid: call.mapUid });
}

const firstIterated = new WeakMap<CallSite, BpfMap>();

function checkSameMap(call: Call): void {
  const first = firstIterated.get(call.site) ?? mapOf(call);
  firstIterated.set(call.site, first);
  if (first !== mapOf(call))
    call.reject('iterated-two-maps', 'EINVAL', 'tail_call abusing map_ptr', {
      register: 1,
      map: mapOf(call).name,
    });
}

function elementArguments(call: Call): CallbackArgument[] {
  if (!call.program.kernel.behaviours.iteratesSeveralMaps) checkSameMap(call);
  const { type, name } = mapOf(call);
  if (!ITERABLE.includes(type)) {
    call.reject('map-not-iterable', 'ENOTSUPP', 'callback function not allowed for map', {
      register: 1,
      map: name,
      mapType: type,
    });
  }
  return [1, intoMap(call, RegType.mapKey), intoMap(call, RegType.mapValue), 3];
}

/** An inlined loop keeps its count, its index and the callback's data in three registers, which it must spill. */
const INLINED_LOOP_STACK = 24;

const firstLoopCallback = new WeakMap<CallSite, number | undefined>();

/** The kernel inlines a loop whose flags are 0, and whose callback is the same, on every path. */
function trackInlining(call: Call): void {
  const { site } = call;
  if (!firstLoopCallback.has(site)) firstLoopCallback.set(site, call.callback);
  else if (site.inlineStack === 0) return;

  const hasNoFlags = call.register(4).isNull;
  if (hasNoFlags) call.markPrecise(4);
  site.inlineStack = hasNoFlags && firstLoopCallback.get(site) === call.callback ? INLINED_LOOP_STACK : 0;
}

function hasTurnsLeft(call: Call): boolean {
  const count = call.register(1);
  if (!count.isScalar || call.callbackRuns < count.value.umax) return true;
  if (call.logsDetail) call.log(`frame${call.frame} bpf_loop iteration limit reached\n`);
  return false;
}

/** Helpers that call back into the program, and the rest of the timers' helpers. */
export const callbackHelpers: HelperTable = {
  bpf_loop: {
    takes: [number, callback, callbackData, anything],
    effects(call: Call): void {
      trackInlining(call);
      if (call.program.kernel.behaviours.repeatsCallbacks && call.register(1).isScalar) call.markPrecise(1);
    },
    callback: { runs: hasTurnsLeft, arguments: () => [UNKNOWN_SCALAR, 3] },
  },
  bpf_for_each_map_elem: {
    takes: [map, callback, callbackData, anything],
    callback: { arguments: elementArguments },
  },
  bpf_find_vma: {
    takes: [task, anything, callback, callbackData, anything],
    callback: { arguments: (call) => [1, objectPointer(call.kernelStruct('vm_area_struct')), 4] },
  },
  bpf_user_ringbuf_drain: {
    takes: [map, callback, callbackData, anything],
    callback: {
      arguments: (call) => [
        pointer(RegType.dynptr, { dynptrKind: 'local' }).withId(
          call.program.kernel.behaviours.guardsDynptrs ? call.newId() : 0,
        ),
        3,
      ],
    },
    maps: ['user_ringbuf'],
  },

  bpf_timer_init: { takes: [timer, map, anything], gplOnly: true },
  bpf_timer_set_callback: {
    takes: [timer, callback],
    gplOnly: true,
    callback: {
      async: true,
      arguments: (call) => [RegType.map, RegType.mapKey, RegType.mapValue].map((type) => intoMap(call, type)),
    },
  },
  bpf_timer_start: { takes: [timer, anything, anything], gplOnly: true },
  bpf_timer_cancel: { takes: [timer], gplOnly: true },
};

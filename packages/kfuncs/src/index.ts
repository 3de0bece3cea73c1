import type { Model } from '@drybpf/verifier';
import { dynptrArgument } from './arguments/dynptrs.js';
import { workQueueArgument } from './arguments/work-queues.js';
import { kernelObjects, modifiableFunctions } from './kernel-facts.js';
import { kptrExchange } from './kptrs/exchange.js';
import { kptrFields } from './kptrs/fields.js';
import { allocatedArgument, refcountedArgument } from './objects/allocation.js';
import { strayCollectionArgument } from './objects/collections.js';
import { builtInTestSet } from './sets/built-in-tests.js';
import { commonSets } from './sets/common.js';
import { congestionControlSets } from './sets/congestion-control.js';
import { hidSets } from './sets/hid.js';
import { interruptSet } from './sets/interrupts.js';
import { networkingSets } from './sets/networking.js';
import { objectSets } from './sets/objects.js';
import { qdiscModels } from './sets/qdisc.js';
import { schedExtSets } from './sets/sched-ext.js';
import { tracingSets } from './sets/tracing.js';

/** Linux's kfuncs, but for the iterators, together with kptrs and the objects that programs allocate. */
export const kfuncModels: readonly Model[] = [
  allocatedArgument,
  refcountedArgument,
  dynptrArgument,
  strayCollectionArgument,
  workQueueArgument,
  kptrFields,
  kptrExchange,
  kernelObjects,
  modifiableFunctions,
  ...commonSets,
  ...objectSets,
  ...tracingSets,
  ...networkingSets,
  ...congestionControlSets,
  ...hidSets,
  ...schedExtSets,
  ...qdiscModels,
  interruptSet,
  builtInTestSet,
];

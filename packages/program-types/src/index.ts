import type { Model } from '@drybpf/verifier';
import { errorInjectionPoints } from './attach/kernel-functions.js';
import { socketFields } from './context/sockets.js';
import { defineProgramType } from './define.js';
import { cgroupTypes } from './types/cgroups.js';
import { eventTypes } from './types/events.js';
import { lsmType } from './types/lsm.js';
import { networkingTypes } from './types/networking.js';
import { otherTypes } from './types/others.js';
import { tracingTypes } from './types/tracing.js';

const definitions = [
  ...networkingTypes,
  ...cgroupTypes,
  ...eventTypes,
  ...tracingTypes,
  lsmType,
  ...otherTypes,
];

/** Linux's program types, apart from `struct_ops` and iterators, which have packages of their own. */
export const programTypeModels: readonly Model[] = [
  ...definitions.map(defineProgramType),
  socketFields,
  errorInjectionPoints,
];

import type { MapType } from '@drybpf/uapi';
import type { Model } from '@drybpf/verifier';
import { defineHelper } from './define.js';
import { helperTable } from './helpers/index.js';
import { INLINE_GROWTH } from './inlining.js';
import { mapTypeTable } from './map-types.js';
import { helperSets } from './sets/index.js';
import { defineHelperSet } from './sets/offers.js';

/** Linux's helpers, the sets of them that each kind of program has, and its map types. */
export const helperModels: readonly Model[] = [
  ...Object.entries(helperTable).map(([name, row]) => ({
    ...defineHelper(name, row),
    inlineGrowth: INLINE_GROWTH[name],
  })),
  ...Object.entries(helperSets).map(([name, offers]) => defineHelperSet(name, offers)),
  ...Object.entries(mapTypeTable).map(([type, row]): Model => ({
    kind: 'map-type',
    type: type as MapType,
    ...row,
  })),
];

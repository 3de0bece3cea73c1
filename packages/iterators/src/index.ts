import type { Model } from '@drybpf/verifier';
import { iteratorArgument } from './argument.js';
import { iterProgramModels } from './iter-programs.js';
import { iteratorKfuncs } from './kfuncs.js';

/** The life cycle of any open-coded iterator, Linux's own iterators, and `iter/…` programs. */
export const iteratorModels: readonly Model[] = [iteratorArgument, iteratorKfuncs, ...iterProgramModels];

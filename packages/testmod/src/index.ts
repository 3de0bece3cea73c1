import { defineAttachPoints, defineKernelObjects, type Model } from '@drybpf/verifier';
import { commonKfuncs, loadOrderKfuncs, testKfuncs } from './kfuncs.js';
import { newerModels } from './newer.js';
import { structOpsTypes } from './struct-ops.js';

/** All that `bpf_testmod` registers. Each model names the module, and so applies only where that is loaded. */
export const testmodModels: readonly Model[] = [
  commonKfuncs,
  testKfuncs,
  ...loadOrderKfuncs,
  ...structOpsTypes,
  ...newerModels,
  // register_btf_id_dtor_kfuncs()
  defineKernelObjects({ module: 'bpf_testmod', destructible: ['bpf_testmod_ctx'] }),
  // ALLOW_ERROR_INJECTION()
  defineAttachPoints({
    module: 'bpf_testmod',
    errorInjectable: ['bpf_testmod_test_read', 'bpf_testmod_test_write'],
  }),
];

import { defineKfuncs } from '@drybpf/verifier';
import { newIrqFlag, savedIrqFlag } from '../arguments/irq-flags.js';

// kernel/bpf/helpers.c
export const interruptSet = defineKfuncs({
  appliesTo: ({ behaviours }) => behaviours.hasIrqFlags,
  programTypes: 'all',
  kfuncs: {
    bpf_local_irq_save: { arguments: { 0: newIrqFlag } },
    bpf_local_irq_restore: { arguments: { 0: savedIrqFlag } },
  },
});

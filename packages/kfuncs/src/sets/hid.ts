import { defineKfuncs } from '@drybpf/verifier';

// drivers/hid/bpf/hid_bpf_dispatch.c
export const hidSets = [
  defineKfuncs({
    programTypes: ['struct_ops'],
    kfuncs: {
      hid_bpf_get_data: { returnsNull: true },
      hid_bpf_allocate_context: { acquire: true, returnsNull: true, sleepable: true },
      hid_bpf_release_context: { release: true, sleepable: true },
      hid_bpf_hw_request: { sleepable: true },
      hid_bpf_hw_output_report: { sleepable: true },
      hid_bpf_input_report: { sleepable: true },
      hid_bpf_try_input_report: {},
    },
  }),
  defineKfuncs({
    programTypes: ['syscall'],
    kfuncs: {
      hid_bpf_allocate_context: { acquire: true, returnsNull: true },
      hid_bpf_release_context: { release: true },
      hid_bpf_hw_request: {},
      hid_bpf_hw_output_report: {},
      hid_bpf_input_report: {},
    },
  }),
];

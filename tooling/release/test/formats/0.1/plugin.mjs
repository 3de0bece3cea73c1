/** @type {import('@drybpf/verifier').Model[]} */
export default [
  {
    kind: 'kfunc-set',
    module: 'acme',
    programTypes: ['sched_cls', 'xdp'],
    kfuncs: {
      acme_buffer_get: { acquire: true, returnsNull: true },
      acme_buffer_put: { release: true },
      acme_buffer_read: { trustedArgs: true },
      bpf_iter_acme_new: { iterator: 'new' },
      bpf_iter_acme_next: { iterator: 'next', returnsNull: true },
      bpf_iter_acme_destroy: { iterator: 'destroy' },
    },
  },
];

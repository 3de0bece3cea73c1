export default {
  kind: 'kfunc-set',
  module: 'acme',
  programTypes: 'all',
  kfuncs: {
    acme_buffer_get: {
      admit: (program, reporter) => reporter.reject('acme-closed', 'EPERM', `${program.request.name} may not get a buffer`),
    },
    acme_buffer_read: {
      effects: (call) => call.unsupported(`reading ${call.register(3).value.umin} bytes`),
    },
  },
};

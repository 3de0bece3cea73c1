import { EXIT_IF_NULL, RETURN_0, verifyAssembly } from '@drybpf/test-kit';

export const TC = { type: 'sched_cls' };
export const SLEEPABLE = { type: 'lsm', attachTo: 'file_open', sleepable: true };

/** Verifies a body that ends by returning 0, as a tc program. `functions` follow it. */
export const verifier =
  (defaults = {}) =>
  (body, options = {}, functions = '') =>
    verifyAssembly(`${body}\n${RETURN_0}\n${functions}`, { ...TC, ...defaults, ...options });

/** Leaves a new object in the register. */
export const allocate = (register, struct, kfunc = 'bpf_obj_new_impl') => `
  r1 = type[${struct}]
  r2 = 0
  call ${kfunc}
  ${EXIT_IF_NULL}
  ${register} = r0
`;

export const drop = (register, kfunc = 'bpf_obj_drop_impl') => `
  r1 = ${register}
  r2 = 0
  call ${kfunc}
`;

/** Leaves a reference to a task in the register. */
export const acquireTask = (register) => `
  r1 = 1
  call bpf_task_from_pid
  ${EXIT_IF_NULL}
  ${register} = r0
`;

export const releaseTask = (register) => `
  r1 = ${register}
  call bpf_task_release
`;

import { type AttachType, type Behaviours, type Capability, hasAttachType } from '@drybpf/uapi';
import type { Program } from '@drybpf/verifier';

export type Condition = (program: Program) => boolean;

/** The kernel was built with the option, named without `CONFIG_`. */
export function configured(option: string): Condition {
  return ({ kernel }) => kernel.config(`CONFIG_${option}`) === 'y';
}

export function has(rule: keyof Behaviours): Condition {
  return ({ kernel }) => kernel.behaviours[rule];
}

export function lacks(rule: keyof Behaviours): Condition {
  return not(has(rule));
}

export function capable(capability: Capability): Condition {
  return (program) => program.capable(capability);
}

export function attachedAs(...types: AttachType[]): Condition {
  // The kernel cannot tell a missing attach type from the one that is numbered 0.
  return ({ attachType = 'cgroup_inet_ingress' }) => types.includes(attachType);
}

/** The program attaches to one of these kernel functions or struct_ops members. */
export function attachedTo(...names: string[]): Condition {
  return ({ attachment }) => attachment.name !== undefined && names.includes(attachment.name);
}

export function not(condition: Condition): Condition {
  return (program) => !condition(program);
}

export const knowsAttachType: Condition = ({ kernel, attachType }) =>
  attachType === undefined || hasAttachType(kernel, attachType);

export const isSleepable: Condition = (program) => program.sleepable;

export const isOnSleepableHook: Condition = ({ attachment }) => attachment.sleepableHook === true;

/** The program is called through a trampoline, which keeps the traced function's address and arguments. */
export const hasTrampoline: Condition = ({ request, attachType }) =>
  request.type === 'lsm'
    ? attachType === 'lsm_mac'
    : request.type === 'tracing' &&
      (attachType === 'trace_fentry' || attachType === 'trace_fexit' || attachType === 'modify_return');

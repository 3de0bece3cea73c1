import {
  type Attachment,
  functionContext,
  type Program,
  type ProgramRules,
  prototypeAt,
  type Reporter,
  type ReturnRange,
} from '@drybpf/verifier';
import { BOOLEAN_HOOKS, DISABLED_HOOKS, isHook, maySleep, UNTRUSTED_HOOKS } from '../attach/lsm-hooks.js';
import {
  findTarget,
  giveUpOnAttachType,
  rejectSleeping,
  requireAddress,
  requireFunction,
  trampolinePrototype,
} from '../attach/target.js';
import { argumentsType } from '../context-types.js';
import { type Definition, ONE, refuseSleepable, ZERO_OR_ONE } from '../define.js';

const ZERO_OR_ERROR: ReturnRange = { min: -4095, max: 0 };
const CANNOT_REFUSE: ReturnRange = {
  ...ONE,
  note: "Note, BPF_LSM_CGROUP that attach to void LSM hooks can't modify return value!",
};

function attach(program: Program, reporter: Reporter): Attachment {
  const { behaviours } = program.kernel;
  if (program.attachType === 'lsm_cgroup' && behaviours.hasSleepableStructOps)
    refuseSleepable(program, reporter);
  const target = findTarget(program, reporter);
  if (program.attachType !== 'lsm_mac' && program.attachType !== 'lsm_cgroup')
    giveUpOnAttachType(program, reporter);

  const { btf, id, name } = target;
  const prototype = trampolinePrototype(requireFunction(target, reporter), false, reporter);
  requireAddress(target, program, reporter);
  const sleepableHook = maySleep(name, behaviours);
  if (program.sleepable && !sleepableHook) rejectSleeping(target, reporter);

  if (!program.gpl) {
    const message = 'LSM programs must have a GPL compatible license';
    reporter.reject('program-type-needs-gpl', 'EINVAL', message, { license: program.request.license });
  }
  const operands = { id, target: name };
  if (DISABLED_HOOKS.has(name) && behaviours.checksLsmReturns) {
    reporter.reject(
      'lsm-hook-disabled',
      'EINVAL',
      `attach_btf_id ${id} points to disabled hook ${name}`,
      operands,
    );
  }
  if (!isHook(btf, name)) {
    const message = `attach_btf_id ${id} points to wrong type name ${name}`;
    reporter.reject('attach-target-not-lsm-hook', 'EINVAL', message, operands);
  }
  return { name, prototype, sleepableHook };
}

function rules({ attachment: { name = '', prototype }, attachType, kernel, request }: Program): ProgramRules {
  const { checksLsmReturns, checksPointerArguments, guardsLsmContext } = kernel.behaviours;
  const isVoid = !prototype || prototypeAt(prototype.btf, prototype.id).returnType === 0;
  const hook = {
    name,
    prototype,
    trusted: !UNTRUSTED_HOOKS.has(name),
    result: 'observed',
    takesPointersAsDeclared: !checksPointerArguments,
    isUnguarded: !guardsLsmContext,
  } as const;
  if (attachType === 'lsm_cgroup') {
    return {
      context: functionContext(hook),
      contextIsMemory: true,
      returns: isVoid ? CANNOT_REFUSE : ZERO_OR_ONE,
    };
  }
  if (!checksLsmReturns || request.type === 'ext')
    return {
      context: functionContext(hook),
      contextIsMemory: true,
      returns: isVoid ? 'nothing' : 'anything',
    };
  const range = BOOLEAN_HOOKS.has(name) ? ZERO_OR_ONE : ZERO_OR_ERROR;
  return {
    context: functionContext({ ...hook, resultRange: [range.min, range.max] }),
    contextIsMemory: true,
    returns: isVoid ? 'nothing' : { ...range, low32: true },
  };
}

export const lsmType: Definition = {
  type: 'lsm',
  capabilities: ['bpf', 'perfmon'],
  config: ['BPF_LSM'],
  targets: ['kernel'],
  contextType: argumentsType,
  kfuncFamily: 'tracing',
  attach,
  rules,
};

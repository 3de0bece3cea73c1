import type { AttachType, LoadRequest, TypeRef } from '@drybpf/uapi';
import {
  type AttachCheck,
  type Attachment,
  type FunctionContext,
  functionContext,
  type ModelledProgram,
  type ProgramRules,
} from '@drybpf/verifier';
import { replaceBpfFunction, traceBpfFunction } from '../attach/bpf-functions.js';
import { attachToKernelFunction } from '../attach/kernel-functions.js';
import { attachToTracepoint } from '../attach/raw-tracepoints.js';
import { findTarget, giveUpOnAttachType } from '../attach/target.js';
import { tracepointArgument } from '../attach/tracepoint-arguments.js';
import { anyType, tracingType } from '../context-types.js';
import { type Definition, refuseSleepable, ZERO } from '../define.js';

interface Flavour extends Pick<FunctionContext, 'result'>, Pick<ProgramRules, 'returns'> {}

/** The attach types that run in a trampoline around a function. */
const TRAMPOLINES = new Map<AttachType | undefined, Flavour>([
  ['trace_fentry', { returns: ZERO }],
  ['trace_fexit', { returns: ZERO, result: 'observed' }],
  ['modify_return', { returns: 'anything', result: 'replaceable' }],
]);

/** Iterators have a model of their own, and the others are not meant for this type. */
const FOREIGN: readonly (AttachType | undefined)[] = ['trace_iter', 'lsm_mac', 'lsm_cgroup'];

function attach(program: ModelledProgram, check: AttachCheck): Attachment {
  const { attachType, request } = program;
  if (FOREIGN.includes(attachType)) giveUpOnAttachType(program, check);
  const inTrampoline = TRAMPOLINES.has(attachType);
  if (!inTrampoline && program.kernel.behaviours.hasSleepableStructOps) refuseSleepable(program, check);
  const target = findTarget(program, check);
  if (!inTrampoline && attachType !== 'trace_raw_tp') {
    const operands = { programType: 'tracing', attachType: attachType ?? 'none' };
    check.reject('attach-type-not-allowed', 'EINVAL', '', operands);
  }
  if (request.attachProgram) return traceBpfFunction(target, request.attachProgram, program, check);
  return inTrampoline ? attachToKernelFunction(target, program, check) : attachToTracepoint(target, check);
}

/** How the functions of the traced program declare their context, and what the kernel passes for it. */
function contextOfHost(host: LoadRequest, program: ModelledProgram): FunctionContext['bpfContext'] {
  const { kernel } = program;
  const { type } = host.type === 'ext' ? (host.attachProgram ?? host) : host;
  const model = program.models('program-type').findLast((other) => other.type === type);
  const declared = model?.contextType ?? anyType;
  const passed = (): TypeRef => {
    // The kernel lists the context of a raw tracepoint as a plain `u64`.
    const name = declared.kernelStruct;
    const found =
      name === undefined ? kernel.vmlinux.find('u64', 'typedef') : kernel.vmlinux.find(name, 'struct');
    return { btf: kernel.vmlinux, id: found?.id ?? 0 };
  };
  return { declared, passed };
}

function rules(program: ModelledProgram): ProgramRules {
  const { name = '', prototype } = program.attachment;
  const takesPointersAsDeclared = !program.kernel.behaviours.checksPointerArguments;
  const flavour = TRAMPOLINES.get(program.attachType);
  if (flavour) {
    const host = program.request.attachProgram;
    const bpfContext = host && contextOfHost(host, program);
    const context = functionContext({
      name,
      prototype,
      result: flavour.result,
      bpfContext,
      takesPointersAsDeclared,
    });
    return { context, contextIsMemory: true, returns: flavour.returns };
  }
  const inModule = prototype?.btf.base !== undefined;
  const context = functionContext({
    name,
    prototype,
    hidesFirstParameter: true,
    trusted: true,
    takesPointersAsDeclared,
    argument: (index) => (takesPointersAsDeclared ? undefined : tracepointArgument(name, inModule, index)),
  });
  return { context, contextIsMemory: true, returns: 'anything' };
}

export const tracingTypes: readonly Definition[] = [
  {
    type: 'tracing',
    capabilities: ['bpf', 'perfmon'],
    config: ['BPF_EVENTS'],
    targets: ['kernel', 'program'],
    contextType: tracingType,
    attach,
    rules,
  },
  {
    type: 'ext',
    capabilities: ['bpf', 'net_admin', 'perfmon'],
    config: ['BPF_JIT'],
    attachTypes: [undefined],
    targets: ['kernel', 'program'],
    contextType: anyType,
    attach(program, check) {
      refuseSleepable(program, check);
      return replaceBpfFunction(findTarget(program, check), program, check);
    },
    // Once attached, it follows the rules of its target's type.
    rules: { context: () => undefined, returns: 'anything' },
  },
];

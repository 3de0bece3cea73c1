import type { LoadRequest, ProgramType } from '@drybpf/uapi';
import type { AttachCheck, Attachment, LoadedFunction, Program } from '@drybpf/verifier';
import { checkReplacement } from './replacement.js';
import { rejectSleeping, requireFunction, type Target, trampolinePrototype } from './target.js';

/** Their rules depend on a target of their own, which an extension does not inherit. */
const ATTACHED_TYPES: readonly ProgramType[] = ['tracing', 'lsm', 'struct_ops'];

function findFunction(target: Target, host: LoadRequest, kind: string, check: AttachCheck): LoadedFunction {
  const operands = { target: target.name, program: host.name };
  const functions = check.functionsOf(host);
  if (!functions) check.reject('target-program-rejected', 'EINVAL', '', operands);
  const found = functions.find(({ typeId }) => typeId === target.id);
  if (!found)
    check.reject('target-function-missing', 'EINVAL', `Subprog ${target.name} doesn't exist`, operands);
  if (found.isExceptionCallback) {
    const message = `${kind} programs cannot attach to exception callback`;
    check.reject('target-is-exception-callback', 'EINVAL', message, operands);
  }
  return found;
}

/** Checks a tracing program whose target is a function of the BPF program `host`. */
export function traceBpfFunction(
  target: Target,
  host: LoadRequest,
  { attachType, sleepable, kernel }: Program,
  check: AttachCheck,
): Attachment {
  const { name } = target;
  const { unreliable } = findFunction(target, host, 'FENTRY/FEXIT', check);
  const operands = { target: name, program: host.name };
  if (host.type === 'tracing' && !kernel.behaviours.nestsTracing)
    check.reject('tracing-nested-too-deep', 'EINVAL', 'Cannot recursively attach', operands);
  if (host.type === 'tracing' && host.attachProgram?.type === 'tracing') {
    const message = 'Cannot nest tracing program attach more than once';
    check.reject('tracing-nested-too-deep', 'EINVAL', message, operands);
  }
  if (attachType === 'trace_raw_tp') {
    const message = 'Only FENTRY/FEXIT progs are attachable to another BPF prog';
    check.reject('tracepoint-on-program', 'EINVAL', message, operands);
  }
  const traced = requireFunction(target, check);
  const prototype = unreliable
    ? undefined
    : trampolinePrototype(traced, attachType !== 'trace_fentry', check);
  if (sleepable) rejectSleeping(target, check);
  if (attachType === 'modify_return') {
    check.reject('modify-return-on-program', 'EINVAL', "can't modify return codes of BPF programs", operands);
  }
  return { name, prototype };
}

/** Checks an extension, which replaces a function of the BPF program that its request names. */
export function replaceBpfFunction(
  target: Target,
  { request, kernel }: Program,
  check: AttachCheck,
): Attachment {
  const { name } = target;
  const host = request.attachProgram;
  if (!host)
    check.reject('replace-kernel-function', 'EINVAL', 'Cannot replace kernel functions', { target: name });
  const replaced = findFunction(target, host, 'Extension', check);
  const refuse = (code: string, message: string): never =>
    check.reject(code, 'EINVAL', message, { target: name, program: host.name });

  if (replaced.unreliable) refuse('replace-unreliable-function', 'Cannot replace static functions');
  if (host.type === 'raw_tracepoint_writable') {
    refuse('replace-in-writable-tracepoint', 'Cannot extend a writable raw tracepoint program');
  }
  if (check.changesPacket && !replaced.changesPacket && kernel.behaviours.tracksPacketChanges) {
    refuse('replacement-changes-packet', 'Extension program changes packet data, while original does not');
  }
  if (host.type === 'ext') refuse('replace-in-extension', 'Cannot recursively attach');
  if (host.type === 'tracing' && (host.attachType === 'trace_fentry' || host.attachType === 'trace_fexit')) {
    refuse('replace-in-trampoline', 'Cannot extend fentry/fexit');
  }

  const original = requireFunction(target, check);
  checkReplacement(request, original, check);
  const prototype = trampolinePrototype(original, false, check);
  const actsAs = { type: host.type, attachType: host.attachType };
  if (!ATTACHED_TYPES.includes(host.type)) return { name, prototype, actsAs };

  // The kernel takes the replaced function for the iterator's target, and finds none of that name.
  if (host.attachType === 'trace_iter' && !name.startsWith('bpf_iter_')) refuse('replace-in-iterator', '');
  const takesContext = request.btf?.types.ofKind('decl_tag').some((tag) => tag.name === 'arg:ctx');
  if (takesContext || host.type === 'struct_ops' || host.attachType === 'trace_iter')
    check.unsupported(`replacing this function of a ${host.type} program`);
  // Without a name, so that no rule takes the function for a hook of the kernel's.
  return { prototype, actsAs };
}

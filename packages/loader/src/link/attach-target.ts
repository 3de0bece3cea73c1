import { Errno, type AttachType, type LoadRequest, type TypeRef } from '@drybpf/uapi';
import type { KernelTypes } from '../prepare/kernel-types.js';
import { refuse } from '../refusal.js';
import type { ProgramKind } from '../section-names.js';

/** How the kernel's BTF names the place that each attach type hooks. Any other hooks a function by its own name. */
const NAMING: Partial<Record<AttachType, readonly [prefix: string, kind: 'func' | 'typedef']>> = {
  trace_raw_tp: ['btf_trace_', 'typedef'],
  trace_iter: ['bpf_iter_', 'func'],
  lsm_mac: ['bpf_lsm_', 'func'],
  lsm_cgroup: ['bpf_lsm_', 'func'],
};

const NEEDS_PROGRAM =
  'it replaces a function of another program; to verify it alone, name a program type with --type';

/** Finds the function or typedef that a tracing, LSM or extension program attaches to. */
export function findAttachTarget(
  program: string,
  { type, attachType, target }: ProgramKind,
  types: KernelTypes,
  attachProgram: LoadRequest | undefined,
): TypeRef {
  const about = `prog '${program}'`;
  if (target === undefined) {
    const message = `${about}: no BTF-based attach target is specified, use bpf_program__set_attach_target()`;
    const hint = type === 'ext' ? NEEDS_PROGRAM : 'name the target with --attach-to';
    return refuse('attach-target-missing', Errno.EINVAL, message, { program }, hint);
  }
  const operands = { program, target };

  if (attachProgram) {
    const btf = attachProgram.btf?.types;
    const func = btf?.find(target, 'func');
    if (btf && func) return { btf, id: func.id };
    const errno = btf ? Errno.ENOENT : Errno.EINVAL;
    const message = `${about}: failed to find BPF program BTF ID for '${target}': -${errno}`;
    return refuse('attach-target-not-found', errno, message, operands);
  }
  if (type === 'ext') {
    return refuse(
      'attach-program-missing',
      Errno.EINVAL,
      `${about}: attach program FD is not set`,
      operands,
      NEEDS_PROGRAM,
    );
  }

  // `module:function` looks in that module alone.
  const colon = target.indexOf(':');
  const [prefix, kind] = (attachType && NAMING[attachType]) ?? ['', 'func'];
  const found = types.find(prefix + target.slice(colon + 1), kind, target.slice(0, Math.max(colon, 0)));
  if (found) return { btf: found.btf, id: found.type.id };
  const message = `${about}: failed to find kernel BTF type ID of '${target}': -${Errno.ESRCH}`;
  const hint = `this kernel has no '${target}'; if the application picks the target, name it with --attach-to`;
  return refuse('attach-target-not-found', Errno.ESRCH, message, operands, hint);
}

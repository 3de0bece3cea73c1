import type { BtfKind } from '@drybpf/btf';
import type { AttachType, Kernel, LoadRequest, TypeRef } from '@drybpf/uapi';

/** The type of that name in `vmlinux` or else in a module. */
export function findKernelType(kernel: Kernel, name: string, kind: BtfKind): TypeRef | undefined {
  const id = kernel.vmlinux.find(name, kind)?.id;
  if (id !== undefined) return { btf: kernel.vmlinux, id };
  for (const { types } of kernel.modules) {
    const own = types.find(name, kind, { own: true });
    if (own) return { btf: types, id: own.id };
  }
  return undefined;
}

const PREFIXES: Partial<Record<AttachType, string>> = {
  trace_raw_tp: 'btf_trace_',
  trace_iter: 'bpf_iter_',
  lsm_mac: 'bpf_lsm_',
  lsm_cgroup: 'bpf_lsm_',
};

type Target = Pick<LoadRequest, 'attachTarget' | 'structOpsMember'>;

function findMember(kernel: Kernel, path: string): Target {
  const [struct, member] = path.split('.');
  const attachTarget = findKernelType(kernel, struct, 'struct');
  const type = attachTarget?.btf.type(attachTarget.id);
  const structOpsMember =
    type?.kind === 'struct' ? type.members.findIndex(({ name }) => name === member) : -1;
  return structOpsMember === -1 ? {} : { attachTarget, structOpsMember };
}

function find(kernel: Kernel, name: string, { type, attachType, attachProgram }: LoadRequest): Target {
  if (type === 'struct_ops') return findMember(kernel, name);
  if (attachProgram) {
    const btf = attachProgram.btf?.types;
    const id = btf?.find(name, 'func')?.id;
    return { attachTarget: btf && id ? { btf, id } : undefined };
  }
  const prefix = (attachType && PREFIXES[attachType]) ?? '';
  return {
    attachTarget: findKernelType(kernel, prefix + name, attachType === 'trace_raw_tp' ? 'typedef' : 'func'),
  };
}

/** The request, attached to what has this name in a section's name. */
export function withTarget(request: LoadRequest, kernel: Kernel, name: string): LoadRequest {
  const target = find(kernel, name, request);
  if (!target.attachTarget) throw new RangeError(`there is no '${name}' to attach to`);
  return { ...request, ...target };
}

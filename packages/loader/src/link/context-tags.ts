// A kernel without `hasArgumentTags` knows the context only by its struct's name. So libbpf gives each global
// function with an `__arg_ctx` parameter a second prototype, which names the struct of this program's type.
import { type Btf, BtfBuilder, type BtfType } from '@drybpf/btf';
import type { FuncInfo, LoadRequest, ProgramType } from '@drybpf/uapi';

const CONTEXT_STRUCTS: Partial<Record<ProgramType, string>> = {
  cgroup_device: 'bpf_cgroup_dev_ctx',
  cgroup_skb: '__sk_buff',
  cgroup_sock: 'bpf_sock',
  cgroup_sock_addr: 'bpf_sock_addr',
  cgroup_sockopt: 'bpf_sockopt',
  cgroup_sysctl: 'bpf_sysctl',
  flow_dissector: '__sk_buff',
  kprobe: 'bpf_user_pt_regs_t',
  lwt_in: '__sk_buff',
  lwt_out: '__sk_buff',
  lwt_seg6local: '__sk_buff',
  lwt_xmit: '__sk_buff',
  netfilter: 'bpf_nf_ctx',
  perf_event: 'bpf_perf_event_data',
  raw_tracepoint: 'bpf_raw_tracepoint_args',
  raw_tracepoint_writable: 'bpf_raw_tracepoint_args',
  sched_act: '__sk_buff',
  sched_cls: '__sk_buff',
  sk_lookup: 'bpf_sk_lookup',
  sk_msg: 'sk_msg_md',
  sk_reuseport: 'sk_reuseport_md',
  sk_skb: '__sk_buff',
  sock_ops: 'bpf_sock_ops',
  socket_filter: '__sk_buff',
  xdp: 'xdp_md',
};

/** Whether a pointer to this may stand for the context. Any other is left for the kernel to judge. */
function standsForContext(pointee: BtfType, program: ProgramType): boolean {
  if (pointee.kind === 'void') return true;
  if (program.startsWith('raw_tracepoint')) return pointee.kind === 'int' && pointee.size === 8;
  if (pointee.kind !== 'struct') return false;
  if (pointee.name === 'user_pt_regs') return program === 'perf_event';
  return pointee.name === 'pt_regs' && (program === 'kprobe' || program === 'perf_event');
}

function isLooseContext(btf: Btf, func: number, index: number, type: number, program: ProgramType): boolean {
  const pointer = btf.skipModifiers(type);
  if (pointer.kind !== 'ptr' || !btf.declTags(func, index).includes('arg:ctx')) return false;
  return standsForContext(btf.skipModifiers(pointer.type), program);
}

export function retypeContextParameters(request: LoadRequest): LoadRequest {
  const { btf: loaded, type: program } = request;
  const name = CONTEXT_STRUCTS[program];
  if (!loaded || name === undefined) return request;
  const { types } = loaded;
  let extension: { readonly builder: BtfBuilder; readonly context: number } | undefined;
  const extend = (): NonNullable<typeof extension> => {
    const builder = BtfBuilder.from(types);
    const struct = builder.add({ kind: 'struct', name, size: 0, members: [] });
    return { builder, context: builder.add({ kind: 'ptr', type: struct }) };
  };

  const funcInfo: FuncInfo[] = [];
  for (const info of request.funcInfo) {
    funcInfo.push(info);
    const func = types.has(info.typeId) ? types.type(info.typeId) : undefined;
    if (func?.kind !== 'func' || func.linkage !== 'global') continue;
    const prototype = types.type(func.type);
    if (prototype.kind !== 'func_proto') continue;
    const isLoose = prototype.params.map(({ type }, index) =>
      isLooseContext(types, func.id, index, type, program),
    );
    if (!isLoose.includes(true)) continue;
    const { builder, context } = (extension ??= extend());
    const params = prototype.params.map((parameter, index) =>
      isLoose[index] ? { ...parameter, type: context } : parameter,
    );
    const typeId = builder.add({ ...func, type: builder.add({ ...prototype, params }) });
    funcInfo[funcInfo.length - 1] = { ...info, typeId };
  }
  return extension ? { ...request, funcInfo, btf: { ...loaded, types: extension.builder.build() } } : request;
}

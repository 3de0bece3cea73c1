// What a kernel's types, or the name of their file, tell of it.
import type { Btf } from '@drybpf/btf';
import type { Kernel } from '@drybpf/uapi';

/** For each series, oldest first, an enumerator, a function or a struct that it brought. */
const LANDMARKS: readonly (readonly [series: string, name: string])[] = [
  ['4.18', 'BPF_MAP_TYPE_SOCKHASH'],
  ['4.19', 'BPF_MAP_TYPE_CGROUP_STORAGE'],
  ['4.20', 'BPF_MAP_TYPE_QUEUE'],
  ['5.2', 'BPF_MAP_TYPE_SK_STORAGE'],
  ['5.4', 'BPF_MAP_TYPE_DEVMAP_HASH'],
  ['5.5', 'BPF_TRACE_FENTRY'],
  ['5.6', 'BPF_MAP_TYPE_STRUCT_OPS'],
  ['5.7', 'BPF_LSM_MAC'],
  ['5.8', 'BPF_MAP_TYPE_RINGBUF'],
  ['5.9', 'BPF_SK_LOOKUP'],
  ['5.10', 'BPF_MAP_TYPE_INODE_STORAGE'],
  ['5.11', 'BPF_MAP_TYPE_TASK_STORAGE'],
  ['5.13', 'BPF_SK_SKB_VERDICT'],
  ['5.14', 'BPF_SK_REUSEPORT_SELECT'],
  ['5.15', 'BPF_PERF_EVENT'],
  ['5.16', 'BPF_MAP_TYPE_BLOOM_FILTER'],
  ['5.18', 'BPF_TRACE_KPROBE_MULTI'],
  ['6.0', 'BPF_LSM_CGROUP'],
  ['6.1', 'BPF_MAP_TYPE_USER_RINGBUF'],
  ['6.2', 'BPF_MAP_TYPE_CGRP_STORAGE'],
  ['6.3', 'bpf_cpumask_create'],
  ['6.4', 'BPF_NETFILTER'],
  ['6.5', 'bpf_dynptr_adjust'],
  ['6.6', 'BPF_TCX_INGRESS'],
  ['6.7', 'BPF_NETKIT_PRIMARY'],
  ['6.8', 'bpf_cpumask_weight'],
  ['6.9', 'BPF_MAP_TYPE_ARENA'],
  ['6.10', 'bpf_wq_init'],
  ['6.11', 'bpf_iter_bits_new'],
  ['6.12', 'bpf_copy_from_user_str'],
  ['6.13', 'bpf_iter_kmem_cache_new'],
  ['6.14', 'bpf_local_irq_save'],
  ['6.15', 'bpf_res_spin_lock'],
  ['6.16', 'bpf_rbtree_root'],
  ['6.17', 'bpf_strcmp'],
  ['6.18', 'bpf_task_work'],
];

/** The earliest series that can have these types. A distribution's backports make a kernel look later. */
export function seriesOfTypes(vmlinux: Btf): string | undefined {
  const enumerators = ['bpf_map_type', 'bpf_attach_type']
    .flatMap((name) => vmlinux.find(name, 'enum')?.values ?? [])
    .map(({ name }) => name);
  return LANDMARKS.findLast(([, name]) => enumerators.includes(name) || vmlinux.find(name))?.[0];
}

/** `5.4.0-42-generic.btf` or `vmlinux-6.1.0-13-amd64`, but not `ubuntu-22.04.btf` or `8.6.btf`. */
export function releaseOfName(name: string): string | undefined {
  const stem = name.replace(/\.(?:btf|elf|debug)$/i, '');
  const match = /^(?:(?:vmlinux|linux|btf)[-_.]v?(\d\.\d+[!-~]*)|(\d\.\d+\.\d+[!-~]*))$/.exec(stem);
  return match?.at(1) ?? match?.at(2);
}

/** By the member of `pt_regs` that keeps a system call's first register. */
export function archOfTypes(vmlinux: Btf): Kernel['arch'] | undefined {
  const names = vmlinux.find('pt_regs', 'struct')?.members.map(({ name }) => name) ?? [];
  if (names.includes('orig_x0')) return 'arm64';
  return names.includes('orig_ax') && names.includes('r15') ? 'x86_64' : undefined;
}

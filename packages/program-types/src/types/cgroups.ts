import type { AttachType } from '@drybpf/uapi';
import type { ReturnRange } from '@drybpf/verifier';
import {
  deviceContext,
  getsockoptContext,
  setsockoptContext,
  sockAddrContext,
  sockOpsContext,
  sysctlContext,
} from '../context/cgroups.js';
import { cgroupSkbContext, unprivilegedCgroupSkbContext } from '../context/sk-buff.js';
import { cgroupSockContext } from '../context/sockets.js';
import { skBuffType, structContext } from '../context-types.js';
import { type Definition, ONE, ZERO_OR_ONE } from '../define.js';

const CGROUP = {
  capabilities: ['bpf', 'net_admin'],
  config: ['CGROUP_BPF'],
  kfuncFamily: 'cgroup_skb',
} as const;

/** The verdict in bit 0, and in bit 1 a flag whose meaning depends on the hook. */
const VERDICT_AND_FLAG: ReturnRange = { min: 0, max: 3 };

/** The hooks on socket addresses, and what each may return. Some can only rewrite, and not refuse. */
const ADDRESS_HOOKS = new Map<AttachType | undefined, ReturnRange>([
  ['cgroup_inet4_bind', VERDICT_AND_FLAG],
  ['cgroup_inet6_bind', VERDICT_AND_FLAG],
  ['cgroup_inet4_connect', ZERO_OR_ONE],
  ['cgroup_inet6_connect', ZERO_OR_ONE],
  ['cgroup_unix_connect', ZERO_OR_ONE],
  ['cgroup_udp4_sendmsg', ZERO_OR_ONE],
  ['cgroup_udp6_sendmsg', ZERO_OR_ONE],
  ['cgroup_unix_sendmsg', ZERO_OR_ONE],
  ['cgroup_udp4_recvmsg', ONE],
  ['cgroup_udp6_recvmsg', ONE],
  ['cgroup_unix_recvmsg', ONE],
  ['cgroup_inet4_getpeername', ONE],
  ['cgroup_inet6_getpeername', ONE],
  ['cgroup_unix_getpeername', ONE],
  ['cgroup_inet4_getsockname', ONE],
  ['cgroup_inet6_getsockname', ONE],
  ['cgroup_unix_getsockname', ONE],
]);

export const cgroupTypes: readonly Definition[] = [
  {
    ...CGROUP,
    type: 'cgroup_skb',
    capabilities: [],
    config: ['NET', 'CGROUP_BPF'],
    attachTypes: ['cgroup_inet_ingress', 'cgroup_inet_egress'],
    defaultAttachType: 'cgroup_inet_ingress',
    contextType: skBuffType,
    rules: (program) => ({
      context: program.capable('bpf') ? cgroupSkbContext : unprivilegedCgroupSkbContext,
      packet: 'read',
      returns: program.attachType === 'cgroup_inet_egress' ? VERDICT_AND_FLAG : ZERO_OR_ONE,
    }),
  },
  {
    ...CGROUP,
    type: 'cgroup_sock',
    config: ['NET', 'CGROUP_BPF'],
    attachTypes: [
      'cgroup_inet_sock_create',
      'cgroup_inet_sock_release',
      'cgroup_inet4_post_bind',
      'cgroup_inet6_post_bind',
    ],
    defaultAttachType: 'cgroup_inet_sock_create',
    contextType: structContext('bpf_sock', 'sock'),
    rules: ({ attachType }) => ({ context: cgroupSockContext(attachType), returns: ZERO_OR_ONE }),
  },
  {
    ...CGROUP,
    type: 'cgroup_sock_addr',
    config: ['NET', 'CGROUP_BPF'],
    attachTypes: [...ADDRESS_HOOKS.keys()],
    contextType: structContext('bpf_sock_addr', 'bpf_sock_addr_kern'),
    rules: ({ attachType }) => ({
      context: sockAddrContext(attachType),
      returns: ADDRESS_HOOKS.get(attachType) ?? ZERO_OR_ONE,
    }),
  },
  {
    ...CGROUP,
    type: 'cgroup_sockopt',
    attachTypes: ['cgroup_getsockopt', 'cgroup_setsockopt'],
    contextType: structContext('bpf_sockopt', 'bpf_sockopt_kern'),
    rules: ({ attachType }) => ({
      context: attachType === 'cgroup_getsockopt' ? getsockoptContext : setsockoptContext,
      packet: 'write-for-all',
      returns: ZERO_OR_ONE,
    }),
  },
  {
    ...CGROUP,
    type: 'cgroup_device',
    contextType: structContext('bpf_cgroup_dev_ctx', 'bpf_cgroup_dev_ctx'),
    rules: { context: deviceContext, contextIsMemory: true, returns: ZERO_OR_ONE },
  },
  {
    ...CGROUP,
    type: 'cgroup_sysctl',
    contextType: structContext('bpf_sysctl', 'bpf_sysctl_kern'),
    rules: { context: sysctlContext, returns: ZERO_OR_ONE },
  },
  {
    type: 'sock_ops',
    capabilities: ['bpf', 'net_admin'],
    config: ['NET'],
    contextType: structContext('bpf_sock_ops', 'bpf_sock_ops_kern'),
    rules: ({ kernel }) => ({ context: sockOpsContext(kernel.behaviours), returns: ZERO_OR_ONE }),
  },
];

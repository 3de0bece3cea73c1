import type { Btf } from '@drybpf/btf';
import type { Behaviours } from '@drybpf/uapi';

const PREFIX = 'bpf_lsm_';

function hooks(names: readonly string[]): ReadonlySet<string | undefined> {
  return new Set(names.map((name) => PREFIX + name));
}

/** Whether a function of `vmlinux` is a hook's stub. One union has a member for each hook that was built. */
export function isHook(vmlinux: Btf, name: string): boolean {
  const members = vmlinux.find('security_list_options', 'union')?.members ?? [];
  return members.some((member) => PREFIX + member.name === name);
}

/** Their callers give the result a meaning that the verifier cannot check. */
export const DISABLED_HOOKS = hooks([
  'audit_rule_match',
  'getprocattr',
  'getselfattr',
  'inode_copy_up_xattr',
  'inode_getsecurity',
  'inode_listsecurity',
  'inode_need_killpriv',
  'ismaclabel',
  'key_getsecurity',
  'setprocattr',
  'vm_enough_memory',
  'xfrm_decode_session',
]);

/** They return a truth value, where the others return 0 or an error. */
export const BOOLEAN_HOOKS = hooks(['audit_rule_known', 'inode_xattr_skipcap', 'xfrm_state_pol_flow_match']);

/** Their object is not yet, or no longer, whole. */
export const UNTRUSTED_HOOKS = hooks([
  'bpf_map_free',
  'bpf_prog_free',
  'file_alloc_security',
  'file_free_security',
  'sk_alloc_security',
  'sk_free_security',
  'task_free',
]);

const SLEEPABLE_HOOKS = hooks([
  'bpf',
  'bpf_map',
  'bpf_map_create',
  'bpf_map_free',
  'bpf_prog',
  'bpf_prog_load',
  'bpf_token_capable',
  'bpf_token_cmd',
  'bpf_token_create',
  'bpf_token_free',
  'bprm_check_security',
  'bprm_committed_creds',
  'bprm_committing_creds',
  'bprm_creds_for_exec',
  'bprm_creds_from_file',
  'capget',
  'capset',
  'cred_prepare',
  'current_getsecid_subj',
  'file_ioctl',
  'file_lock',
  'file_open',
  'file_post_open',
  'file_receive',
  'inode_create',
  'inode_free_security',
  'inode_getattr',
  'inode_getxattr',
  'inode_mknod',
  'inode_need_killpriv',
  'inode_post_setxattr',
  'inode_readlink',
  'inode_rename',
  'inode_rmdir',
  'inode_setattr',
  'inode_setxattr',
  'inode_symlink',
  'inode_unlink',
  'kernel_module_request',
  'kernel_read_file',
  'kernfs_init_security',
  'mmap_file',
  'netlink_send',
  'path_chmod',
  'path_chown',
  'path_link',
  'path_mkdir',
  'path_notify',
  'path_rename',
  'path_rmdir',
  'path_symlink',
  'path_truncate',
  'path_unlink',
  'release_secctx',
  'sb_alloc_security',
  'sb_eat_lsm_opts',
  'sb_kern_mount',
  'sb_mount',
  'sb_remount',
  'sb_set_mnt_opts',
  'sb_show_options',
  'sb_statfs',
  'sb_umount',
  'settime',
  'socket_accept',
  'socket_bind',
  'socket_connect',
  'socket_create',
  'socket_getpeername',
  'socket_getpeersec_dgram',
  'socket_getsockname',
  'socket_getsockopt',
  'socket_listen',
  'socket_post_create',
  'socket_recvmsg',
  'socket_sendmsg',
  'socket_shutdown',
  'socket_socketpair',
  'syslog',
  'task_alloc',
  'task_getsecid_obj',
  'task_prctl',
  'task_setscheduler',
  'userns_create',
]);

/** Before `sleepsInPathHooks`, these could sleep too, */
const ONCE_SLEEPABLE = hooks([
  'bpf_map_alloc_security',
  'bpf_map_free_security',
  'inet_conn_established',
  'key_free',
]);
/** and of the hooks on paths, none but `path_notify`. */
const LATER_SLEEPABLE = /^bpf_lsm_path_(?!notify)/;

export function maySleep(hook: string, { sleepsInPathHooks }: Behaviours): boolean {
  if (sleepsInPathHooks) return SLEEPABLE_HOOKS.has(hook);
  return ONCE_SLEEPABLE.has(hook) || (SLEEPABLE_HOOKS.has(hook) && !LATER_SLEEPABLE.test(hook));
}

import { kindName, type BtfType } from '@drybpf/btf';
import type { ErrnoName } from '@drybpf/uapi';
import { refuse } from '../syscall.js';

/** Refuses with the type named as the kernel's log names it: `[3] STRUCT item: Invalid name`. */
export function refuseType(type: BtfType, reason: string, errno: ErrnoName = 'EINVAL'): never {
  refuse(errno, `[${type.id}] ${kindName(type.kind)} ${type.name || '(anon)'}: ${reason}`);
}

export function refuseMember(type: BtfType, member: { readonly name: string }, reason: string): never {
  refuseType(type, `${member.name || '(anon)'}: ${reason}`);
}

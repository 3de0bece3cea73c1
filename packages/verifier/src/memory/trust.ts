// How far a pointer that was loaded from a kernel object can be trusted.
import { isComposite } from '@drybpf/btf';
import type { Env } from '../environment/env.js';
import { TRUST_FLAGS, TypeFlag } from '../state/register-type.js';
import type { Register } from '../state/register.js';

const { nullable, perCpu, rcu, trusted, untrusted, user } = TypeFlag;

export interface PointerMember {
  readonly member: string;
  /** The struct that it points to. */
  readonly id: number;
  readonly flags: number;
}

/** The kernel's BTF vouches for members in structs of their own, such as `task_struct__safe_rcu`. */
function isListed(owner: Register, { member, id }: PointerMember, suffix: string): boolean {
  const { btf, id: ownerId } = owner.pointee;
  const { name, kind } = btf.type(ownerId);
  const list = btf.find(name + suffix, kind);
  if (!list || !isComposite(list)) return false;
  return list.members.some((listed) => {
    const type = btf.type(listed.type);
    return listed.name === member && type.kind === 'ptr' && btf.skipModifiers(type.type).id === id;
  });
}

/** The `TypeFlag`s of a pointer member, loaded through `owner`. */
export function memberFlags(env: Env, owner: Register, member: PointerMember): number {
  const { flags } = member;
  if (!env.behaviours.hasTrustedPointers) return (flags & ~rcu) | (owner.type & untrusted);
  const plain = flags & ~(TRUST_FLAGS | rcu);
  if (owner.type & untrusted) return untrusted;
  if (!owner.isTrusted && !(owner.type & rcu)) return plain;

  if (isListed(owner, member, '__safe_trusted')) return flags | trusted;
  if (isListed(owner, member, '__safe_trusted_or_null')) return flags | trusted | nullable;
  if (!env.inRcu) return untrusted;
  if (isListed(owner, member, '__safe_rcu')) return flags | rcu;
  // Some of these sit in a union, which would otherwise make them untrusted.
  if (isListed(owner, member, '__safe_rcu_or_null')) return (flags & ~untrusted) | rcu | nullable;
  if (flags & rcu) return flags | nullable;
  return flags & (perCpu | user) ? flags : plain;
}

/** A model's register type, without the flags that this kernel does not have. */
export function knownType(env: Env, type: number): number {
  return env.behaviours.hasTrustedPointers ? type : type & ~(trusted | rcu);
}

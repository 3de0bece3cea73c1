import { type Btf, type CompositeType, isComposite, type Member, type ResolvedType } from '@drybpf/btf';
import type { ErrnoName, TypeRef } from '@drybpf/uapi';
import type { Refusal } from '../contracts/rejection.js';
import { TypeFlag } from '../state/register-type.js';

/** What some bytes of a struct are. `flags` are the `TypeFlag`s that the way there earns a pointer. */
export type Landing =
  | { readonly kind: 'scalar' }
  | { readonly kind: 'pointer'; readonly id: number; readonly flags: number; readonly member: string }
  | { readonly kind: 'refused'; readonly refusal: Refusal };

/** One level further in. `off` is from the start of `type`. */
interface Nested {
  readonly kind: 'nested';
  readonly type: CompositeType;
  readonly off: number;
  /** Reached through an array of no fixed length, which does not count as pointing at the struct. */
  readonly flexible: boolean;
}

const SCALAR: Landing = { kind: 'scalar' };

const TAG_FLAGS: Readonly<Partial<Record<string, number>>> = {
  user: TypeFlag.user,
  percpu: TypeFlag.perCpu,
  rcu: TypeFlag.rcu,
};

function label({ name }: { readonly name: string }): string {
  return name || '(anon)';
}

function refused(code: string, errno: ErrnoName, message: string, struct: string): Landing {
  return { kind: 'refused', refusal: { code, errno, message, operands: { struct } } };
}

/** Finds `size` bytes in a struct, one level of nesting at a time. */
class Walker {
  private flags = 0;

  constructor(
    private readonly btf: Btf,
    private readonly size: number,
    private readonly entersFlexibleArrays: boolean,
    /** See `walksUnionsAndFlexibleArrays`. */
    private readonly isLenient = true,
  ) {}

  step(type: ResolvedType, off: number): Landing | Nested {
    if (!isComposite(type))
      return refused('not-a-struct', 'EINVAL', `Type '${label(type)}' is not a struct`, type.name);
    // Which member of a union is in use is unknown, so a pointer in one may be anything.
    if (type.kind === 'union' && type.members.length !== 1 && this.isLenient)
      this.flags |= TypeFlag.untrusted;
    if (off + this.size > type.size) return this.pastEnd(type, off);

    for (const member of type.members) {
      const start = Math.floor(member.bitOffset / 8);
      if (off + this.size <= start) break;
      if (member.bitfieldSize) {
        const end = Math.ceil((member.bitOffset + member.bitfieldSize) / 8);
        if (off <= start && end <= off + this.size) return SCALAR;
        continue;
      }
      if (off < start) break;
      const size = this.btf.sizeOf(member.type);
      if (size === undefined)
        return refused('field-without-size', 'EFAULT', `field ${label(member)} doesn't have size`, type.name);
      if (off < start + size) return this.inMember(type, member, off, start + size);
    }
    return refused(
      'struct-hole',
      'EINVAL',
      `struct ${label(type)} doesn't have field at offset ${off}`,
      type.name,
    );
  }

  private pastEnd(struct: CompositeType, off: number): Landing | Nested {
    const last = this.entersFlexibleArrays ? struct.members.at(-1) : undefined;
    const array = last && this.btf.skipModifiers(last.type);
    if (last && array?.kind === 'array' && array.length === 0 && off >= last.bitOffset / 8) {
      const element = this.btf.skipModifiers(array.elementType);
      if (element.kind === 'int' && this.isLenient) return SCALAR;
      if (isComposite(element) && element.size > 0)
        return {
          kind: 'nested',
          type: element,
          off: (off - last.bitOffset / 8) % element.size,
          flexible: true,
        };
    }
    const message = `access beyond struct ${label(struct)} at off ${off} size ${this.size}`;
    return refused('beyond-struct', 'EACCES', message, struct.name);
  }

  private inMember(struct: CompositeType, member: Member, off: number, end: number): Landing | Nested {
    const { btf, size } = this;
    let type = btf.skipModifiers(member.type);
    while (type.kind === 'array') type = btf.skipModifiers(type.elementType);
    const elementSize = btf.sizeOf(type.id) ?? 1;
    const within = (off - Math.floor(member.bitOffset / 8)) % elementSize;
    if (isComposite(type)) return { kind: 'nested', type, off: within, flexible: false };

    const where = `in struct ${label(struct)} with off ${off} size ${size}`;
    if (type.kind === 'ptr') {
      if (size !== elementSize || within !== 0) {
        const message = `cannot access ptr member ${label(member)} with moff ${off - within} ${where}`;
        return refused('partial-pointer-member', 'EACCES', message, struct.name);
      }
      const tag = btf.type(type.type);
      const pointee = btf.skipModifiers(type.type);
      const flags = this.flags | (tag.kind === 'type_tag' ? (TAG_FLAGS[tag.name] ?? 0) : 0);
      if (isComposite(pointee)) return { kind: 'pointer', id: pointee.id, flags, member: member.name };
    }
    if (off + size <= end || this.flags & TypeFlag.untrusted) return SCALAR;
    const message = `access beyond the end of member ${label(member)} (mend:${end}) ${where}`;
    return refused('beyond-member', 'EACCES', message, struct.name);
  }
}

/** What a load of `size` bytes at `off` in a struct reads (`btf_struct_access`). */
export function walkStruct(
  { btf, id }: TypeRef,
  off: number,
  size: number,
  entersFlexibleArrays: boolean,
  isLenient = true,
): Landing {
  const walker = new Walker(btf, size, entersFlexibleArrays, isLenient);
  let step = walker.step(btf.skipModifiers(id), off);
  while (step.kind === 'nested') step = walker.step(step.type, step.off);
  return step;
}

/** A module's BTF and `vmlinux` give the same object for a type that they share. */
export function sameType(a: TypeRef, b: TypeRef): boolean {
  return a.id === b.id && (a.btf === b.btf || (b.btf.has(b.id) && a.btf.type(a.id) === b.btf.type(b.id)));
}

/** Whether a `wanted` struct starts at `off` inside `outer`. If not, the refusal that ended the search, if any. */
export function findNested(
  outer: TypeRef,
  off: number,
  wanted: TypeRef,
  entersFlexibleArrays: boolean,
): boolean | Refusal {
  const { btf } = outer;
  const walker = new Walker(btf, 1, entersFlexibleArrays);
  let step = walker.step(btf.skipModifiers(outer.id), off);
  while (step.kind === 'nested') {
    if (step.off === 0 && !step.flexible && sameType({ btf, id: step.type.id }, wanted)) return true;
    step = walker.step(step.type, step.off);
  }
  return step.kind === 'refused' && step.refusal;
}

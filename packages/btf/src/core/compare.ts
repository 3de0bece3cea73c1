import type { Btf } from '../btf.js';
import { BTF_LIMITS } from '../errors.js';
import { isComposite, isEnum } from '../kinds.js';
import { essentialName } from '../name-index.js';
import type { BtfType, CompositeType, ResolvedType } from '../types.js';
import { Unresolvable } from './failure.js';

const MAX_DEPTH = 32;

export function haveSameKind(a: BtfType, b: BtfType): boolean {
  return a.kind === b.kind || (isEnum(a) && isEnum(b));
}

export function haveSameName(a: { readonly name: string }, b: { readonly name: string }): boolean {
  return a.name === b.name || essentialName(a.name) === essentialName(b.name);
}

/** An int in the old bitfield encoding is compatible with nothing. */
function arePlainInts(a: BtfType, b: BtfType): boolean {
  return a.kind === 'int' && b.kind === 'int' && a.bitOffset === 0 && b.bitOffset === 0;
}

/** Whether a struct, a union or a forward declaration is of a union. Undefined for other types. */
function declaresUnion(type: BtfType): boolean | undefined {
  if (type.kind === 'fwd') return type.union;
  return isComposite(type) ? type.kind === 'union' : undefined;
}

/** How far a comparison has gone: into members and parameters, and then along pointers, arrays and results. */
interface Depth {
  readonly nested: number;
  readonly chained: number;
}

const TOP: Depth = { nested: 0, chained: 0 };
const into = ({ nested }: Depth): Depth => ({ nested: nested + 1, chained: 0 });
const along = ({ nested, chained }: Depth): Depth => ({ nested, chained: chained + 1 });

/** CO-RE's three relations between a local type and a target type. */
export class TypeComparison {
  private readonly local: Btf;
  private readonly target: Btf;
  // Types are shared, so without this a comparison could take time exponential in their number.
  private readonly known = new Map<string, boolean>();

  constructor(local: Btf, target: Btf) {
    this.local = local;
    this.target = target;
  }

  /** Whether a member of the target type may stand in for one of the local type. */
  fieldsAreCompatible(localId: number, targetId: number): boolean {
    let a = this.local.skipModifiers(localId);
    let b = this.target.skipModifiers(targetId);
    for (let steps = 0; a.kind === 'array' && b.kind === 'array'; steps++) {
      if (steps === BTF_LIMITS.chain) throw new Unresolvable('arrays are nested too deeply');
      a = this.local.skipModifiers(a.elementType);
      b = this.target.skipModifiers(b.elementType);
    }
    if (isComposite(a)) return isComposite(b);
    if (!haveSameKind(a, b)) return false;
    if (isEnum(a) || a.kind === 'fwd') return !a.name || !b.name || haveSameName(a, b);
    return a.kind === 'ptr' || a.kind === 'float' || arePlainInts(a, b);
  }

  /** The same shape, whatever the names, sizes and members. */
  areCompatible(localId: number, targetId: number, depth = TOP): boolean {
    return this.decide('compatible', localId, targetId, depth, (a, b) => {
      if (a.kind === 'ptr' && b.kind === 'ptr') return this.areCompatible(a.type, b.type, along(depth));
      if (a.kind === 'array' && b.kind === 'array') {
        return this.areCompatible(a.elementType, b.elementType, along(depth));
      }
      if (a.kind === 'func_proto' && b.kind === 'func_proto') {
        return (
          a.params.length === b.params.length &&
          a.params.every((param, i) => this.areCompatible(param.type, b.params[i].type, into(depth))) &&
          this.areCompatible(a.returnType, b.returnType, along(depth))
        );
      }
      if (a.kind === 'void' || isEnum(a) || declaresUnion(a) !== undefined) return haveSameKind(a, b);
      return arePlainInts(a, b);
    });
  }

  /** Everything that the local type declares is in the target, by name and with the same size and sign. */
  match(localId: number, targetId: number, behindPointer = false, depth = TOP): boolean {
    return this.decide(behindPointer ? 'pointee' : 'match', localId, targetId, depth, (a, b) => {
      if (!haveSameName(a, b)) return false;
      if (a.kind === 'ptr' && b.kind === 'ptr') return this.match(a.type, b.type, true, along(depth));
      if (a.kind === 'array' && b.kind === 'array') {
        return a.length === b.length && this.match(a.elementType, b.elementType, behindPointer, along(depth));
      }
      if (a.kind === 'func_proto' && b.kind === 'func_proto') {
        return (
          a.params.length === b.params.length &&
          a.params.every((param, i) =>
            this.match(param.type, b.params[i].type, behindPointer, into(depth)),
          ) &&
          this.match(a.returnType, b.returnType, behindPointer, along(depth))
        );
      }
      if (a.kind === 'int' && b.kind === 'int') return a.size === b.size && a.signed === b.signed;
      if (isEnum(a) && isEnum(b)) {
        if (a.size !== b.size || a.values.length > b.values.length) return false;
        const names = new Set(b.values.map((value) => essentialName(value.name)));
        return a.values.every((value) => names.has(essentialName(value.name)));
      }
      if (declaresUnion(a) === undefined) return a.kind === 'void' && b.kind === 'void';
      if (declaresUnion(a) !== declaresUnion(b)) return false;
      if (behindPointer) return true;
      return isComposite(a) && isComposite(b) ? this.membersMatch(a, b, depth) : a.kind === b.kind;
    });
  }

  private membersMatch(a: CompositeType, b: CompositeType, depth: Depth): boolean {
    if (a.members.length > b.members.length) return false;
    const typesByName = new Map<string, Set<number>>();
    for (const member of b.members) {
      const name = essentialName(member.name);
      typesByName.set(name, (typesByName.get(name) ?? new Set<number>()).add(member.type));
    }
    return a.members.every((member) => {
      for (const type of typesByName.get(essentialName(member.name)) ?? []) {
        if (this.match(member.type, type, false, into(depth))) return true;
      }
      return false;
    });
  }

  private decide(
    relation: string,
    localId: number,
    targetId: number,
    depth: Depth,
    compare: (a: ResolvedType, b: ResolvedType) => boolean,
  ): boolean {
    if (depth.nested >= MAX_DEPTH || depth.chained >= MAX_DEPTH)
      throw new Unresolvable('types are nested too deeply');
    const key = `${relation} ${localId} ${targetId}`;
    const answer =
      this.known.get(key) ?? compare(this.local.skipModifiers(localId), this.target.skipModifiers(targetId));
    this.known.set(key, answer);
    return answer;
  }
}

/**
 * Whether two types have the same shape, as libbpf requires of a kernel symbol and its declaration. Types that
 * are nested too deeply to compare are not compatible.
 */
export function typesAreCompatible(local: Btf, localId: number, target: Btf, targetId: number): boolean {
  if (!haveSameKind(local.type(localId), target.type(targetId))) return false;
  try {
    return new TypeComparison(local, target).areCompatible(localId, targetId);
  } catch (error) {
    if (error instanceof Unresolvable) return false;
    throw error;
  }
}

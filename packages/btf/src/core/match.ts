import type { Btf } from '../btf.js';
import { isComposite, isEnum } from '../kinds.js';
import type { BtfType, CompositeType, Member } from '../types.js';
import { haveSameName, TypeComparison } from './compare.js';
import { Unresolvable } from './failure.js';
import {
  isInBounds,
  MAX_ACCESS_LENGTH,
  requireSize,
  subjectOf,
  type CoreSpec,
  type CoreStep,
} from './spec.js';

/** A target type with the name and kind of the local one. */
export interface Candidate {
  readonly btf: Btf;
  readonly type: BtfType;
}

/** Repeats a local access in a candidate. Undefined when the candidate lacks what it asks about. */
export function matchSpec(
  local: CoreSpec,
  { btf, type }: Candidate,
  pointerSize: number,
): CoreSpec | undefined {
  const spec: CoreSpec = { kind: local.kind, btf, root: type, steps: [], indexes: [], bitOffset: 0 };
  const comparison = new TypeComparison(local.btf, btf);
  if (subjectOf(local.kind) === 'field') return matchField(local, spec, comparison, pointerSize);

  const wanted = local.enumerator;
  if (wanted) {
    const resolved = btf.skipModifiers(type.id);
    const enumerator = isEnum(resolved)
      ? resolved.values.find((value) => haveSameName(value, wanted))
      : undefined;
    return enumerator && { enumerator, ...spec };
  }
  const matches =
    local.kind === 'type_matches'
      ? comparison.match(local.root.id, type.id)
      : comparison.areCompatible(local.root.id, type.id);
  return matches ? spec : undefined;
}

function matchField(
  local: CoreSpec,
  start: CoreSpec,
  comparison: TypeComparison,
  pointerSize: number,
): CoreSpec | undefined {
  const { btf } = start;
  const steps: CoreStep[] = [];
  const indexes: number[] = [];
  let bitOffset = 0;
  let type = btf.skipModifiers(start.root.id);
  for (const step of local.steps) {
    if (step.kind === 'member') {
      const fits = (member: Member): boolean => comparison.fieldsAreCompatible(step.member.type, member.type);
      const found = findMember(
        { btf, name: step.member.name, fits, searched: new Set() },
        type,
        indexes.length,
      );
      if (!found) return undefined;
      steps.push({ kind: 'member', parent: found.parent, member: found.member });
      indexes.push(...found.indexes);
      bitOffset += found.bitOffset;
      type = btf.skipModifiers(found.member.type);
      continue;
    }
    if (steps.length > 0) {
      if (type.kind !== 'array' || !isInBounds(type, step.index, steps.at(-1))) return undefined;
      type = btf.skipModifiers(type.elementType);
    }
    checkDepth(indexes.length);
    steps.push({ kind: 'element', index: step.index, type: type.id });
    indexes.push(step.index);
    bitOffset += step.index * requireSize(btf, type.id, pointerSize) * 8;
  }
  return { ...start, steps, indexes, bitOffset: bitOffset >>> 0 };
}

function checkDepth(depth: number): void {
  if (depth >= MAX_ACCESS_LENGTH) throw new Unresolvable("the target's field is nested too deeply", 'E2BIG');
}

interface MemberSearch {
  readonly btf: Btf;
  readonly name: string;
  readonly fits: (member: Member) => boolean;
  readonly searched: Set<BtfType>;
}

interface FoundMember {
  readonly parent: CompositeType;
  readonly member: Member;
  readonly indexes: readonly number[];
  readonly bitOffset: number;
}

/** Looks through anonymous structs and unions too. */
function findMember(search: MemberSearch, parent: BtfType, depth: number): FoundMember | undefined {
  if (!isComposite(parent) || search.searched.has(parent)) return undefined;
  checkDepth(depth);
  search.searched.add(parent);
  const { members } = parent;
  for (let index = 0; index < members.length; index++) {
    const member = members[index];
    if (member.name === search.name) {
      return search.fits(member)
        ? { parent, member, indexes: [index], bitOffset: member.bitOffset }
        : undefined;
    }
    const inner = member.name
      ? undefined
      : findMember(search, search.btf.skipModifiers(member.type), depth + 1);
    if (inner)
      return { ...inner, indexes: [index, ...inner.indexes], bitOffset: member.bitOffset + inner.bitOffset };
  }
  return undefined;
}

import type { Btf } from '../btf.js';
import type { CoreRelocation } from '../ext.js';
import type { BtfType } from '../types.js';
import { haveSameKind } from './compare.js';
import { labelOf } from './describe.js';
import { Unresolvable, type CoreFailure } from './failure.js';
import { matchSpec, type Candidate } from './match.js';
import { measure, type Measure } from './measure.js';
import { parseSpec, type CoreSpec } from './spec.js';

/** The kernel that a program is relocated for. */
export interface CoreTarget {
  readonly vmlinux: Btf;
  /** The modules' split BTF. Called only for a name that `vmlinux` lacks. */
  readonly modules?: () => readonly Btf[];
  /** 8 unless given. */
  readonly pointerSize?: number;
}

export interface CoreValue {
  readonly outcome: 'resolved';
  readonly local: CoreSpec;
  /** Absent when nothing matched, which makes the value 0, and for a local type id. */
  readonly target?: CoreSpec;
  /** What to put in the instruction, as an unsigned 64-bit number. */
  readonly value: bigint;
  /** What the instruction must hold before that. Absent where compilers differ. */
  readonly expected?: bigint;
  /**
   * Present when the field's size differs, so that a load or store of it has to change its width. That is safe
   * for pointers and unsigned integers; otherwise such an instruction is to be poisoned.
   */
  readonly resize?: { readonly from: number; readonly to: number; readonly safe: boolean };
}

/** The target lacks the field or enumerator, so the instruction may stay only as dead code. */
export interface CorePoison {
  readonly outcome: 'poisoned';
  readonly local: CoreSpec;
}

export type CoreResult = CoreValue | CorePoison | CoreFailure;

interface Match {
  readonly candidate: Candidate;
  readonly spec: CoreSpec;
  readonly measured: Measure;
}

const flavoursByTarget = new WeakMap<Btf, Map<string, BtfType[]>>();

function candidatesIn(btf: Btf, local: BtfType, own: boolean): Candidate[] {
  const cache = flavoursByTarget.get(btf) ?? new Map<string, BtfType[]>();
  const flavours = cache.get(local.name) ?? btf.findFlavours(local.name, { own: true });
  // Only hits are kept, so that the cache cannot outgrow the target by much.
  if (flavours.length > 0) flavoursByTarget.set(btf, cache.set(local.name, flavours));
  const inherited = btf.base && !own ? candidatesIn(btf.base, local, false) : [];
  return inherited.concat(
    flavours.filter((type) => haveSameKind(type, local)).map((type) => ({ btf, type })),
  );
}

/**
 * Computes CO-RE relocations as libbpf 1.5 does. As there, a candidate type that fails one relocation while
 * another passes is dropped for the later ones: use one relocator per load, in the order of `.BTF.ext`.
 */
export class CoreRelocator {
  private readonly local: Btf;
  private readonly target: CoreTarget;
  private readonly candidates = new Map<number, readonly Candidate[]>();

  constructor(local: Btf, target: CoreTarget) {
    this.local = local;
    this.target = target;
  }

  /** Throws only a `BtfError`, for damaged types. */
  resolve(relocation: Omit<CoreRelocation, 'offset'>): CoreResult {
    try {
      return this.compute(this.parse(relocation));
    } catch (error) {
      if (error instanceof Unresolvable)
        return { outcome: 'failed', errno: error.errno, reason: error.message };
      throw error;
    }
  }

  private parse(relocation: Omit<CoreRelocation, 'offset'>): CoreSpec {
    const { typeId, kind, access } = relocation;
    if (!this.local.has(typeId)) throw new Unresolvable(`there is no type [${typeId}]`);
    const root = this.local.type(typeId);
    if (!root.name && kind !== 'type_id_local') {
      throw new Unresolvable(`target candidate search failed for ${labelOf(root)}: it has no name`);
    }
    try {
      return parseSpec(this.local, relocation);
    } catch (error) {
      if (!(error instanceof Unresolvable)) throw error;
      throw new Unresolvable(`parsing ${labelOf(root)} + ${access} failed: ${error.message}`);
    }
  }

  private compute(local: CoreSpec): CoreValue | CorePoison {
    const before = measure(local, { pointerSize: 8, bigEndian: this.local.bigEndian });
    if (local.kind === 'type_id_local') return { outcome: 'resolved', local, value: before.value };

    const expected = before.ambiguous ? undefined : before.value;
    const match = this.findMatch(local);
    if (match) {
      const { spec: target, measured } = match;
      return {
        outcome: 'resolved',
        local,
        target,
        value: measured.value,
        expected,
        resize: resize(before, measured),
      };
    }
    const answersZero = local.kind.startsWith('type_') || local.kind.endsWith('_exists');
    return answersZero ? { outcome: 'resolved', local, value: 0n, expected } : { outcome: 'poisoned', local };
  }

  private findMatch(local: CoreSpec): Match | undefined {
    const machine = { pointerSize: this.target.pointerSize ?? 8, bigEndian: this.local.bigEndian };
    const matches: Match[] = [];
    for (const candidate of this.candidatesFor(local.root)) {
      const spec = matchSpec(local, candidate, machine.pointerSize);
      if (!spec) continue;
      const match = { candidate, spec, measured: measure(spec, machine) };
      if (matches.length > 0) checkAgreement(matches[0], match);
      matches.push(match);
    }
    if (matches.length > 0)
      this.candidates.set(
        local.root.id,
        matches.map((match) => match.candidate),
      );
    return matches.at(0);
  }

  private candidatesFor(root: BtfType): readonly Candidate[] {
    let found = this.candidates.get(root.id);
    if (!found) {
      found = candidatesIn(this.target.vmlinux, root, false);
      if (found.length === 0)
        found = this.target.modules?.().flatMap((btf) => candidatesIn(btf, root, true)) ?? [];
      this.candidates.set(root.id, found);
    }
    return found;
  }
}

function checkAgreement(first: Match, other: Match): void {
  if (other.spec.bitOffset !== first.spec.bitOffset) {
    throw new Unresolvable(`field offset ambiguity: ${other.spec.bitOffset} != ${first.spec.bitOffset}`);
  }
  if (other.measured.value !== first.measured.value) {
    const values = `success ${other.measured.value} != success ${first.measured.value}`;
    throw new Unresolvable(`relocation decision ambiguity: ${values}`);
  }
}

function resize({ memory: before }: Measure, { memory: after }: Measure): CoreValue['resize'] {
  const from = before?.size ?? 0;
  const to = after?.size ?? 0;
  if (from === to) return undefined;
  const safe =
    [before, after].every((memory) => memory?.type.kind === 'ptr') ||
    [before, after].every((memory) => memory?.type.kind === 'int' && !memory.type.signed);
  return { from, to, safe };
}

import type { HelperName } from '@drybpf/isa';
import type { HelperSetModel, HelperSignature, Program } from '@drybpf/verifier';
import type { Condition } from '../conditions.js';
import { defineHelper, type HelperRow } from '../define.js';
import { helperTable } from '../helpers/index.js';
import { earlierSignature } from './earlier-signatures.js';

export interface Answer {
  readonly helper: string;
  readonly answer: boolean | HelperSignature;
}

export interface Conditional {
  readonly condition: Condition;
  readonly offers: Offers;
}

/** A table of the helpers that a program has. The first entry that applies to a helper decides. */
export type Offers = readonly (HelperName | Answer | Conditional | Offers)[];

export function when(condition: Condition, ...offers: Offers): Conditional {
  return { condition, offers };
}

/** The helper with a signature of its own. */
export function variant(helper: HelperName, changes: Partial<HelperRow>): Answer {
  const row = helperTable[helper];
  if (!row) throw new TypeError(`${helper} has no model`);
  return { helper, answer: defineHelper(helper, { ...row, ...changes }) };
}

/** Hides a helper that a later entry offers. */
export function without(helper: HelperName): Answer {
  return { helper, answer: false };
}

interface Candidate {
  readonly conditions: readonly Condition[];
  readonly answer: Answer['answer'];
}

type Candidates = Map<string, Candidate[]>;

function collect(offers: Offers, conditions: readonly Condition[], found: Candidates): Candidates {
  for (const offer of offers) {
    const entry = typeof offer === 'string' ? { helper: offer, answer: true } : offer;
    if ('helper' in entry)
      found.set(entry.helper, [...(found.get(entry.helper) ?? []), { conditions, answer: entry.answer }]);
    else if ('condition' in entry) collect(entry.offers, [...conditions, entry.condition], found);
    else collect(entry, conditions, found);
  }
  return found;
}

/** The table is indexed on first use, and a condition is tested only for the helpers under it. */
export function defineHelperSet(name: string, offers: Offers): HelperSetModel {
  let candidates: Candidates | undefined;
  return {
    kind: 'helper-set',
    name,
    lookup(helper: string, program: Program): boolean | HelperSignature {
      candidates ??= collect(offers, [], new Map());
      const applies = ({ conditions }: Candidate): boolean => conditions.every((holds) => holds(program));
      const answer = candidates.get(helper)?.find(applies)?.answer ?? false;
      return answer && earlierSignature(helper, answer, program.kernel.behaviours);
    },
  };
}

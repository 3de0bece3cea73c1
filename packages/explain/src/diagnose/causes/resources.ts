// Where a reference or a critical section began.
import type { Sections } from '@drybpf/verifier';
import { isBranch } from '../../program/blocks.js';
import { either } from '../../render/text.js';
import { slotIndex, slotThrough } from '../../trace/place.js';
import type { Case, Transition } from '../case.js';
import { type Clue, clue, type Finding } from '../rule.js';

const RELEASERS: readonly (readonly [acquirer: RegExp, releasers: readonly string[]])[] = [
  [/^bpf_ringbuf_reserve$/, ['bpf_ringbuf_submit', 'bpf_ringbuf_discard']],
  [/^bpf_ringbuf_reserve_dynptr$/, ['bpf_ringbuf_submit_dynptr', 'bpf_ringbuf_discard_dynptr']],
  [/^bpf_skc?_lookup_.*/, ['bpf_sk_release']],
  [/^(bpf_iter_.*)_new$/, ['$1_destroy']],
  [/^bpf_(obj_new|refcount_acquire|list_pop|rbtree_remove).*/, ['bpf_obj_drop']],
  [/^bpf_percpu_obj_new.*/, ['bpf_percpu_obj_drop']],
  [/^bpf_(task|cgroup|cpumask|crypto_ctx)_.*/, ['bpf_$1_release']],
  [/^bpf_(skb|xdp)_ct_.*/, ['bpf_ct_release']],
  [/^bpf_lookup_.*_key$/, ['bpf_key_put']],
  [/^bpf_get_task_exe_file$/, ['bpf_put_file']],
  [/^scx_bpf_get_idle_.*/, ['scx_bpf_put_idle_cpumask']],
  [/^scx_bpf_get_.*_cpumask$/, ['scx_bpf_put_cpumask']],
  [/^scx_bpf_task_cgroup$/, ['bpf_cgroup_release']],
];

function releasersOf(acquirer: string): string {
  const found = RELEASERS.find(([pattern]) => pattern.test(acquirer));
  return found ? either(found[1].map((name) => acquirer.replace(found[0], name))) : 'its release function';
}

/** The last decision between a step and the rejection, which is usually the early return. */
function lastBranchSince(evidence: Case, since: Transition | undefined): Clue[] {
  const branch = evidence.findLast(({ instruction }) => isBranch(instruction));
  return since && branch && branch.index > since.index
    ? clue(branch, 'the path goes on from this branch, still holding it')
    : [];
}

export function leakedReference(evidence: Case): Partial<Finding> {
  const insn = evidence.number('acquiredAt');
  const id = evidence.number('reference');
  const holds = ({ frames }: Transition['state']): boolean =>
    frames.some(({ references }) => references.some((reference) => reference.id === id));
  const step = evidence.findLast(({ state, next }) => holds(next) && !holds(state));
  const acquirer = evidence.calleeAt(insn);
  const onFailure = /_new$|_dynptr$/.test(acquirer) ? ` That holds even when ${acquirer} fails.` : '';
  return {
    title: `what ${acquirer} acquired is not released on every path`,
    clues: [...clue(step ?? { index: 0, insn }, 'acquired here'), ...lastBranchSince(evidence, step)],
    help: `Call ${releasersOf(acquirer)} on every path from there to the end, early returns included.${onFailure}`,
  };
}

const SECTIONS = [
  {
    isIn: ({ lock }: Sections) => lock !== undefined,
    begins: 'the lock is taken here',
    name: 'lock',
    end: 'bpf_spin_unlock',
  },
  {
    isIn: ({ rcu }: Sections) => rcu,
    begins: 'the RCU section begins here',
    name: 'rcu',
    end: 'bpf_rcu_read_unlock',
  },
  {
    isIn: ({ preemption }: Sections) => preemption > 0,
    begins: 'preemption is disabled here',
    name: 'preemption',
    end: 'bpf_preempt_enable',
  },
  {
    isIn: ({ interrupts }: Sections) => interrupts !== undefined,
    begins: 'interrupts are disabled here',
    name: 'interrupts',
    end: 'bpf_local_irq_restore',
  },
] as const;

function openSection(evidence: Case): (typeof SECTIONS)[number] | undefined {
  const sections = evidence.rejection.state?.sections;
  const open = SECTIONS.filter(({ isIn }) => sections && isIn(sections));
  return open.find(({ name }) => name === evidence.text('section')) ?? open.at(0);
}

/** The call that would end the critical section that the path is in. */
export const sectionEnd = (evidence: Case): string => openSection(evidence)?.end ?? 'the unlock';

function sectionStart(evidence: Case): Transition | undefined {
  const section = openSection(evidence);
  return (
    section &&
    evidence.findLast(({ state, next }) => section.isIn(next.sections) && !section.isIn(state.sections))
  );
}

export function insideSection(evidence: Case): { clues: Clue[] } {
  return { clues: clue(sectionStart(evidence), openSection(evidence)?.begins ?? '') };
}

export function leftInSection(evidence: Case): Partial<Finding> {
  return { clues: [...insideSection(evidence).clues, ...lastBranchSince(evidence, sectionStart(evidence))] };
}

/** The bytes of a dynptr or an iterator are set, but not for the program to see. */
export function readOfStackObject(evidence: Case): Partial<Finding> {
  const pointer = evidence.value ?? evidence.valueOf(evidence.instruction?.src ?? 0);
  const frame = pointer && evidence.state?.frames.at(pointer.target.frame);
  const kind = frame?.stack.at(slotIndex(evidence.number('off')))?.object?.kind;
  if (kind !== 'dynptr' && kind !== 'iterator') return {};
  return {
    code: `invalid-${kind}`,
    title: `the bytes of ${kind === 'dynptr' ? 'a' : 'an'} ${kind} cannot be read`,
    help: `Use the ${kind} only through its own functions. Do not copy it, and keep it out of any buffer that a helper is given.`,
  };
}

/** The step that ended the dynptr or the iterator that an argument points to. */
export function endedStackObject(evidence: Case): Partial<Finding> {
  const place = evidence.value && slotThrough(evidence.value, 0);
  if (place?.slot === undefined) return {};
  const isLive = ({ frames }: Transition['state']): boolean =>
    frames.at(place.frame)?.stack.at(place.slot)?.object !== undefined;
  const end = evidence.findLast(({ state, next }) => isLive(state) !== isLive(next));
  if (!end) return { label: 'nothing on this path has initialised it' };
  return { clues: clue(end, isLive(end.next) ? 'it is initialised here' : 'it stops being valid here') };
}

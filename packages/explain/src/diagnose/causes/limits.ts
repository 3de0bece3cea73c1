// What used up the verifier's budget, or the stack.
import { profileProgram } from '../../profile/profile.js';
import { describeChain } from '../../profile/stack.js';
import { count, grouped, percent, placeText } from '../../render/text.js';
import type { Case } from '../case.js';
import { type Clue, clue, type Finding } from '../rule.js';

const MAX_CAUSES = 2;
const PROFILE = '`drybpf profile` shows the whole picture.';

export function spentBudget({ report, options }: Case): Partial<Finding> {
  const { total, loops, functions, pruning } = profileProgram(report, options);
  const notes = functions
    .slice(0, functions.length > 1 ? 1 : 0)
    .map(({ name, visits }) => `${percent(visits, total)} of the work is in ${name}.`);
  const point = pruning.at(0);
  const causes = point?.causes.slice(0, MAX_CAUSES) ?? [];
  if (point)
    notes.push(
      `At ${placeText(point)}, ${count(point.misses, 'comparison')} with earlier states failed, mostly on ${causes.map(({ name }) => name).join(' and ')}.`,
    );
  const clues = causes.flatMap(({ name, setAt }): Clue[] =>
    setAt
      ? [
          {
            index: setAt.insn,
            insn: setAt.insn,
            message: `this sets ${name}, which keeps paths from merging`,
          },
        ]
      : [],
  );
  // Of the nested loops that have most of the work, the one that goes round most.
  const loop = loops
    .filter(({ visits }) => visits > total / 2)
    .sort((a, b) => b.rounds - a.rounds)
    .at(0);
  if (!loop)
    return {
      notes,
      clues,
      insn: point?.insn,
      label: point && 'paths meet here, and do not merge',
      help: `Move a costly part into a global (not static) \`__noinline\` function, which is verified only once. ${PROFILE}`,
    };
  return {
    notes,
    clues,
    insn: loop.insn,
    label: `this loop takes ${percent(loop.visits, total)} of the work, in ${grouped(loop.rounds)} rounds`,
    help: `The verifier walks every round of a plain loop. Give the loop a smaller constant bound, or use bpf_loop or bpf_for, whose body is not walked once for each round. ${PROFILE}`,
  };
}

export function stackUse(evidence: Case): Partial<Finding> {
  const subprograms = evidence.report.statistics?.subprograms ?? [];
  const chain = evidence
    .text('chain')
    .split(',')
    .flatMap((index) => subprograms.at(Number(index)) ?? []);
  const frames = describeChain(evidence.listing, chain);
  const largest = frames.toSorted((a, b) => b.counted - a.counted).at(0);
  if (!largest) return {};
  const adds = (index: number): string =>
    `${frames[index].function} adds ${count(frames[index].counted, 'byte')}`;
  const sum = frames.map((frame) => `${frame.function} (${frame.counted})`).join(' + ');
  return {
    label: adds(frames.length - 1),
    clues: frames
      .slice(0, -1)
      .flatMap(({ calledAt }, index) => clue(calledAt && { index, insn: calledAt.insn }, adds(index))),
    notes: [
      `${sum} = ${frames.reduce((total, { counted }) => total + counted, 0)} bytes, each rounded up to 16.`,
    ],
    help: `Shrink the local variables of ${largest.function}: keep large buffers in a per-CPU array map, or share one through a pointer.`,
  };
}

/** The last branch before the state repeated is the one that fails to end the loop. */
export function endlessLoop(evidence: Case): Partial<Finding> {
  const jump = evidence.findLast(() => true);
  return {
    clues: jump?.insn === evidence.rejection.insn ? [] : clue(jump, 'the loop goes round again from here'),
  };
}

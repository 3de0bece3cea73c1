import { describeRegister, describeSlot, type FrameSnapshot, RegType } from '@drybpf/verifier';
import type { FrameView, TracedPath, ValueView } from '../api/path.js';
import type { ExplainOptions, VerifierReport } from '../api/report.js';
import { Listing } from '../program/listing.js';
import { slotName } from './place.js';
import { recordTrail } from './trail.js';

type Texts = readonly (string | undefined)[];

function registerTexts({ registers, activation }: FrameSnapshot): Texts {
  return registers.map((register) =>
    register.type === RegType.uninitialized ? undefined : describeRegister(register, activation.index),
  );
}

function slotTexts({ stack, activation }: FrameSnapshot): Texts {
  return stack.map((slot) => describeSlot(slot, activation.index));
}

function viewValues(now: Texts, before: Texts | undefined, nameOf: (index: number) => string): ValueView[] {
  return now.flatMap((text, index) =>
    text === undefined
      ? []
      : { name: nameOf(index), text, changed: before !== undefined && before[index] !== text },
  );
}

function viewFrame(name: string, frame: FrameSnapshot, before: FrameSnapshot | undefined): FrameView {
  return {
    function: name,
    registers: viewValues(registerTexts(frame), before && registerTexts(before), (index) => `r${index}`),
    stack: viewValues(slotTexts(frame), before && slotTexts(before), slotName),
    references: frame.references.map(({ id, insn }) => ({ id, insn })),
  };
}

/** Verifies the program again, and keeps the last path: for a rejection, the one that failed. */
export function tracePath(report: VerifierReport, options: ExplainOptions): TracedPath {
  const listing = new Listing(report, options);
  const trail = recordTrail(report, options);
  const { insns } = trail;
  return {
    insns,
    step(index) {
      if (!(index in insns)) throw new RangeError(`there is no step ${index} in a path of ${insns.length}`);
      const before = trail.stateAt(index - 1)?.frames;
      const frames = trail.stateAt(index)?.frames.map((frame, depth, all) => {
        const insn = all.at(depth + 1)?.activation.callSite ?? insns[index];
        return viewFrame(listing.labelAt(insn), frame, before?.at(depth));
      });
      return { ...listing.site(insns[index]), frames };
    },
  };
}

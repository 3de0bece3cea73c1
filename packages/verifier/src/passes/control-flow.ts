// A depth-first walk of the control-flow graph. It finds dead code and, where loops are forbidden, loops;
// and it notes where paths meet.
import {
  isJump,
  isMayGoto,
  isSubprogramCall,
  isSubprogramLoad,
  isWideLoad,
  JumpOp,
  jumpOffset,
  opOf,
} from '@drybpf/isa';
import { type Code, Note } from '../environment/code.js';
import type { Env } from '../environment/env.js';
import { subprogramAt } from '../environment/subprogram.js';

const NO_EDGE = -2;
const LANDING = Note.prunePoint | Note.jumpPoint;
const LOOP_HEAD = Note.prunePoint | Note.forcesCheckpoint;

/** An instruction's progress: how many of its two edges have been followed, between unseen and finished. */
const Progress = { unseen: 0, entered: 1, afterFirst: 2, afterSecond: 3, finished: 4 } as const;

function noteCall({ code, behaviours }: Env, insn: number): void {
  const traits = code.traitsOf(insn);
  const repeats = behaviours.repeatsCallbacks || code.kfuncs.has(insn);
  if (traits?.callback)
    code.notes[insn] |= traits.callback.async
      ? Note.prunePoint
      : (repeats ? LOOP_HEAD | Note.jumpPoint : 0) | Note.callsCallback;
  if (traits?.changesPacket) subprogramAt(code.subprograms, insn).changesPacket = true;
  if (code.kfuncs.get(insn)?.traits?.iterator === 'next') code.notes[insn] |= LOOP_HEAD;
}

/** Where control goes when nothing is decided: the next instruction, or the target of a `goto`. */
function firstEdge(env: Env, insn: number): number {
  const { code } = env;
  const instruction = code.instructions[insn];
  const op = isJump(instruction) ? opOf(instruction) : undefined;
  if (op === JumpOp.EXIT) return NO_EDGE;
  const next = insn + (op === JumpOp.JA ? 1 + jumpOffset(instruction) : isWideLoad(instruction) ? 2 : 1);
  if (op === JumpOp.JA) code.notes[next] |= LANDING | Note.jumpTarget;
  else if (op === JumpOp.CALL || isSubprogramLoad(instruction)) {
    code.notes[next] |= LANDING;
    if (op === JumpOp.CALL) noteCall(env, insn);
  } else if (op !== undefined) code.notes[insn] |= isMayGoto(instruction) ? LOOP_HEAD : Note.prunePoint;
  return next;
}

function entersSubprogram({ instructions }: Code, insn: number): boolean {
  return isSubprogramCall(instructions[insn]) || isSubprogramLoad(instructions[insn]);
}

/** The target of a conditional jump, a call, or a callback's load. */
function secondEdge(code: Code, insn: number): number {
  const instruction = code.instructions[insn];
  const op = opOf(instruction);
  const isConditional = isJump(instruction) && op !== JumpOp.JA && op !== JumpOp.CALL && op !== JumpOp.EXIT;
  if (!isConditional && !entersSubprogram(code, insn)) return NO_EDGE;
  const target = insn + 1 + (isConditional ? instruction.off : instruction.imm);
  code.notes[insn] |= Note.prunePoint;
  code.notes[target] |= LANDING | Note.jumpTarget;
  return target;
}

function mayCloseLoop({ code, privileged, behaviours }: Env, insn: number, stage: number): boolean {
  if (!privileged || behaviours.allowsAnyBackEdge) return privileged;
  const instruction = code.instructions[insn];
  return isJump(instruction) ? opOf(instruction) !== JumpOp.CALL : stage === Progress.afterFirst;
}

function walk(env: Env, progress: Uint8Array, start: number): void {
  const { code, output } = env;
  const path = [start];
  progress[start] = Progress.entered;
  while (path.length > 0) {
    const insn = path[path.length - 1];
    const stage = progress[insn]++;
    if (stage === Progress.afterSecond) {
      if (entersSubprogram(code, insn) && code.calleeOf(insn).changesPacket)
        subprogramAt(code.subprograms, insn).changesPacket = true;
      path.pop();
      continue;
    }
    const target = stage === Progress.entered ? firstEdge(env, insn) : secondEdge(code, insn);
    if (target === NO_EDGE || progress[target] === Progress.finished) continue;
    if (progress[target] === Progress.unseen) {
      progress[target] = Progress.entered;
      path.push(target);
    } else if (!mayCloseLoop(env, insn, stage)) {
      output.sourceLine(insn, `${insn}: `);
      output.sourceLine(target, `${target}: `);
      env.rejectAt(insn, 'unprivileged-loop', 'EINVAL', `back-edge from insn ${insn} to ${target}`, {
        target,
      });
    }
  }
}

export function checkControlFlow(env: Env): void {
  const { instructions, subprograms } = env.code;
  const progress = new Uint8Array(instructions.length);
  walk(env, progress, 0);
  const exceptionCallback = subprograms.find(({ isExceptionCallback }) => isExceptionCallback);
  if (exceptionCallback) walk(env, progress, exceptionCallback.start);

  for (let insn = 0; insn < instructions.length; insn++) {
    if (progress[insn] !== Progress.finished)
      env.rejectAt(insn, 'unreachable-instruction', 'EINVAL', `unreachable insn ${insn}`);
    if (isWideLoad(instructions[insn]) && progress[++insn] !== Progress.unseen)
      env.rejectAt(insn - 1, 'invalid-jump', 'EINVAL', `jump into the middle of ldimm64 insn ${insn - 1}`);
  }
}

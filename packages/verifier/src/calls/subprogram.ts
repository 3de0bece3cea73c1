import type { Env } from '../environment/env.js';
import type { Rejected } from '../environment/outcomes.js';
import type { Subprogram } from '../environment/subprogram.js';
import { Frame, MAX_FRAMES } from '../state/frame.js';
import { UNKNOWN_SCALAR } from '../state/register.js';
import type { State } from '../state/state.js';
import { clobberCallerSaved, LAST_ARGUMENT } from '../tracking/operands.js';
import { invalidatePacket } from '../tracking/references.js';
import { checkMayCallGlobal } from './global-calls.js';
import { matchArguments } from './subprogram-arguments.js';

function checkRoomForFrame(env: Env, index: number): void {
  if (index >= MAX_FRAMES)
    env.reject('call-stack-too-deep', 'E2BIG', `the call stack of ${index + 1} frames is too deep`, {
      limit: MAX_FRAMES,
    });
}

/** Logs the frame that was just entered, after its caller. */
export function logCall(env: Env): void {
  const {
    output,
    state: { frames },
  } = env;
  if (output.traces)
    env.log(`caller:\n${output.frameText(frames[frames.length - 2])}callee:\n${output.frameText(env.frame)}`);
}

/** Adds a frame for a call at the current instruction. */
export function pushFrame(
  env: Env,
  state: State,
  subprogram: Subprogram,
  role: 'function' | 'callback',
): Frame {
  const index = state.frames.length;
  checkRoomForFrame(env, index);
  const activation = { index, subprogram: subprogram.index, callSite: env.insn, role, asyncDepth: 0 };
  const frame = Frame.enter(activation, state.frame.references);
  state.frames.push(frame);
  env.output.touched.setAll(true);
  return frame;
}

/** A global function is verified on its own, so a call only has to fit its prototype. */
function callGlobal(env: Env, subprogram: Subprogram, mismatch: Rejected | undefined): void {
  const { index, name: callee } = subprogram;
  checkMayCallGlobal(env, subprogram);
  const { verifiesGlobalsLazily, tracksPacketChanges } = env.behaviours;
  const label = verifiesGlobalsLazily ? `${index} ('${callee}')` : index;
  if (mismatch)
    env.extend(mismatch, `Caller passes invalid args into func#${label}`, undefined, {
      callee,
    });
  if (verifiesGlobalsLazily) env.log(`Func#${label} is global and assumed valid.\n`);
  else if (env.output.traces) env.log(`Func#${label} is global and valid. Skipping.\n`);
  if (subprogram.changesPacket && tracksPacketChanges) invalidatePacket(env);
  subprogram.isCalled = true;
  clobberCallerSaved(env);
  env.frame.registers[0] = UNKNOWN_SCALAR;
}

/** Gives the instruction to go on at. */
export function callSubprogram(env: Env): number {
  const { state, frame: caller } = env;
  const subprogram = env.code.calleeOf(env.insn);
  if (!env.behaviours.repeatsCallbacks) checkRoomForFrame(env, state.frames.length);
  const mismatch = matchArguments(env, subprogram);
  if (subprogram.isGlobal) {
    callGlobal(env, subprogram, mismatch);
    return env.insn + 1;
  }

  const callee = pushFrame(env, state, subprogram, 'function');
  for (let register = 1; register <= LAST_ARGUMENT; register++)
    callee.registers[register] = caller.registers[register];
  callee.marks.inheritArguments(caller.marks);
  clobberCallerSaved(env, caller);
  env.follow(state);
  logCall(env);
  return subprogram.start;
}

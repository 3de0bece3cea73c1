import type { Env } from '../environment/env.js';
import type { Rejected } from '../environment/outcomes.js';
import type { Subprogram } from '../environment/subprogram.js';
import { Frame, MAX_FRAMES } from '../state/frame.js';
import { UNKNOWN_SCALAR } from '../state/register.js';
import type { State } from '../state/state.js';
import { clobberCallerSaved, LAST_ARGUMENT } from '../tracking/operands.js';
import { invalidatePacket } from '../tracking/references.js';
import { matchArguments } from './subprogram-arguments.js';

/** Adds a frame for a call at the current instruction. */
export function pushFrame(
  env: Env,
  state: State,
  subprogram: Subprogram,
  role: 'function' | 'callback',
): Frame {
  const index = state.frames.length;
  if (index >= MAX_FRAMES)
    env.reject('call-stack-too-deep', 'E2BIG', `the call stack of ${index + 1} frames is too deep`, {
      limit: MAX_FRAMES,
    });
  const activation = { index, subprogram: subprogram.index, callSite: env.insn, role, asyncDepth: 0 };
  const frame = Frame.enter(activation, state.frame.references);
  state.frames.push(frame);
  env.output.touched.setAll(true);
  return frame;
}

/** A global function is verified on its own, so a call only has to fit its prototype. */
function callGlobal(env: Env, subprogram: Subprogram, mismatch: Rejected | undefined): void {
  const { index, name: callee } = subprogram;
  const { lock, preemption } = env.state.sections;
  if (lock || preemption > 0) {
    const when = lock ? 'while holding a lock' : 'with preemption disabled';
    const message = `global function calls are not allowed ${when},\nuse static function instead`;
    env.reject('global-call-in-critical-section', 'EINVAL', message, { callee });
  }
  if (mismatch)
    env.extend(mismatch, `Caller passes invalid args into func#${index} ('${callee}')`, undefined, {
      callee,
    });
  env.log(`Func#${index} ('${callee}') is global and assumed valid.\n`);
  if (subprogram.changesPacket) invalidatePacket(env);
  subprogram.isCalled = true;
  clobberCallerSaved(env);
  env.frame.registers[0] = UNKNOWN_SCALAR;
}

/** Gives the instruction to go on at. */
export function callSubprogram(env: Env): number {
  const { state, frame: caller, output } = env;
  const subprogram = env.code.calleeOf(env.insn);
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
  if (output.traces) env.log(`caller:\n${output.frameText(caller)}callee:\n${output.frameText(callee)}`);
  return subprogram.start;
}

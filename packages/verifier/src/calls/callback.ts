import type { CallbackRules } from '../contracts/call.js';
import type { Call } from '../contracts/models.js';
import type { Env } from '../environment/env.js';
import type { Subprogram } from '../environment/subprogram.js';
import { enqueue, fork } from '../explore/queue.js';
import { Frame, NO_CALL_SITE } from '../state/frame.js';
import { NO_SECTIONS, State } from '../state/state.js';
import { ARGUMENTS } from '../tracking/backtrack.js';
import { matchArguments } from './subprogram-arguments.js';
import { pushFrame } from './subprogram.js';

/** It starts a path of its own, which shares nothing with the one that set it up. */
function queueAsync(env: Env, subprogram: Subprogram, sleepable: boolean): Frame {
  const { frames, historyEnd, steps } = env.state;
  const asyncDepth = frames[0].activation.asyncDepth + 1;
  const frame = Frame.enter({
    index: 0,
    subprogram: subprogram.index,
    callSite: NO_CALL_SITE,
    role: 'async-callback',
    asyncDepth,
  });
  const state = new State([frame], { ...NO_SECTIONS, sleepable });
  state.historyStart = state.historyEnd = historyEnd;
  state.steps = steps;
  subprogram.isAsyncCallback = true;
  enqueue(env, state, subprogram.start, ' for async cb');
  env.output.touched.setAll(true);
  return frame;
}

/** It returns to the call itself, which may then run it again: so it is verified for any number of runs. */
function queueSync(env: Env, subprogram: Subprogram): Frame {
  const state = fork(env, subprogram.start);
  state.callbackRuns++;
  state.frame.callbackDepth++;
  env.frame.callbackDepth = 0;
  return pushFrame(env, state, subprogram, 'callback');
}

function passArguments(call: Call, rules: CallbackRules<Call>, caller: Frame, callee: Frame): void {
  rules.arguments(call).forEach((argument, index) => {
    const isPassedOn = typeof argument === 'number';
    callee.registers[index + 1] = isPassedOn ? caller.registers[argument] : argument;
    if (isPassedOn && !rules.async) callee.marks.inherit(index + 1, caller.marks, argument);
  });
}

/** Queues the path on which the callback runs. The current path goes on as if it did not. */
export function queueCallback(env: Env, call: Call, rules: CallbackRules<Call>): void {
  const caller = env.frame;
  if (rules.runs && !rules.runs(call)) {
    caller.callbackDepth = 0;
    return;
  }
  const subprogram = env.code.subprograms[call.callback ?? 0];
  matchArguments(env, subprogram);
  subprogram.isCallback = true;
  const callee = rules.async
    ? queueAsync(env, subprogram, rules.sleepable ?? false)
    : queueSync(env, subprogram);
  passArguments(call, rules, caller, callee);
}

/**
 * As `queueCallback`, for a helper. Without `repeatsCallbacks` the callback instead runs exactly once, on the
 * current path: this then adds its frame, which the caller is still to enter, and gives its subprogram.
 */
export function startCallback(env: Env, call: Call, rules: CallbackRules<Call>): Subprogram | undefined {
  if (env.behaviours.repeatsCallbacks || rules.async) {
    queueCallback(env, call, rules);
    return undefined;
  }
  const subprogram = env.code.subprograms[call.callback ?? 0];
  const callee = pushFrame(env, env.state, subprogram, 'callback');
  matchArguments(env, subprogram);
  subprogram.isCallback = true;
  passArguments(call, rules, env.frame, callee);
  // The kernel counts the arguments as the callback's own writes.
  callee.marks.written |= ARGUMENTS;
  return subprogram;
}

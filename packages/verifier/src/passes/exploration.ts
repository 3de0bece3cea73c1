// The main loop: every path through a function that is verified on its own.
import { isExit } from '@drybpf/isa';
import { parametersOf } from '../calls/parameters.js';
import { assumedArgument } from '../calls/subprogram-arguments.js';
import { matchPrototype } from '../calls/untagged-arguments.js';
import { Note } from '../environment/code.js';
import type { Env } from '../environment/env.js';
import { attempt } from '../environment/outcomes.js';
import type { Subprogram } from '../environment/subprogram.js';
import { Pruner } from '../explore/pruning.js';
import { nextPath } from '../explore/queue.js';
import { PATH_ENDS } from '../instructions/control.js';
import { runInstruction } from '../instructions/run.js';
import { Frame, NO_CALL_SITE } from '../state/frame.js';
import { RegType } from '../state/register-type.js';
import { pointer } from '../state/register.js';
import { NO_SECTIONS, State } from '../state/state.js';
import { acquireArguments } from '../tracking/references.js';

export const MAX_INSNS = 1_000_000;

function arrival({ previousInsn, insn, state }: Env): string {
  return `\nfrom ${previousInsn} to ${insn}${state.speculative ? ' (speculative execution)' : ''}:`;
}

function traceInstruction(env: Env, hasArrived: boolean): void {
  const { output, insn, frame } = env;
  if (hasArrived && output.details) env.log(arrival(env) + output.frameText(frame));
  if (output.touched.any) output.changes(insn, frame);
  output.sourceLine(insn);
  output.instruction(insn, env.code.print(insn));
}

function explorePaths(env: Env): void {
  const { counters, history, output, observer } = env;
  const { instructions, notes } = env.code;
  const pruner = new Pruner(env);
  const snapshot = env.snapshot.bind(env);
  // The path was resumed or has returned from a call, and the log has not said so yet.
  let hasArrived = false;

  for (;;) {
    const { insn, state } = env;
    const instruction = instructions[insn];
    const note = notes[insn];
    if (++counters.insns > MAX_INSNS)
      env.reject('too-complex', 'E2BIG', `BPF program is too large. Processed ${counters.insns} insn`, {
        limit: MAX_INSNS,
      });
    observer?.step?.(insn, state.steps++, snapshot);
    history.open = -1;
    state.lastInsn = env.previousInsn;

    let next = PATH_ENDS;
    if (note & Note.prunePoint && pruner.prunes()) {
      if (output.traces) env.log(`${hasArrived ? arrival(env) : `${insn}:`} safe\n`);
    } else {
      if (note & Note.jumpPoint) env.record(0);
      if (output.traces) traceInstruction(env, hasArrived);
      if (!state.speculative) notes[insn] = note | Note.seen;
      next = runInstruction(env, instruction);
      // Level 1 never logs an arrival, so there it stays pending.
      if (output.traces) hasArrived = isExit(instruction) || (hasArrived && !output.details);
    }

    if (next !== PATH_ENDS) {
      env.previousInsn = insn;
      env.insn = next;
      continue;
    }
    output.touched.setAll(true);
    if (!nextPath(env)) return;
    hasArrived = true;
  }
}

/** Gives a function the arguments that its prototype promises. */
function assumeArguments(env: Env, subprogram: Subprogram): void {
  if (env.behaviours.verifiesGlobalsLazily || env.output.traces)
    env.log(`Validating ${subprogram.name}() func#${subprogram.index}...\n`);
  const parameters = parametersOf(env, subprogram);
  if (subprogram.isExceptionCallback && (parameters.length !== 1 || parameters[0].kind !== 'scalar'))
    env.reject('exception-callback', 'EINVAL', 'exception cb only supports single integer argument', {
      callee: subprogram.name,
    });
  // Such a kernel spends an id on each pointer to memory before it gives them their own.
  if (!env.behaviours.hasArgumentTags)
    env.lastId += parameters.filter(({ kind }) => kind === 'memory').length;
  parameters.forEach((parameter, index) => {
    env.frame.registers[index + 1] = assumedArgument(env, parameter);
  });
}

/** A program gets the context, whatever its prototype says. The kernel only notes whether the two agree. */
function passContext(env: Env, main: Subprogram): void {
  env.frame.registers[1] = pointer(RegType.context);
  if (!env.behaviours.hasArgumentTags)
    main.isUnreliable =
      attempt(() => {
        matchPrototype(env, main, false);
      }) !== undefined;
  else if (main.func) {
    attempt(() => parametersOf(env, main));
    main.isUnreliable = main.parameters?.length !== 1 || main.parameters[0].kind !== 'context';
  }
}

function verifyFunction(env: Env, subprogram: Subprogram): void {
  const { index, start, isExceptionCallback } = subprogram;
  const role = isExceptionCallback ? 'exception-callback' : 'function';
  const state = new State(
    [Frame.enter({ index: 0, subprogram: index, callSite: NO_CALL_SITE, role, asyncDepth: 0 })],
    NO_SECTIONS,
  );
  state.firstInsn = env.insn = start;
  env.previousInsn = -1;
  env.follow(state);
  env.checkpoints = new Array<State | null>(env.code.instructions.length).fill(null);
  env.counters.stateBytes = 0;
  env.output.forgetSourceLine();
  env.output.touched.setAll(true);

  env.isExploring = true;
  if (index > 0 || env.program.attachment.actsAs) assumeArguments(env, subprogram);
  else passContext(env, subprogram);
  if (index === 0) acquireArguments(env);
  explorePaths(env);
  env.isExploring = false;
  if (!env.output.details) env.output.buffer.rewind(0);
}

function verifyGlobal(env: Env, subprogram: Subprogram): void {
  verifyFunction(env, subprogram);
  subprogram.isVerified = true;
  const name = env.behaviours.verifiesGlobalsLazily ? ` ('${subprogram.name}')` : '';
  if (env.output.traces)
    env.log(`Func#${subprogram.index}${name} is safe for any args that match its prototype\n`);
}

/** Verifies the main function, then each global one that turns out to be called; or else all of those first. */
export function explore(env: Env): void {
  const [main, ...others] = env.code.subprograms;
  if (!env.behaviours.verifiesGlobalsLazily)
    for (const subprogram of others) if (subprogram.isGlobal) verifyGlobal(env, subprogram);
  verifyFunction(env, main);
  const isDue = ({ isGlobal, isCalled, isExceptionCallback, isVerified }: Subprogram): boolean =>
    isGlobal && (isCalled || isExceptionCallback) && !isVerified;
  while (others.some(isDue)) {
    for (const subprogram of others) {
      if (isDue(subprogram)) verifyGlobal(env, subprogram);
    }
  }
}

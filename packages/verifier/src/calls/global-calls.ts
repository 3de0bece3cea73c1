// Where a global function may be called. It is verified on its own, outside any critical section.
import { helperName, isHelperCall, isSubprogramCall, isSubprogramLoad } from '@drybpf/isa';
import type { Env } from '../environment/env.js';
import type { Subprogram } from '../environment/subprogram.js';
import { sleeplessSection } from './sections.js';

const sleepers = new WeakMap<Subprogram, boolean>();

function sleepsAt({ code, program }: Env, insn: number): boolean {
  const instruction = code.instructions[insn];
  if (!isHelperCall(instruction)) return code.kfuncs.get(insn)?.traits?.sleepable === true;
  const name = helperName(instruction.imm);
  if (name === undefined) return false;
  const found = program.index.helperSet(program.rules.helpers ?? program.type)?.lookup(name, program);
  const signature = found === true ? program.index.helper(name) : found;
  return typeof signature === 'object' && signature.mightSleep === true;
}

/** Whether it, or any function that it calls or passes on, has a call that may sleep, even in dead code. */
function reachesSleep(env: Env, root: Subprogram): boolean {
  const { code } = env;
  const reached = new Set([root]);
  for (const { start, end } of reached) {
    for (let insn = start; insn < end; insn++) {
      const instruction = code.instructions[insn];
      if (isSubprogramCall(instruction) || isSubprogramLoad(instruction)) reached.add(code.calleeOf(insn));
      else if (sleepsAt(env, insn)) return true;
    }
  }
  return false;
}

function maySleep(env: Env, subprogram: Subprogram): boolean {
  const sleeps = sleepers.get(subprogram) ?? reachesSleep(env, subprogram);
  sleepers.set(subprogram, sleeps);
  return sleeps;
}

function obstacle({ state, behaviours }: Env): string | undefined {
  const { lock, preemption, interrupts } = state.sections;
  if (lock) return 'while holding a lock';
  if (behaviours.knowsSleepingFunctions) return undefined;
  if (preemption > 0) return 'with preemption disabled';
  return interrupts && 'with IRQs disabled';
}

export function checkMayCallGlobal(env: Env, subprogram: Subprogram): void {
  const { name: callee } = subprogram;
  const when = obstacle(env);
  if (when !== undefined) {
    const message = `global function calls are not allowed ${when},\nuse static function instead`;
    env.reject('global-call-in-critical-section', 'EINVAL', message, { callee });
  }
  if (!env.behaviours.knowsSleepingFunctions || (env.sleepable && !sleeplessSection(env))) return;
  if (!maySleep(env, subprogram)) return;
  const message =
    'global functions that may sleep are not allowed in non-sleepable context,\n' +
    'i.e., in a RCU/IRQ/preempt-disabled section, or in\na non-sleepable BPF program context';
  env.reject(env.sleepable ? 'sleep-in-critical-section' : 'needs-sleepable', 'EINVAL', message, { callee });
}

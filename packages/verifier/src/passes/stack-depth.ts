// The limits that hold along every chain of calls, now that each function's stack is known.
import { isSubprogramCall, isSubprogramLoad } from '@drybpf/isa';
import type { Env } from '../environment/env.js';
import type { Subprogram } from '../environment/subprogram.js';
import { refuseLegacyLoadInCallback } from '../instructions/special-loads.js';
import { MAX_FRAMES, MAX_STACK } from '../state/frame.js';

/** Each of up to 33 tail calls leaves its callers' frames behind, so those are limited further. */
const MAX_STACK_BELOW_TAIL_CALL = 256;

function frameSize({ behaviours }: Env, { stackDepth }: Subprogram): number {
  return behaviours.alignsFramesTo16
    ? Math.ceil(stackDepth / 16) * 16
    : Math.max(1, Math.ceil(stackDepth / 32)) * 32;
}

class ChainChecker {
  private readonly chain: Subprogram[] = [];
  private hasMetTailCall = false;
  /** The circumstances in which a function has passed. A call graph can have exponentially many chains. */
  private readonly passed = new Set<string>();

  constructor(private readonly env: Env) {}

  check(subprogram: Subprogram, below: number, callSite: number): void {
    const env: Env = this.env;
    const { chain } = this;
    chain.push(subprogram);
    const operands = { chain: chain.map(({ index }) => index).join(), limit: MAX_STACK };
    const inCallback = chain.some(({ isCallback }) => isCallback);
    if (subprogram.hasLegacyLoad && inCallback && env.behaviours.followsFailedPacketLoads)
      refuseLegacyLoadInCallback(env);
    if (subprogram.index > 0 && subprogram.hasTailCall && below >= MAX_STACK_BELOW_TAIL_CALL) {
      const message = `tail_calls are not allowed when call stack of previous frames is ${below} bytes. Too large`;
      env.rejectAt(callSite, 'stack-too-deep', 'EACCES', message, {
        ...operands,
        limit: MAX_STACK_BELOW_TAIL_CALL,
      });
    }
    const depth = below + frameSize(env, subprogram);
    if (depth > MAX_STACK)
      env.rejectAt(
        callSite,
        'stack-too-deep',
        'EACCES',
        `combined stack size of ${chain.length} calls is ${depth}. Too large`,
        operands,
      );

    const key = [subprogram.index, chain.length, depth, inCallback, this.hasMetTailCall].join();
    if (!this.passed.has(key)) this.checkCalls(subprogram, depth, inCallback);
    this.passed.add(key);
    chain.pop();
    if (this.hasMetTailCall && chain.some(({ isExceptionCallback }) => isExceptionCallback))
      env.rejectAt(callSite, 'exception-callback', 'EINVAL', 'cannot tail call within exception cb');
  }

  private checkCalls({ index, start, end }: Subprogram, depth: number, inCallback: boolean): void {
    const env: Env = this.env;
    const { code } = env;
    for (let insn = start; insn < end; insn++) {
      const kfunc = inCallback ? code.kfuncs.get(insn) : undefined;
      if (kfunc?.traits?.throws)
        env.rejectAt(
          insn,
          'throw-in-callback',
          'EINVAL',
          `${kfunc.name} kfunc (insn ${insn}) cannot be called from callback subprog ${index}`,
        );
      const isCall = isSubprogramCall(code.instructions[insn]);
      if (!isCall && !isSubprogramLoad(code.instructions[insn])) continue;

      const callee = code.calleeOf(insn);
      if (callee.isAsyncCallback) {
        if (callee.hasTailCall)
          env.rejectAt(insn, 'verifier-bug', 'EFAULT', 'verifier bug. subprog has tail_call and async cb');
        // It runs on a stack of its own, and is checked as the start of a chain.
        if (!isCall) continue;
        if (callee.isExceptionCallback)
          env.rejectAt(
            insn,
            'exception-callback',
            'EINVAL',
            `insn ${insn} cannot call exception cb directly`,
          );
      }
      if (callee.hasTailCall) this.hasMetTailCall = true;
      if (this.chain.length >= MAX_FRAMES)
        env.rejectAt(
          insn,
          'call-stack-too-deep',
          'E2BIG',
          `the call stack of ${MAX_FRAMES} frames is too deep !`,
          { limit: MAX_FRAMES },
        );
      this.check(callee, depth, insn);
    }
  }
}

export function checkStackDepth(env: Env): void {
  for (const subprogram of env.code.subprograms.toReversed())
    if (subprogram.index === 0 || subprogram.isAsyncCallback)
      new ChainChecker(env).check(subprogram, 0, subprogram.start);
}

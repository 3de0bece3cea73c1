import { Errno, type ErrnoName, type LoadRequest, ProgramFlag } from '@drybpf/uapi';
import { PathHandle } from '../calls/path-handle.js';
import type { AttachCheck, LoadedFunction } from '../contracts/program.js';
import type { Operands } from '../contracts/rejection.js';
import type { Rejection, Statistics, VerifierOptions, VerifierResult } from '../contracts/verification.js';
import { withScalarRules } from '../domain/index.js';
import { Env } from '../environment/env.js';
import { attempt, type Rejected, Unsupported } from '../environment/outcomes.js';
import { ProgramInfo } from '../environment/program-info.js';
import { checkControlFlow } from './control-flow.js';
import { checkDeadCallbacks } from './dead-callbacks.js';
import { applyDebugInfo, checkFuncInfoOrder } from './debug-info.js';
import { explore, MAX_INSNS } from './exploration.js';
import { dropFastcallStack, markFastcalls } from './fastcall.js';
import { checkJumpRange } from './jump-range.js';
import { checkInstructionsModelled } from './later-instructions.js';
import { resolvePseudoLoads } from './pseudo-loads.js';
import { accountForRewrites } from './rewrites.js';
import { checkStackDepth } from './stack-depth.js';
import { statisticsOf, statisticsText } from './statistics.js';
import { checkSubprogramBounds, findSubprograms } from './subprograms.js';

/** Loads the program that another one attaches to, as root and without a log. */
function functionsOf(target: LoadRequest, { program: { kernel, index } }: Env): LoadedFunction[] | undefined {
  const options = { kernel, models: index.models };
  const program = new ProgramInfo(target, options);
  if (refuseEarly(program)) return undefined;
  const env = new Env(program, options, (current) => new PathHandle(current));
  let declared = env.code.subprograms;
  const rejected = attempt(() => {
    for (const pass of PASSES) {
      if (pass === accountForRewrites) declared = env.code.subprograms;
      pass(env);
    }
  });
  if (rejected) return undefined;
  // The kernel does not move the marks of unreliable functions when it removes a dead one.
  return env.code.subprograms.flatMap(({ func, changesPacket, isExceptionCallback }, position) =>
    func
      ? [{ typeId: func.id, unreliable: declared[position].isUnreliable, changesPacket, isExceptionCallback }]
      : [],
  );
}

function attach(env: Env): void {
  const check: AttachCheck = {
    changesPacket: env.code.subprograms[0].changesPacket,
    hasTailCall: env.code.subprograms.some(({ hasTailCall }) => hasTailCall),
    functionsOf: (target) => functionsOf(target, env),
    log: env.log.bind(env),
    reject: env.reject.bind(env),
    unsupported: env.unsupported.bind(env),
  };
  env.program.attach(env.program.typeModel.attach(env.program, check));
}

/** In the kernel's order, since the first rejection is the one that users see. */
const PASSES: readonly ((env: Env) => void)[] = [
  checkInstructionsModelled,
  checkFuncInfoOrder,
  findSubprograms,
  checkSubprogramBounds,
  applyDebugInfo,
  (env) => {
    if (!env.behaviours.checksAttachTargetLast) attach(env);
  },
  resolvePseudoLoads,
  checkControlFlow,
  (env) => {
    if (env.behaviours.checksAttachTargetLast) attach(env);
  },
  markFastcalls,
  explore,
  dropFastcallStack,
  checkStackDepth,
  accountForRewrites,
  checkJumpRange,
  checkDeadCallbacks,
];

const MAX_UNPRIVILEGED_LENGTH = 4096;
const KNOWN_FLAGS = Object.values(ProgramFlag).reduce((all, flag) => all | flag, 0);

function failure(
  code: string,
  errno: ErrnoName,
  log = '',
  statistics?: Statistics,
  operands: Operands = {},
): VerifierResult {
  const rejection = { code, message: '', operands, insn: undefined, state: undefined };
  return { verdict: 'failure', errno: Errno[errno], log, statistics, rejection };
}

/** What `BPF_PROG_LOAD` refuses before it starts the verifier, and so without a log. */
function refuseEarly(program: ProgramInfo): VerifierResult | undefined {
  const { flags, instructions } = program.request;
  const { hasDeviceBoundPrograms, checksBoundsInvariants } = program.kernel.behaviours;
  const lacking =
    (hasDeviceBoundPrograms ? 0 : ProgramFlag.xdpDeviceBoundOnly) |
    (checksBoundsInvariants ? 0 : ProgramFlag.testRegisterInvariants);
  if (flags & (~KNOWN_FLAGS | lacking)) return failure('invalid-load-request', 'EINVAL');
  if (
    instructions.length === 0 ||
    instructions.length > (program.capable('bpf') ? MAX_INSNS : MAX_UNPRIVILEGED_LENGTH)
  )
    return failure('program-length', 'E2BIG');
  const refusal = program.typeModel.admit?.(program);
  return refusal && failure(refusal.code, refusal.errno, '', undefined, refusal.operands);
}

function rejectionOf(env: Env, { refusal: { code, message, operands = {} }, insn }: Rejected): Rejection {
  return { code, message, operands, insn, state: env.isExploring ? env.snapshot() : undefined };
}

function run(program: ProgramInfo, options: VerifierOptions): VerifierResult {
  const started = performance.now();
  const env = new Env(program, options, (current) => new PathHandle(current));
  const rejected = attempt(() => {
    for (const pass of PASSES) pass(env);
  });
  const statistics = statisticsOf(env, Math.round((performance.now() - started) * 1000));
  env.log(statisticsText(statistics, options.log?.statistics ?? true));

  const { buffer } = env.output;
  const log = buffer.toString();
  if (!rejected)
    return buffer.overflowed
      ? failure('log-too-long', 'ENOSPC', log, statistics)
      : { verdict: 'success', errno: 0, log, statistics };
  const errno = Errno[buffer.overflowed ? 'ENOSPC' : rejected.refusal.errno];
  return { verdict: 'failure', errno, log, statistics, rejection: rejectionOf(env, rejected) };
}

/** Gives the answer that the kernel would give to one `BPF_PROG_LOAD`. It throws only for a bug. */
export function verifyProgram(request: LoadRequest, options: VerifierOptions): VerifierResult {
  try {
    const program = new ProgramInfo(request, options);
    return refuseEarly(program) ?? withScalarRules(options.kernel.behaviours, () => run(program, options));
  } catch (error) {
    if (!(error instanceof Unsupported)) throw error;
    return { verdict: 'unsupported', errno: 0, log: '', statistics: undefined, feature: error.message };
  }
}

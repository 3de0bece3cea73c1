// Splits the program into its functions, and checks that each one is closed.
import {
  Class,
  classOf,
  isExit,
  isHelperCall,
  isJump,
  isKfuncCall,
  isSubprogramCall,
  isSubprogramLoad,
  JumpOp,
  jumpOffset,
  Mode,
  modeOf,
  Opcode,
  opOf,
} from '@drybpf/isa';
import type { ErrnoName } from '@drybpf/uapi';
import type { Env } from '../environment/env.js';
import { Subprogram } from '../environment/subprogram.js';
import { KfuncResolver } from './kfunc-calls.js';

const MAX_SUBPROGRAMS = 256;
const EXCEPTION_TAG = 'exception_callback:';

/** The start of the function that the main one's BTF names as its exception callback. */
function findExceptionCallback(env: Env): number | undefined {
  const { btf, funcInfo } = env.program.request;
  if (!btf || funcInfo.length === 0 || !env.behaviours.hasExceptions) return undefined;
  const refuse = (errno: ErrnoName, message: string): never =>
    env.reject('exception-callback', errno, message);
  const tags = btf.types.declTags(funcInfo[0].typeId).filter((tag) => tag.startsWith(EXCEPTION_TAG));
  if (tags.length === 0) return undefined;
  if (tags.length > 1) refuse('EEXIST', 'multiple exception callback tags for main subprog');

  const name = tags[0].slice(EXCEPTION_TAG.length);
  const func =
    btf.types.find(name, 'func') ??
    refuse('ENOENT', `exception callback '${name}' could not be found in BTF`);
  if (func.linkage !== 'global') refuse('EINVAL', `exception callback '${name}' must have global linkage`);
  const info = funcInfo.findLast(({ typeId }) => typeId === func.id);
  if (!info) return refuse('EINVAL', 'exception callback type id not found in func_info');
  return info.insn || refuse('EINVAL', 'invalid exception callback insn_off in func_info: 0');
}

function collectStarts(env: Env, starts: Set<number>): number | undefined {
  const { instructions } = env.code;
  const kfuncs = new KfuncResolver(env);
  const add = (insn: number, start: number): void => {
    if (start < 0 || start >= instructions.length)
      env.rejectAt(insn, 'invalid-jump', 'EINVAL', 'call to invalid destination');
    if (!starts.has(start) && starts.size >= MAX_SUBPROGRAMS)
      env.rejectAt(insn, 'too-many-functions', 'E2BIG', 'too many subprograms', { limit: MAX_SUBPROGRAMS });
    starts.add(start);
  };
  for (let insn = 0; insn < instructions.length; insn++) {
    const instruction = instructions[insn];
    const isKfunc = isKfuncCall(instruction);
    if (!isKfunc && !isSubprogramCall(instruction) && !isSubprogramLoad(instruction)) continue;
    if (!env.privileged)
      env.rejectAt(
        insn,
        'needs-cap-bpf',
        'EPERM',
        'loading/calling other bpf or kernel functions are allowed for CAP_BPF and CAP_SYS_ADMIN',
      );
    if (isKfunc) kfuncs.resolve(insn);
    else add(insn, insn + instruction.imm + 1);
  }
  const exceptionCallback = findExceptionCallback(env);
  if (exceptionCallback !== undefined) add(0, exceptionCallback);
  return exceptionCallback;
}

export function findSubprograms(env: Env): void {
  const { code } = env;
  const starts = new Set([0]);
  let exceptionStart: number | undefined;
  try {
    exceptionStart = collectStarts(env, starts);
  } finally {
    // The statistics list the functions found so far, even after a rejection.
    const sorted = [...starts].sort((a, b) => a - b);
    code.subprograms = sorted.map(
      (start, i) => new Subprogram(i, start, sorted.at(i + 1) ?? code.instructions.length),
    );
  }
  for (const subprogram of code.subprograms) {
    if (subprogram.start === exceptionStart)
      subprogram.isExceptionCallback = subprogram.isAsyncCallback = subprogram.isCallback = true;
    if (env.output.details) env.log(`func#${subprogram.index} @${subprogram.start}\n`);
  }
}

export function checkSubprogramBounds(env: Env): void {
  const { code } = env;
  for (const subprogram of code.subprograms) {
    const { start, end } = subprogram;
    for (let insn = start; insn < end; insn++) {
      const instruction = code.instructions[insn];
      if (!isJump(instruction)) {
        const mode = modeOf(instruction);
        if (classOf(instruction) === Class.LD && (mode === Mode.ABS || mode === Mode.IND))
          subprogram.hasLegacyLoad = true;
      } else if (opOf(instruction) === JumpOp.CALL) {
        if (isHelperCall(instruction) && code.traitsOf(insn)?.tailCall) subprogram.hasTailCall = true;
      } else if (opOf(instruction) !== JumpOp.EXIT) {
        const target = insn + 1 + jumpOffset(instruction);
        if (target < start || target >= end)
          env.rejectAt(insn, 'invalid-jump', 'EINVAL', `jump out of range from insn ${insn} to ${target}`, {
            target,
          });
      }
    }
    const last = code.instructions[end - 1];
    if (!isExit(last) && last.code !== Opcode.GOTO && last.code !== Opcode.GOTOL)
      env.rejectAt(end - 1, 'missing-exit', 'EINVAL', 'last insn is not an exit or jmp');
  }
}

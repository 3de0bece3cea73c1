// The function and line records that come with the program's BTF.
import { type Btf, isEnum } from '@drybpf/btf';
import type { Env } from '../environment/env.js';
import type { Subprogram } from '../environment/subprogram.js';

function refuse(env: Env, message: string): never {
  env.reject('invalid-debug-info', 'EINVAL', message);
}

/** What can be checked before the functions are known. */
export function checkFuncInfoOrder(env: Env): void {
  const { btf, funcInfo } = env.program.request;
  funcInfo.forEach(({ insn, typeId }, i) => {
    if (i === 0 && insn !== 0) refuse(env, `nonzero insn_off ${insn} for the first func info record`);
    if (i > 0 && insn <= funcInfo[i - 1].insn)
      refuse(
        env,
        `same or smaller insn offset (${insn}) than previous func info record (${funcInfo[i - 1].insn})`,
      );
    if (!btf?.types.has(typeId) || btf.types.kindOf(typeId) !== 'func')
      refuse(env, `invalid type id ${typeId} in func info`);
  });
}

function returnsInteger(btf: Btf, { func }: Subprogram): boolean {
  const prototype = func && btf.type(func.type);
  const result = prototype?.kind === 'func_proto' ? btf.skipModifiers(prototype.returnType) : undefined;
  return result !== undefined && (result.kind === 'int' ? result.size <= 8 : isEnum(result));
}

/** These two can make a function return at any point, with a value that only suits an integer. */
function checkEarlyReturns(env: Env, subprogram: Subprogram, btf: Btf | undefined): void {
  const what = subprogram.hasLegacyLoad ? 'LD_ABS' : subprogram.hasTailCall ? 'tail_call' : undefined;
  if (subprogram.index === 0 || what === undefined || (btf && returnsInteger(btf, subprogram))) return;
  const rule = btf
    ? "is only allowed in functions that return 'int'."
    : 'is not allowed in subprogs without BTF';
  env.rejectAt(subprogram.start, 'early-return-type', 'EINVAL', `${what} ${rule}`, {
    callee: subprogram.name,
  });
}

function checkLineInfo(env: Env): void {
  const { lineInfo } = env.program.request;
  const { instructions, subprograms } = env.code;
  if (lineInfo.length === 0) return;
  let covered = 0;
  let previous = 0;
  lineInfo.forEach(({ insn }, i) => {
    if ((i > 0 && insn <= previous) || insn >= instructions.length)
      refuse(
        env,
        `Invalid line_info[${i}].insn_off:${insn} (prev_offset:${previous} prog->len:${instructions.length})`,
      );
    if (instructions[insn].code === 0) refuse(env, `Invalid insn code at line_info[${i}].insn_off`);
    const start = subprograms.at(covered)?.start ?? Infinity;
    if (start < insn) refuse(env, `missing bpf_line_info for func#${covered}`);
    if (start === insn) covered++;
    previous = insn;
  });
  if (covered < subprograms.length)
    refuse(
      env,
      `missing bpf_line_info for ${subprograms.length - covered} funcs starting from func#${covered}`,
    );
  env.output.lines = lineInfo;
}

export function applyDebugInfo(env: Env): void {
  const { btf, funcInfo } = env.program.request;
  const { subprograms } = env.code;
  const types = funcInfo.length > 0 ? btf?.types : undefined;
  if (types && funcInfo.length !== subprograms.length)
    refuse(env, "number of funcs in func_info doesn't match number of subprogs");
  for (const subprogram of subprograms) {
    if (types) {
      const { insn, typeId } = funcInfo[subprogram.index];
      if (insn !== subprogram.start)
        refuse(env, "func_info BTF section doesn't match subprog layout in BPF program");
      const func = types.type(typeId);
      if (func.kind === 'func') subprogram.func = func;
    }
    checkEarlyReturns(env, subprogram, types);
  }
  checkLineInfo(env);
}

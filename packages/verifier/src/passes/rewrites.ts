// The kernel rewrites an accepted program before it runs. We do not, but the rewrites can still refuse it,
// and they change the stack depths that it reports.
import { isKfuncCall, isMayGoto, Mode, modeOf } from '@drybpf/isa';
import { Note } from '../environment/code.js';
import type { Env } from '../environment/env.js';
import { Subprogram, subprogramAt } from '../environment/subprogram.js';
import { RegType } from '../state/register-type.js';

/** `may_goto` keeps its budget in a slot of its own. */
const MAY_GOTO_STACK = 8;

function addInlineStack({ code }: Env): void {
  const extra = new Map<Subprogram, number>();
  for (const [insn, { inlineStack }] of code.sites) {
    const subprogram = subprogramAt(code.subprograms, insn);
    extra.set(subprogram, Math.max(extra.get(subprogram) ?? 0, inlineStack));
  }
  for (const [subprogram, bytes] of extra)
    if (bytes > 0) subprogram.stackDepth = Math.ceil(subprogram.stackDepth / 8) * 8 + bytes;
}

function checkArenaLoads(env: Env): void {
  const { instructions, pointerTypes } = env.code;
  const insn = pointerTypes.findIndex(
    (type, i) => type === RegType.arena && modeOf(instructions[i]) === Mode.MEMSX,
  );
  if (insn >= 0 && env.behaviours.outgrowsModel) env.unsupported('a sign-extending load from an arena');
  if (insn >= 0)
    env.rejectAt(
      insn,
      'arena-signed-load',
      'EOPNOTSUPP',
      'sign extending loads from arena are not supported yet',
    );
}

function finishSubprogram(env: Env, subprogram: Subprogram): void {
  const { code } = env;
  let hasMayGoto = false;
  for (let insn = subprogram.start; insn < subprogram.end; insn++) {
    const instruction = code.instructions[insn];
    if (!code.has(insn, Note.seen)) continue;
    hasMayGoto ||= isMayGoto(instruction);
    if (isKfuncCall(instruction) && instruction.imm === 0)
      env.rejectAt(
        insn,
        'invalid-kfunc',
        'EINVAL',
        'invalid kernel function call not eliminated in verifier pass',
      );
    const refusal = code.sites.get(insn)?.lateRefusal;
    if (refusal) env.refuse(refusal, insn);
  }
  if (hasMayGoto) subprogram.stackDepth += MAY_GOTO_STACK;
}

export function accountForRewrites(env: Env): void {
  const { code } = env;
  addInlineStack(env);
  if (env.privileged) code.subprograms = code.subprograms.filter(({ start }) => code.has(start, Note.seen));
  code.subprograms[0].stackDepth += env.program.rules.epilogueStack ?? 0;
  if (code.hasArena) checkArenaLoads(env);

  const { subprograms, instructions } = code;
  // A program that throws and has no exception callback gets a default one.
  if (env.hasThrown && !subprograms.some(({ isExceptionCallback }) => isExceptionCallback))
    code.subprograms = [
      ...subprograms,
      new Subprogram(subprograms.length, instructions.length, instructions.length),
    ];
  for (const subprogram of subprograms) finishSubprogram(env, subprogram);
}

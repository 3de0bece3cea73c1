import { helperId } from '../helper-names.js';
import { instruction, type Instruction } from '../instruction.js';
import { Class, Opcode, PseudoCall, Source } from '../opcodes.js';
import { COMPARISONS, spelledAs } from '../syntax.js';
import { distance, immediate, register, sameWidth, syntax } from './operands.js';
import { refuse, type Form, type Scope } from './statement.js';

const COMPARISON = '(==|!=|&|s?[<>]=?)';

function branchCode(dst: string, comparison: string): number {
  const op = spelledAs(COMPARISONS, comparison) ?? refuse(`there is no comparison ${comparison}`);
  return op | (dst.startsWith('w') ? Class.JMP32 : Class.JMP);
}

const call = (src: number, imm: number, off = 0): Instruction => instruction(Opcode.CALL, 0, src, off, imm);

function callByName(name: string, scope: Scope): Instruction {
  if (/[-+]/.test(name) || scope.distanceTo(name) !== undefined)
    return call(PseudoCall.SUBPROGRAM, distance(name, 32, scope));
  const helper = helperId(name);
  if (helper !== undefined) return call(PseudoCall.HELPER, helper);
  const { id, module } = scope.kfunc?.(name) ?? refuse(`there is no label, helper or kfunc '${name}'`);
  return call(PseudoCall.KFUNC, id, module);
}

/** `name#number`, as logs have it. A kfunc's number belongs to one kernel, so the resolver's is preferred. */
function callAsLogged(name: string, number: number, scope: Scope): Instruction {
  const helper = name === 'unknown' ? number : helperId(name);
  if (helper === undefined) {
    const kfunc = scope.kfunc?.(name);
    return call(PseudoCall.KFUNC, kfunc?.id ?? number, kfunc?.module);
  }
  return helper === number
    ? call(PseudoCall.HELPER, helper)
    : refuse(`${name} is helper ${helper}, not ${number}`);
}

export const JUMP_FORMS: readonly Form[] = [
  { pattern: syntax('exit'), build: () => instruction(Opcode.EXIT) },
  {
    pattern: syntax(String.raw`gotol\b TARGET`),
    build: ([target], scope) => instruction(Opcode.GOTOL, 0, 0, 0, distance(target, 32, scope)),
  },
  {
    pattern: syntax(String.raw`(goto|may_goto)\b TARGET`),
    build: ([kind, target], scope) =>
      instruction(kind === 'goto' ? Opcode.GOTO : Opcode.MAY_GOTO, 0, 0, distance(target, 16, scope)),
  },
  {
    pattern: syntax(String.raw`if REG ${COMPARISON} NUM goto\b TARGET`),
    build: ([dst, comparison, imm, target], scope) =>
      instruction(branchCode(dst, comparison), register(dst), 0, distance(target, 16, scope), immediate(imm)),
  },
  {
    pattern: syntax(String.raw`if REG ${COMPARISON} REG goto\b TARGET`),
    build: ([dst, comparison, src, target], scope) => {
      sameWidth(dst, src);
      return instruction(
        branchCode(dst, comparison) | Source.X,
        register(dst),
        register(src),
        distance(target, 16, scope),
      );
    },
  },
  { pattern: syntax(String.raw`call\b NUM`), build: ([id]) => call(PseudoCall.HELPER, immediate(id)) },
  {
    pattern: syntax(String.raw`call\b ([\w.-]+)#NUM`),
    build: ([name, id], scope) => callAsLogged(name, immediate(id), scope),
  },
  { pattern: syntax(String.raw`call\b TARGET`), build: ([name], scope) => callByName(name, scope) },
];

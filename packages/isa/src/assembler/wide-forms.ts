import { instruction, type Instruction } from '../instruction.js';
import { Opcode, PseudoLoad, wideLoad } from '../opcodes.js';
import { distance, fits, immediate, integer, register, syntax } from './operands.js';
import { refuse, type Form, type Scope } from './statement.js';

const MAP = String.raw`map \[ ([\w.$]+) \]`;

function constant([dst, text]: readonly string[]): Instruction[] {
  const value = integer(text);
  return fits(value, 64) ? wideLoad(register(dst), value) : refuse(`${text} does not fit in 64 bits`);
}

function pseudo(dst: string, src: number, first: number, second = 0): Instruction[] {
  return [instruction(Opcode.LD_IMM64, register(dst), src, 0, first), instruction(0, 0, 0, 0, second)];
}

function mapNumber(name: string, scope: Scope): number {
  return /^\d+$/.test(name) ? immediate(name) : (scope.map?.(name) ?? refuse(`there is no map '${name}'`));
}

export const WIDE_FORMS: readonly Form[] = [
  { pattern: syntax('R64 = NUM ll'), wide: true, build: constant },
  {
    // The kernel prints no `ll`, so the opcode or the value has to tell this from a move.
    pattern: syntax('R64 = NUM'),
    wide: true,
    accepts: ([, text], opcode) => opcode === Opcode.LD_IMM64 || !fits(integer(text), 32),
    build: constant,
  },
  {
    pattern: syntax(`R64 = ${MAP}(?: ll)?`),
    wide: true,
    build: ([dst, name], scope) => pseudo(dst, PseudoLoad.MAP_FD, mapNumber(name, scope)),
  },
  {
    pattern: syntax(String.raw`R64 = ${MAP} \[0\] OFF(?: ll)?`),
    wide: true,
    build: ([dst, name, off], scope) =>
      pseudo(dst, PseudoLoad.MAP_VALUE, mapNumber(name, scope), immediate(off)),
  },
  {
    pattern: syntax(String.raw`R64 = subprog \[ TARGET \](?: ll)?`),
    wide: true,
    build: ([dst, target], scope) => pseudo(dst, PseudoLoad.FUNC, distance(target, 32, scope)),
  },
  {
    pattern: syntax(String.raw`R64 = var \[ NAME \](?: ll)?`),
    wide: true,
    build: ([dst, name], scope) => {
      const { id, module } = scope.variable?.(name) ?? refuse(`there is no kernel variable '${name}'`);
      return pseudo(dst, PseudoLoad.BTF_ID, id, module);
    },
  },
];

import { instruction, type Instruction } from '../instruction.js';
import { ALU_FORMS } from './alu-forms.js';
import { JUMP_FORMS } from './jump-forms.js';
import { MEMORY_FORMS } from './memory-forms.js';
import { immediate, integer, NAME, offset, register, syntax } from './operands.js';
import { refuse, StatementError, type AssembleOptions, type Form } from './statement.js';
import { WIDE_FORMS } from './wide-forms.js';

export interface Assembly {
  readonly instructions: Instruction[];
  /** The index of the instruction after each label. */
  readonly labels: ReadonlyMap<string, number>;
  /** For each slot, the line of the source that made it, counted from 1. */
  readonly lines: readonly number[];
}

export class AssemblyError extends Error {
  override readonly name = 'AssemblyError';

  constructor(
    readonly reason: string,
    /** Counted from 1. */
    readonly line: number,
    readonly text: string,
  ) {
    super(`line ${line}: ${reason}: ${text}`);
  }
}

/** `.insn code, dst, src, off, imm` writes any slot, valid or not. */
const RAW_FORM: Form = {
  pattern: syntax(String.raw`\.insn NUM , r?(\d+) , r?(\d+) , NUM , NUM`),
  build: ([text, dst, src, off, imm]) => {
    const code = integer(text);
    if (BigInt.asUintN(8, code) !== code) refuse(`the opcode ${text} does not fit in 8 bits`);
    return instruction(Number(code), register(`r${dst}`), register(`r${src}`), offset(off), immediate(imm));
  },
};

const FORMS = [...WIDE_FORMS, ...ALU_FORMS, ...JUMP_FORMS, ...MEMORY_FORMS, RAW_FORM];
const LABEL = new RegExp(`^(${NAME}) ?: ?`);
const LOG_PREFIX = /^(?:\d+ ?: ?)?(?:\(([0-9a-f]{2})\) ?)?/;
/** A `#` that follows a name belongs to a call. */
const COMMENT = /\/\/|;|(?<!\S)#/;

interface Statement {
  readonly form: Form;
  readonly parts: readonly string[];
  readonly opcode: number | undefined;
}

/** Assembles the syntax of the kernel's log, one instruction per line, with labels and comments. */
export function assemble(source: string, options: AssembleOptions = {}): Assembly {
  const texts = withoutBlockComments(source).split(/\r\n?|\n/);
  const labels = new Map<string, number>();
  const lines: number[] = [];
  const statements = texts.map((text, index) => {
    const statement = atLine(texts, index, () => parse(takeLabels(normalize(text), lines.length, labels)));
    if (statement) lines.push(index + 1);
    if (statement?.form.wide) lines.push(index + 1);
    return statement;
  });

  const instructions: Instruction[] = [];
  const distanceTo = (label: string): number | undefined => {
    const target = labels.get(label);
    return target === undefined ? undefined : target - instructions.length - 1;
  };
  for (const [index, statement] of statements.entries()) {
    if (!statement) continue;
    const { form, parts, opcode } = statement;
    atLine(texts, index, () => {
      const slots = [form.build(parts, { ...options, opcode, distanceTo })].flat();
      if (opcode !== undefined && opcode !== slots[0].code) {
        refuse(`the opcode of this instruction is (${slots[0].code.toString(16).padStart(2, '0')})`);
      }
      instructions.push(...slots);
    });
  }
  return { instructions, labels, lines };
}

function atLine<T>(texts: readonly string[], index: number, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof StatementError
      ? new AssemblyError(error.message, index + 1, texts[index].trim())
      : error;
  }
}

/** Line breaks stay, so that lines keep their numbers. A block cannot open inside a line comment. */
function withoutBlockComments(source: string): string {
  return source.replace(/(?:\/\/|;|(?<!\S)#)[^\r\n]*|\/\*[^]*?(?:\*\/|$)/g, (comment) =>
    comment.startsWith('/*') && comment.endsWith('*/') ? comment.replace(/[^\r\n]+/g, ' ') : comment,
  );
}

function normalize(text: string): string {
  return text.split(COMMENT, 1)[0].replace(/\s+/g, ' ').trim();
}

function takeLabels(text: string, index: number, labels: Map<string, number>): string {
  let rest = text;
  for (let match = LABEL.exec(rest); match; match = LABEL.exec(rest)) {
    if (labels.has(match[1])) refuse(`the label '${match[1]}' is already defined`);
    labels.set(match[1], index);
    rest = rest.slice(match[0].length);
  }
  return rest;
}

function parse(text: string): Statement | undefined {
  if (text === '') return undefined;
  const code = LOG_PREFIX.exec(text)?.at(1);
  const opcode = code === undefined ? undefined : parseInt(code, 16);
  const body = text.replace(LOG_PREFIX, '');
  for (const form of FORMS) {
    const parts = form.pattern.exec(body)?.slice(1);
    if (parts && (form.accepts?.(parts, opcode) ?? true)) return { form, parts, opcode };
  }
  return refuse('not an instruction');
}

import { type Instruction, isWideLoad, printInstruction, PseudoLoad } from '@drybpf/isa';
import type { Kernel, LoadRequest } from '@drybpf/uapi';
import { lineAt } from '@drybpf/verifier';
import type { Position, Row } from './api.js';
import { readSource, type Subject } from './subjects.js';

/** Rows come in pages, with the page before and the page after, so that they do not shift at every step. */
const PAGE = 50;
const LONGEST_LINE = 400;

function around(index: number, length: number): [start: number, end: number] {
  const page = Math.floor(index / PAGE) * PAGE;
  return [Math.max(0, page - PAGE), Math.min(length, page + 2 * PAGE)];
}

function kfuncName(call: Instruction, { moduleTypes }: LoadRequest, kernel: Kernel): string | undefined {
  const types = call.off > 0 ? moduleTypes.at(call.off - 1) : kernel.vmlinux;
  return types?.has(call.imm) ? types.type(call.imm).name : undefined;
}

function mapName({ src, imm }: Instruction, value: bigint, { maps }: LoadRequest): string | undefined {
  if (!(imm in maps)) return undefined;
  const map = `map[${maps[imm].name}]`;
  if (src === PseudoLoad.MAP_VALUE) return `${map}[0]+${BigInt.asUintN(32, value >> 32n)}`;
  return src === PseudoLoad.MAP_FD ? map : undefined;
}

/** The text of a program: its instructions, and the source that they came from. */
export class Listing {
  private readonly files = new Map<string, readonly Row[]>();

  constructor(
    private readonly subject: Subject,
    private readonly request: LoadRequest,
  ) {}

  /** From `start` up to but not including `end`, with one row for both halves of a wide load. */
  instructions(start: number, end: number): Row[] {
    const { request } = this;
    const rows: Row[] = [];
    for (let number = start; number < end; number++) {
      if (number > 0 && isWideLoad(request.instructions[number - 1])) continue;
      const text = printInstruction(request.instructions, number, {
        kfuncName: (call) => kfuncName(call, request, this.subject.kernel),
        wideImmediate: (load, value) => mapName(load, value, request),
      });
      rows.push({ number, text: text.replace(/^\(..\) /, '') });
    }
    return rows;
  }

  at(insn: number): Position {
    const instructions = this.instructions(...around(insn, this.request.instructions.length));
    const info = lineAt(this.request.lineInfo, insn);
    if (!info) return { insn, instructions };
    const { file, line } = info;
    const rows = this.linesOf(file);
    const index = rows.findLastIndex(({ number }) => number <= line);
    return { insn, instructions, source: { file, line, rows: rows.slice(...around(index, rows.length)) } };
  }

  private linesOf(file: string): readonly Row[] {
    const known = this.files.get(file);
    if (known) return known;
    const whole = readSource(this.subject, file)?.split(/\r\n?|\n/);
    const lines = new Map(
      whole?.map((text, index) => [index + 1, text]) ??
        this.request.lineInfo.filter((info) => info.file === file).map(({ line, text }) => [line, text]),
    );
    // Compilers give line 0 to code that has no place in the source.
    lines.delete(0);
    const rows = Array.from(lines, ([number, text]) => ({ number, text: text.slice(0, LONGEST_LINE) }));
    rows.sort((a, b) => a.number - b.number);
    this.files.set(file, rows);
    return rows;
  }
}

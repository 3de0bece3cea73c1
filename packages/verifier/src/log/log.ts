import type { LineInfo } from '@drybpf/uapi';
import type { LogOptions } from '../contracts/verification.js';
import type { Frame } from '../state/frame.js';
import { LogBuffer } from './buffer.js';
import { frameText, Touched } from './frame-text.js';
import { lineAt, lineText } from './source-lines.js';

/** The column at which a state follows its instruction, and the step when the instruction is longer. */
const STATE_COLUMN = 40;
const COLUMN_STEP = 8;

/** The verifier's log, in the kernel's format. */
export class Log {
  /** Level 1 and up: instructions and states are logged. */
  readonly traces: boolean;
  /** Level 2: finished paths stay in the log, and precision tracking is logged too. */
  readonly details: boolean;
  readonly buffer: LogBuffer;
  readonly touched = new Touched();
  /** Empty until the kernel has checked it. */
  lines: readonly LineInfo[] = [];
  private lastLine: LineInfo | undefined = undefined;
  private instructionEnd = 0;
  private instructionLength = 0;

  constructor(
    { level = 0, size, fixed = false }: LogOptions,
    /** Without `CAP_BPF` nothing tracks precision, and every scalar counts as precise. */
    private readonly allPrecise: boolean,
  ) {
    this.traces = level >= 1;
    this.details = level >= 2;
    this.buffer = new LogBuffer(size, fixed);
  }

  write(text: string): void {
    this.buffer.write(text);
  }

  /** Logs an instruction's source line, unless it was the last one logged. */
  sourceLine(insn: number, prefix = '; '): void {
    const line = lineAt(this.lines, insn);
    if (!line || (line.line === this.lastLine?.line && line.file === this.lastLine.file)) return;
    this.write(prefix + lineText(line));
    this.lastLine = line;
  }

  forgetSourceLine(): void {
    this.lastLine = undefined;
  }

  instruction(insn: number, text: string): void {
    const line = `${insn}: ${text}\n`;
    this.write(line);
    this.instructionEnd = this.buffer.end;
    this.instructionLength = line.length;
  }

  frameText(frame: Frame): string {
    return frameText(frame, this.allPrecise);
  }

  /** Logs what was touched: beside the instruction, if nothing has been logged since it. */
  changes(insn: number, frame: Frame): void {
    if (this.instructionEnd !== 0 && this.instructionEnd === this.buffer.end) {
      const length = this.instructionLength;
      const column = Math.ceil(Math.max(length + COLUMN_STEP / 2, STATE_COLUMN) / COLUMN_STEP) * COLUMN_STEP;
      this.buffer.rewind(this.instructionEnd - 1);
      this.write(`${' '.repeat(column - length - 1)};`);
    } else {
      this.write(`${insn}:`);
    }
    this.write(frameText(frame, this.allPrecise, this.touched));
    this.touched.setAll(false);
  }
}

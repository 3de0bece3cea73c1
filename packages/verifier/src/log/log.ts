import type { Behaviours, LineInfo } from '@drybpf/uapi';
import type { LogOptions } from '../contracts/verification.js';
import type { Frame } from '../state/frame.js';
import { LogBuffer } from './buffer.js';
import { describeEarlierRegister, describeEarlierSlot } from './earlier-frame-text.js';
import { type FrameStyle, frameText, Touched } from './frame-text.js';
import { describeRegister, describeSlot } from './register-text.js';
import { lineAt, lineText } from './source-lines.js';

/** The column at which a state follows its instruction, and the step when the instruction is longer. */
const STATE_COLUMN = 40;
const COLUMN_STEP = 8;

const REVISED = { register: describeRegister, slot: describeSlot, joinsDynptrs: true };
const EARLIER = { register: describeEarlierRegister, slot: describeEarlierSlot, joinsDynptrs: false };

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
  private readonly style: FrameStyle;
  private instructionEnd = 0;
  private instructionLength = 0;

  constructor(
    { level = 0, size, fixed = false }: LogOptions,
    /** Without `CAP_BPF` nothing tracks precision, and every scalar counts as precise. */
    allPrecise: boolean,
    private readonly behaviours: Behaviours,
  ) {
    this.traces = level >= 1;
    this.details = level >= 2;
    this.buffer = new LogBuffer(size, fixed || (size !== undefined && !behaviours.rotatesLog));
    this.style = { allPrecise, ...(behaviours.hasRevisedLog ? REVISED : EARLIER) };
  }

  write(text: string): void {
    this.buffer.write(text);
  }

  /** Logs an instruction's source line, unless it was the last one logged. */
  sourceLine(insn: number, prefix = '; '): void {
    const line = lineAt(this.lines, insn);
    const { logsSourcePlaces } = this.behaviours;
    if (!line || line === this.lastLine) return;
    if (logsSourcePlaces && line.line === this.lastLine?.line && line.file === this.lastLine.file) return;
    this.write(prefix + lineText(line, logsSourcePlaces));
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
    return frameText(frame, this.style);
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
    this.write(frameText(frame, this.style, this.touched));
    this.touched.setAll(false);
  }
}

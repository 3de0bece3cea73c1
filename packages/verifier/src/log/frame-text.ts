import { DynptrSlot } from '../state/dynptr.js';
import type { Frame } from '../state/frame.js';
import { RegType } from '../state/register-type.js';
import type { Register } from '../state/register.js';
import { type Slot, slotOffset } from '../state/slot.js';

export interface FrameStyle {
  readonly allPrecise: boolean;
  readonly joinsDynptrs: boolean;
  readonly register: (register: Register, frame: number) => string;
  readonly slot: (slot: Slot, frame: number, precise: boolean) => string | undefined;
}

/** The registers and slots that were touched since the log last showed them. */
export class Touched {
  registers = 0;
  private slotsLow = 0;
  private slotsHigh = 0;

  get any(): boolean {
    return (this.registers | this.slotsLow | this.slotsHigh) !== 0;
  }

  addSlot(slot: number): void {
    if (slot < 32) this.slotsLow |= 1 << slot;
    else this.slotsHigh |= 1 << slot;
  }

  hasSlot(slot: number): boolean {
    return (((slot < 32 ? this.slotsLow : this.slotsHigh) >> slot) & 1) !== 0;
  }

  setAll(touched: boolean): void {
    this.registers = this.slotsLow = this.slotsHigh = touched ? -1 : 0;
  }
}

function liveness(read: boolean, written: boolean): string {
  return read || written ? `_${read ? 'r' : ''}${written ? 'w' : ''}` : '';
}

function registersText({ registers, marks, activation }: Frame, style: FrameStyle, only?: Touched): string {
  let text = '';
  registers.forEach((register, i) => {
    if (register.type === RegType.uninitialized || (only && !((only.registers >> i) & 1))) return;
    const precise = register.isScalar && (style.allPrecise || marks.isPrecise(i)) ? 'P' : '';
    text += ` R${i}${liveness(marks.isRead(i), marks.isWritten(i))}=${precise}${style.register(register, activation.index)}`;
  });
  return text;
}

function stackText({ stack, marks, activation }: Frame, style: FrameStyle, only?: Touched): string {
  let text = '';
  for (let i = 0; i < stack.length; i++) {
    if (only && !only.hasSlot(i)) continue;
    const { object } = stack[i];
    // A dynptr is shown once, at its head.
    if (style.joinsDynptrs && object instanceof DynptrSlot && !object.isHead && i + 1 < stack.length) i++;
    const content = style.slot(stack[i], activation.index, style.allPrecise || marks.isSlotPrecise(i));
    if (content === undefined) continue;
    text += ` fp${slotOffset(i)}${liveness(marks.isSlotRead(i), marks.isSlotWritten(i))}=${content}`;
  }
  return text;
}

/** A frame's line in the log, with its newline: all of it, or `only` what was touched. */
export function frameText(frame: Frame, style: FrameStyle, only?: Touched): string {
  const { index, role } = frame.activation;
  let text = index ? ` frame${index}:` : '';
  text += registersText(frame, style, only) + stackText(frame, style, only);
  if (frame.references.length > 0) text += ` refs=${frame.references.map(({ id }) => id).join(',')}`;
  if (role === 'callback') text += ' cb';
  if (role === 'async-callback') text += ' async_cb';
  return `${text}\n`;
}

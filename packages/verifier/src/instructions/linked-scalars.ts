// Copies of a scalar share an id, so that what a jump proves of one holds for all.
import type { Behaviours } from '@drybpf/uapi';
import { addLinkedDelta } from '../domain/index.js';
import {
  frameOf,
  indexOf,
  isRegisterLocation,
  registerLocation,
  stackLocation,
} from '../environment/history.js';
import { FRAME_POINTER } from '../state/frame.js';
import { LINKED_BY_OFFSET, Register } from '../state/register.js';
import { ALL_SPILL } from '../state/slot.js';
import type { State } from '../state/state.js';

/** An entry of the kernel's history has room for this many. Further copies lose their link. */
const MAX_LINKS = 6;

function isLinked(register: Register, id: number): boolean {
  return ((register.id ^ id) & ~LINKED_BY_OFFSET) === 0 && register.isScalar;
}

/** Adds the locations of a scalar and of its copies to `links`. */
export function collectLinks(
  { frames }: State,
  { id, isScalar }: Register,
  links: number[],
  { recordsLinks, linksSpilledScalars }: Behaviours,
): void {
  if (id === 0 || !isScalar) return;
  for (let index = frames.length - 1; index >= 0; index--) {
    const frame = frames[index];
    const { registers } = frame;
    for (let i = 0; i < FRAME_POINTER; i++) {
      if (!isLinked(registers[i], id)) continue;
      if (links.length < MAX_LINKS || !recordsLinks) links.push(registerLocation(index, i));
      else registers[i] = registers[i].unlinked();
    }
    for (let i = 0; i < frame.stack.length; i++) {
      const slot = frame.stack[i];
      if (!isLinked(slot.spilled, id) || (slot.bytes !== ALL_SPILL && !linksSpilledScalars)) continue;
      if (links.length < MAX_LINKS || !recordsLinks) links.push(stackLocation(index, i));
      else frame.setSlot(i, slot.withSpilled(slot.spilled.unlinked()));
    }
  }
}

function narrowed(copy: Register, known: Register): Register {
  if (!isLinked(copy, known.id)) return copy;
  if (!((copy.id | known.id) & LINKED_BY_OFFSET) || copy.off === known.off) return known;
  return new Register(
    known.type,
    addLinkedDelta(known.value, copy.off - known.off),
    copy.off,
    copy.id,
    0,
    known.target,
  );
}

/** Passes what is known of a register of the innermost frame on to its copies among `links`. */
export function narrowLinks(state: State, register: number, links: readonly number[]): void {
  const known = state.frame.registers[register];
  if (known.id === 0 || !known.isScalar) return;
  for (const location of links) {
    const frame = state.frames[frameOf(location)];
    const index = indexOf(location);
    if (isRegisterLocation(location)) frame.registers[index] = narrowed(frame.registers[index], known);
    else frame.setSlot(index, frame.stack[index].withSpilled(narrowed(frame.stack[index].spilled, known)));
  }
}

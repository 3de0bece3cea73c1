import { type Register, RegType, type Snapshot } from '@drybpf/verifier';

/** A register or a stack slot of one frame. */
export type Place =
  | { readonly frame: number; readonly register: number; readonly slot?: undefined }
  | { readonly frame: number; readonly register?: undefined; readonly slot: number };

export const slotName = (slot: number): string => `fp-${8 * (slot + 1)}`;

export const slotIndex = (offset: number): number => Math.floor((-offset - 1) / 8);

export function registerIn(state: Snapshot, register: number): Place {
  return { frame: state.frames.length - 1, register };
}

/** What a place holds. A slot holds something only when a register was spilled to it. */
export function valueAt({ frames }: Snapshot, place: Place): Register | undefined {
  const frame = frames.at(place.frame);
  if (place.slot === undefined) return frame?.registers.at(place.register);
  const slot = frame?.stack.at(place.slot);
  return slot?.isSpill ? slot.spilled : undefined;
}

/** The slot that an access through a pointer reaches, if it is a known one. */
export function slotThrough(pointer: Register, off: number): Place | undefined {
  if (pointer.type !== RegType.stack || !pointer.value.isConstant) return undefined;
  const slot = slotIndex(pointer.off + pointer.value.signedValue + off);
  return slot >= 0 ? { frame: pointer.target.frame, slot } : undefined;
}

export function isPointer(value: Register | undefined): boolean {
  return value !== undefined && value.type !== RegType.scalar && value.type !== RegType.uninitialized;
}

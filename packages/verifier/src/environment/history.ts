/** What an entry says of its instruction, beside where the path came from. */
export const Entry = {
  /** The low bits of a spill or fill are the `stackLocation` of its slot. */
  location: 0x1ff,
  stackAccess: 1 << 9,
  dstIsStack: 1 << 10,
  srcIsStack: 1 << 11,
} as const;

// A register or slot of some frame, as one number.
const IS_REGISTER = 1 << 9;

export function stackLocation(frame: number, slot: number): number {
  return (slot << 3) | frame;
}

export function registerLocation(frame: number, register: number): number {
  return IS_REGISTER | (register << 3) | frame;
}

export function isRegisterLocation(location: number): boolean {
  return location >= IS_REGISTER;
}

export function frameOf(location: number): number {
  return location & 7;
}

/** The register's number or the slot's index. */
export function indexOf(location: number): number {
  return (location >> 3) & 0x3f;
}

const FIELDS = 4;

/**
 * The jumps and stack accesses of the path being explored, for walking it backwards. Paths are explored
 * depth first, so they all share one list, and each state holds a range of it.
 */
export class History {
  /** The entry that the current instruction has made, or -1. */
  open = -1;
  longest = 0;
  private entries = new Int32Array(64 * FIELDS);
  private readonly links: (readonly number[] | undefined)[] = [];

  insnAt(entry: number): number {
    return this.entries[entry * FIELDS];
  }

  previousAt(entry: number): number {
    return this.entries[entry * FIELDS + 1];
  }

  flagsAt(entry: number): number {
    return this.entries[entry * FIELDS + 2];
  }

  /** The locations that a conditional jump narrowed together. */
  linksAt(entry: number): readonly number[] | undefined {
    return this.links[entry];
  }

  begin(entry: number, insn: number, previous: number): void {
    const at = entry * FIELDS;
    if (at === this.entries.length) {
      const grown = new Int32Array(at * 2);
      grown.set(this.entries);
      this.entries = grown;
    }
    this.entries[at] = insn;
    this.entries[at + 1] = previous;
    this.entries[at + 2] = this.entries[at + 3] = 0;
    this.open = entry;
    if (entry >= this.longest) this.longest = entry + 1;
  }

  /** Notes that a walk follows these registers back from the entry. Gives those that none has followed yet. */
  follow(entry: number, registers: number): number {
    const followed = this.entries[entry * FIELDS + 3];
    this.entries[entry * FIELDS + 3] = followed | registers;
    return registers & ~followed;
  }

  forgetWalks(end: number): void {
    for (let entry = 0; entry < end; entry++) this.entries[entry * FIELDS + 3] = 0;
  }

  amend(flags: number, links: readonly number[] | undefined): void {
    this.entries[this.open * FIELDS + 2] |= flags;
    this.links[this.open] = links;
  }
}

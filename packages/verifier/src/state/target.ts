import type { Btf } from '@drybpf/btf';
import type { BpfMap } from '@drybpf/uapi';

/** Where a dynptr's bytes live. */
export type DynptrKind = 'local' | 'ringbuf' | 'skb' | 'xdp';

/** What a pointer points into. Each register type uses a few of the fields. */
export class Target {
  readonly map: BpfMap | undefined;
  /** Tells apart inner maps that share one description. */
  readonly mapUid: number;
  readonly btf: Btf | undefined;
  readonly typeId: number;
  /** The bytes of plain memory; for a packet, the bytes proved readable, or a `PacketEnd`. */
  readonly size: number;
  /** The dynptr that a slice was cut from. */
  readonly dynptrId: number;
  readonly dynptrKind: DynptrKind | undefined;
  readonly subprogram: number;
  /** The frame that a stack pointer belongs to. */
  readonly frame: number;

  constructor(fields: Partial<Target>) {
    this.map = fields.map;
    this.mapUid = fields.mapUid ?? 0;
    this.btf = fields.btf;
    this.typeId = fields.typeId ?? 0;
    this.size = fields.size ?? 0;
    this.dynptrId = fields.dynptrId ?? 0;
    this.dynptrKind = fields.dynptrKind;
    this.subprogram = fields.subprogram ?? 0;
    this.frame = fields.frame ?? 0;
  }
}

export const NO_TARGET = new Target({});

/** What a comparison proved of a packet pointer that failed its bounds check. */
export const PacketEnd = { at: -1, beyond: -2 } as const;

/** Frames are left out: the kernel compares them only when it prunes. */
export function sameTarget(a: Target, b: Target): boolean {
  return (
    a === b ||
    (a.map === b.map &&
      a.size === b.size &&
      a.typeId === b.typeId &&
      a.btf === b.btf &&
      a.mapUid === b.mapUid &&
      a.dynptrId === b.dynptrId &&
      a.dynptrKind === b.dynptrKind &&
      a.subprogram === b.subprogram)
  );
}

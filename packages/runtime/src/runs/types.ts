import type { Clone, Packet, Redirect } from '../network/packet.js';
import type { Value } from '../values/value.js';

export interface RunInput {
  /** For the program types that take a packet. It starts with its Ethernet header. */
  readonly packet?: Uint8Array;
  /** The fields or the bytes of the struct that the program's argument points to. */
  readonly context?: Value;
  /**
   * The arguments of the tracepoint, function or hook, for programs that get those. In place of a pointer, a
   * string, bytes or the fields of a kernel struct may be given.
   */
  readonly args?: readonly Value[];
  readonly cpu?: number;
  /** Runs the program so many times on the same packet and context. */
  readonly repeat?: number;
}

export interface RunResult {
  /** The lower half of r0, signed. */
  readonly returnValue: number;
  /** All of r0, unsigned. */
  readonly r0: bigint;
  /** The packet as the program left it, after any XDP metadata. */
  readonly packet?: Uint8Array;
  /** The context as the program left it; for a flow dissector, its flow keys. */
  readonly context?: Value;
  readonly redirect?: Redirect;
  readonly clones?: readonly Clone[];
  /** One entry for each `bpf_printk`. */
  readonly prints: readonly string[];
  /** How many instructions ran. */
  readonly steps: number;
}

/** A run's input, laid out for one type of program. */
export interface Setup {
  readonly context: bigint;
  readonly packet?: Packet;
  /** Reads back what the program changed. */
  readonly outputs: () => Pick<RunResult, 'packet' | 'context' | 'redirect' | 'clones'>;
}

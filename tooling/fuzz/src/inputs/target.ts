import type { Kernel } from '@drybpf/uapi';
import type { Random } from '../random.js';
import type { Fixture } from './fixtures.js';

export interface Materials {
  readonly kernel: Kernel;
  readonly fixtures: readonly Fixture[];
  /** An empty folder. */
  readonly scratch: string;
}

export interface Trial {
  readonly input: Uint8Array | string;
  /** Reads the input, and uses all that was read. */
  readonly run: () => unknown;
}

export interface Target {
  /** Whether this is the reader's own error, with the place of the fault where the reader promises one. */
  isRefusal(error: unknown): boolean;
  trial(random: Random, materials: Materials): Trial;
}

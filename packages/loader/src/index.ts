import type { Kernel } from '@drybpf/uapi';
import type { MapOverride, PoisonedInstruction, PreparedObject, PrepareOptions, Preset } from './api/load.js';
import type { BpfObject, FoundObject, OpenOptions } from './api/object.js';

export * from './api/errors.js';
export type * from './api/load.js';
export type * from './api/object.js';

/** The BPF objects in a file: itself, those inside a host executable, or a skeleton's. Throws `ObjectError`. */
export declare function findObjects(bytes: Uint8Array): FoundObject[];
/** Throws `ObjectError`. */
export declare function openObject(bytes: Uint8Array, options?: OpenOptions): BpfObject;
/** Throws `SettingError`. */
export declare function prepareObject(
  object: BpfObject,
  kernel: Kernel,
  options?: PrepareOptions,
): PreparedObject;
/** What libbpf makes of the log of a rejected program. */
export declare function rewriteLog(log: string, poisoned: readonly PoisonedInstruction[]): string;
/** Throws `SettingError`. */
export declare function parsePreset(text: string): Preset;
/** Throws `SettingError`. */
export declare function parseMapOverride(text: string): MapOverride;

import { UsageError } from '@drybpf/common/errors';
import { parseValues } from '@drybpf/common/files';
import { parseKernelOptions, type KernelSettings } from '@drybpf/common/kernel';
import type { VerificationOptions } from '@drybpf/linux';
import { parseMapOverride, parsePreset, type MapOverride, type Preset } from '@drybpf/loader';
import { CAPABILITIES, ProgramFlag, type Capability } from '@drybpf/uapi';
import type { LoadOptions } from './options.js';

/** `LoadOptions`, parsed. It crosses to worker threads, so it is plain data. */
export interface LoadSettings extends KernelSettings {
  readonly strict?: boolean;
  readonly verification: Pick<VerificationOptions, 'capabilities' | 'flags' | 'type' | 'attachTo'> & {
    readonly presets: readonly Preset[];
    readonly mapOverrides: readonly MapOverride[];
  };
}

function parseCapabilities(text: string): readonly Capability[] {
  const names = text.split(',').map((name) => name.trim().toLowerCase().replace(/^cap_/, ''));
  if (names.join() === 'all') return CAPABILITIES;
  if (names.join() === 'none') return [];
  return names.map((name) => {
    const capability = CAPABILITIES.find((known) => known === name);
    if (capability) return capability;
    throw new UsageError(
      `--caps: unknown capability '${name}'; use all, none, or some of ${CAPABILITIES.join(',')}`,
    );
  });
}

export function parseLoadOptions(options: LoadOptions): LoadSettings {
  const { strict, type, attachTo } = options;
  return {
    ...parseKernelOptions(options),
    strict,
    verification: {
      type,
      attachTo,
      capabilities: parseCapabilities(options.caps ?? 'all'),
      presets: parseValues(options.setGlobalVars ?? [], parsePreset),
      mapOverrides: parseValues(options.map ?? [], parseMapOverride),
      flags:
        (options.strictAlignment ? ProgramFlag.strictAlignment : 0) |
        (options.anyAlignment ? ProgramFlag.anyAlignment : 0) |
        (options.testStates ? ProgramFlag.testStateFrequency : 0) |
        (options.testRegInvariants ? ProgramFlag.testRegisterInvariants : 0),
    },
  };
}

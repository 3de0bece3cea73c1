import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { withCpus, type LinuxKernel, type VerificationOptions } from '@drybpf/linux';
import { openKernel } from '@drybpf/linux/node';
import { parseMapOverride, parsePreset, type MapOverride, type Preset } from '@drybpf/loader';
import { CAPABILITIES, ProgramFlag, type Capability } from '@drybpf/uapi';
import type { Model } from '@drybpf/verifier';
import { describeError, UsageError } from './errors.js';
import { parseValues } from './files.js';
import type { LoadOptions } from './options.js';

/** `LoadOptions`, parsed. It crosses to worker threads, so it is plain data. */
export interface LoadSettings {
  readonly kernel?: string;
  readonly cpus?: number;
  readonly plugins: readonly string[];
  readonly strict?: boolean;
  readonly verification: Pick<VerificationOptions, 'capabilities' | 'flags' | 'type' | 'attachTo'> & {
    readonly presets: readonly Preset[];
    readonly mapOverrides: readonly MapOverride[];
  };
}

export interface Environment {
  readonly kernel: LinuxKernel;
  readonly plugins: readonly Model[];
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
  const { kernel, cpus, plugin = [], strict, type, attachTo } = options;
  return {
    kernel,
    cpus,
    plugins: plugin,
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

function isModel(value: unknown): value is Model {
  return typeof value === 'object' && value !== null && 'kind' in value && typeof value.kind === 'string';
}

/** A file, or else a package that is installed in the current folder. */
async function loadPlugin(name: string): Promise<Model[]> {
  let exported: unknown;
  try {
    const path = existsSync(name) ? resolve(name) : createRequire(resolve('package.json')).resolve(name);
    ({ default: exported } = (await import(pathToFileURL(path).href)) as { default?: unknown });
  } catch (cause) {
    throw new UsageError(`plugin ${name}: ${describeError(cause).split('\n')[0]}`, { cause });
  }
  const models: unknown[] = [exported].flat();
  if (models.every(isModel)) return models;
  throw new UsageError(`plugin ${name}: its default export must be a model or a list of models`);
}

export async function openEnvironment({ kernel, cpus, plugins }: LoadSettings): Promise<Environment> {
  const opened = await openKernel(kernel);
  return {
    kernel: cpus === undefined ? opened : withCpus(opened, cpus),
    plugins: (await Promise.all(plugins.map(loadPlugin))).flat(),
  };
}

/** What the user must know when the kernel's rules are not its own. */
export function describeMismatch({ release, profile }: LinuxKernel): string | undefined {
  if (/^\d+\.\d+/.exec(release)?.[0] === profile) return undefined;
  return `Linux ${release} is checked with its own types and config, but with the rules of ${profile}`;
}

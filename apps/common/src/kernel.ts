import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { withCpus, type LinuxKernel } from '@drybpf/linux';
import { openKernel } from '@drybpf/linux/node';
import type { Model } from '@drybpf/verifier';
import { describeError, UsageError } from './errors.js';

/** The kernel and the plugins, as the user named them. */
export interface KernelSettings {
  readonly kernel?: string;
  readonly cpus?: number;
  readonly plugins: readonly string[];
}

export interface Environment {
  readonly kernel: LinuxKernel;
  readonly plugins: readonly Model[];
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

export async function openEnvironment({ kernel, cpus, plugins }: KernelSettings): Promise<Environment> {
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

import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { BUNDLED_KERNELS, kernelNotes, type LinuxKernel } from '@drybpf/linux';
import { openKernel, parseKernelNames, type OpenKernelOptions } from '@drybpf/linux/node';
import { escapeName } from '@drybpf/stats/text';
import type { Model } from '@drybpf/verifier';
import { describeError, UsageError } from './errors.js';
import type { Io } from './io.js';
import type { KernelOptions } from './options.js';

/** The kernels and the plugins, as the user named them. */
export interface KernelSettings {
  readonly kernels: readonly string[];
  readonly opening: OpenKernelOptions;
  readonly plugins: readonly string[];
}

export interface Environment {
  /** What the user calls the kernel. */
  readonly name: string;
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

export function parseKernelOptions(options: KernelOptions): KernelSettings {
  const { kernel = [], kernelRelease: release, arch, cpus, plugin: plugins = [] } = options;
  const kernels = parseKernelNames(kernel);
  if (release !== undefined && kernels.filter((name) => !BUNDLED_KERNELS.includes(name)).length !== 1)
    throw new UsageError('--kernel-release needs --kernel with exactly one kernel that is not bundled');
  return { kernels, opening: { release, arch, cpus }, plugins };
}

export async function openEnvironments({
  kernels,
  opening,
  plugins,
}: KernelSettings): Promise<Environment[]> {
  const opened: LinuxKernel[] = [];
  for (const name of kernels) opened.push(await openKernel(name, opening));
  const models = (await Promise.all(plugins.map(loadPlugin))).flat();
  return opened.map((kernel, at) => ({ name: kernels[at], kernel, plugins: models }));
}

/** For the commands that work on one kernel. */
export async function openEnvironment(settings: KernelSettings): Promise<Environment> {
  if (settings.kernels.length > 1)
    throw new UsageError(`this command takes one kernel, and not ${settings.kernels.join(', ')}`);
  return (await openEnvironments(settings))[0];
}

/** Tells standard error what stands in for the kernel's own parts and rules. */
export function reportKernelNotes(command: string, { name, kernel }: Environment, io: Io): void {
  for (const note of kernelNotes(kernel)) io.err(`${command}: note: ${escapeName(`${name}: ${note}`)}\n`);
}

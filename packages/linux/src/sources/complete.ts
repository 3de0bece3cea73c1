import type { Btf } from '@drybpf/btf';
import type { Kernel } from '@drybpf/uapi';
import { loadBundledKernel } from '../bundled.js';
import {
  createKernel,
  DEFAULT_CPUS,
  deriveKernel,
  findOption,
  KernelError,
  once,
  type LinuxKernel,
} from '../kernel.js';
import { isAfterConfirmed, profileFor } from '../profiles.js';
import { configForArm64 } from './arm64-config.js';
import { archOfTypes, releaseOfName, seriesOfTypes } from './identify.js';
import type { KernelParts } from './parts.js';

/** A value and, unless it is certain, what the user must know of it. */
type Found<T> = readonly [value: T, assumption?: string];

function findRelease(label: string, { release, fileName, vmlinux }: KernelParts): Found<string> {
  if (release !== undefined) return [release];
  const named = fileName === undefined ? undefined : releaseOfName(fileName);
  if (named !== undefined) return [named, `Linux ${named}, by the file's name`];
  const series = vmlinux && seriesOfTypes(vmlinux());
  if (series !== undefined) return [series, `Linux ${series}, by its types`];
  throw new KernelError(`${label}: nothing in it tells which Linux it is; give --kernel-release`);
}

function findArch(
  { arch, config = '', vmlinux }: KernelParts,
  wanted?: Kernel['arch'],
): Found<Kernel['arch']> {
  if (findOption(config, 'CONFIG_ARM64') === 'y') return ['arm64'];
  if (findOption(config, 'CONFIG_X86_64') === 'y') return ['x86_64'];
  const found = (vmlinux && archOfTypes(vmlinux())) ?? arch;
  if (found) return [found];
  return ['x86_64', wanted ? undefined : "x86-64's registers"];
}

function declares(types: Btf, name: string): boolean {
  return types.findAll(name, undefined, { own: true }).some(({ kind }) => kind === 'func' || kind === 'var');
}

/** A kernel of the parts that were found. The nearest bundled kernel stands in for the others. */
export async function completeKernel(
  label: string,
  parts: KernelParts,
  wantedArch?: Kernel['arch'],
): Promise<LinuxKernel> {
  const { config, symbols, modules, cpus } = parts;
  const vmlinux = parts.vmlinux && once(parts.vmlinux);
  const [release, aboutRelease] = findRelease(label, { ...parts, vmlinux });
  const [arch, aboutArch] = findArch({ ...parts, vmlinux }, wantedArch);
  // The later rules are of no use without the kfuncs and structs that `next` declares for them.
  const nearest = !vmlinux && isAfterConfirmed(release) ? 'next' : profileFor(release).name;
  const isWhole = vmlinux && symbols && config !== undefined;
  const bundled = isWhole ? undefined : await loadBundledKernel(nearest);

  const own: LinuxKernel = createKernel({
    release,
    arch,
    cpus,
    modules: modules?.names ?? [],
    types: (name, base) =>
      base && modules ? modules.types(name, base) : (vmlinux?.() ?? borrowed().vmlinux),
    config: () => config ?? '',
    // Only per-CPU variables have types, so the names of the others are borrowed.
    hasSymbol: (name) =>
      symbols?.hasSymbol(name) ??
      (declares(own.vmlinux, name) ||
        own.modules.some(({ types }) => declares(types, name)) ||
        (!declares(borrowed().vmlinux, name) && borrowed().hasSymbol(name))),
    symbolAddress: (name) => symbols?.symbolAddress?.(name),
  });
  const borrowed = (): LinuxKernel => bundled ?? own;
  const borrowedConfig =
    arch === 'arm64' ? configForArm64(borrowed()) : (name: string) => borrowed().config(name);

  const hasNoTypes = config !== undefined && findOption(config, 'CONFIG_DEBUG_INFO_BTF') !== 'y';
  const assumptions = [
    aboutRelease,
    aboutArch,
    !vmlinux &&
      `the types of the bundled ${nearest}${hasNoTypes ? ', though a kernel built without BTF loads nothing that needs them' : ''}`,
    vmlinux && !modules && 'no modules',
    config === undefined && `the config of the bundled ${nearest}`,
    !symbols && `the symbols of its types and of the bundled ${nearest}`,
    cpus === undefined && `${DEFAULT_CPUS} CPUs`,
  ].filter((assumption) => typeof assumption === 'string');
  const kernel = deriveKernel(own, {
    assumptions,
    ...(vmlinux ? {} : { modules: borrowed().modules, hasEarlierTypes: borrowed().hasEarlierTypes }),
    ...(config === undefined ? { config: borrowedConfig } : {}),
  });
  return !vmlinux && arch === 'arm64' ? (await import('./arm64.js')).asArm64(kernel) : kernel;
}

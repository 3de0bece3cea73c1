import type { Btf } from '@drybpf/btf';
import type { Kernel, KernelModule } from '@drybpf/uapi';
import { profileFor } from './profiles.js';

export const DEFAULT_CPUS = 64;
/** The most that x86-64 can be configured for. */
export const MAX_CPUS = 8192;

/** A kernel that is unknown, or whose files cannot be read. */
export class KernelError extends Error {
  override readonly name = 'KernelError';
}

export interface LinuxKernel extends Kernel {
  /**
   * The confirmed series that its rules start from, such as `6.12`. A later release also gets each rule that
   * had been introduced by then.
   */
  readonly profile: string;
  /** What stands in for the parts that its source lacked, such as `64 CPUs`. */
  readonly assumptions?: readonly string[];
  /** It is later than every bundled kernel and borrows their types, so it may have a kfunc that they lack. */
  readonly hasEarlierTypes?: boolean;
}

/** Where a kernel's parts come from. Each is asked for once, when it is first needed. */
export interface KernelSource {
  readonly release: string;
  readonly arch: Kernel['arch'];
  readonly cpus?: number;
  readonly modules: readonly string[];
  /** `vmlinux` without a base, or else a module. */
  types(name: string, base?: Btf): Btf;
  /** The text of `.config`. */
  config(): string;
  hasSymbol(name: string): boolean;
  symbolAddress?(name: string): bigint | undefined;
}

export function once<T>(make: () => T): () => T {
  let value: T | undefined;
  return () => (value ??= make());
}

export function memoise<K, V>(find: (key: K) => V): (key: K) => V {
  const known = new Map<K, V>();
  return (key) => {
    if (!known.has(key)) known.set(key, find(key));
    return known.get(key) as V;
  };
}

/** A run asks for a handful of some 10,000 options, so searching beats parsing. */
export function findOption(config: string, name: string): string | undefined {
  for (let at = config.indexOf(`${name}=`); at !== -1; at = config.indexOf(`${name}=`, at + 1)) {
    if (at > 0 && config[at - 1] !== '\n') continue;
    const end = config.indexOf('\n', at);
    return config.slice(at + name.length + 1, end === -1 ? undefined : end).trim();
  }
  return undefined;
}

export function lazyModule(name: string, read: () => Btf): KernelModule {
  const types = once(read);
  return {
    name,
    get types() {
      return types();
    },
  };
}

export function createKernel(source: KernelSource): LinuxKernel {
  const { name: profile, behaviours } = profileFor(source.release);
  const vmlinux = once(() => source.types('vmlinux'));
  const config = once(() => source.config());
  return {
    release: source.release,
    arch: source.arch,
    cpus: source.cpus ?? DEFAULT_CPUS,
    profile,
    behaviours,
    get vmlinux() {
      return vmlinux();
    },
    modules: source.modules.map((name) => lazyModule(name, () => source.types(name, vmlinux()))),
    config: memoise((name: string) => findOption(config(), name)),
    hasSymbol: memoise((name: string) => source.hasSymbol(name)),
    symbolAddress: memoise((name: string) => source.symbolAddress?.(name)),
  };
}

/** Getters stay getters, so nothing is read for this. */
export function deriveKernel(kernel: LinuxKernel, changes: Partial<LinuxKernel>): LinuxKernel {
  return Object.create(kernel, Object.getOwnPropertyDescriptors(changes)) as LinuxKernel;
}

/** The same kernel with another number of possible CPUs. What it has read so far, and will read, is shared. */
export function withCpus<K extends Kernel>(kernel: K, cpus: number): K {
  if (!Number.isInteger(cpus) || cpus < 1 || cpus > MAX_CPUS) {
    throw new KernelError(`the number of CPUs must be a whole number from 1 to ${MAX_CPUS}, not ${cpus}`);
  }
  return Object.create(kernel, { cpus: { value: cpus, enumerable: true } }) as K;
}

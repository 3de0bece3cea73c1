import type { Btf } from '@drybpf/btf';
import type { Kernel } from '@drybpf/uapi';
import type { KernelSource } from '../kernel.js';

/** What was found of a kernel. Any of it may be missing, but not both the release and the types. */
export interface KernelParts {
  readonly release?: string;
  /** The name of the file that holds the types, which may tell the release. */
  readonly fileName?: string;
  readonly arch?: Kernel['arch'];
  readonly cpus?: number;
  readonly config?: string;
  readonly symbols?: Pick<KernelSource, 'hasSymbol' | 'symbolAddress'>;
  readonly vmlinux?: () => Btf;
  readonly modules?: { readonly names: readonly string[]; types(name: string, base: Btf): Btf };
}

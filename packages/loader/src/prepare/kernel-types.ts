import type { Btf, BtfKind, TypeOfKind } from '@drybpf/btf';
import { isCapable, type Capability, type Kernel, type KernelModule } from '@drybpf/uapi';

export interface KernelType<K extends BtfKind> {
  readonly btf: Btf;
  readonly type: TypeOfKind<K>;
  /** `vmlinux` or a module's name. */
  readonly owner: string;
}

/** The kernel's types as a loading process sees them. Modules are read only for a name that `vmlinux` lacks. */
export class KernelTypes {
  constructor(
    private readonly kernel: Kernel,
    private readonly capabilities: readonly Capability[],
  ) {}

  get vmlinux(): Btf {
    return this.kernel.vmlinux;
  }

  /** Listing the modules' BTF takes `CAP_SYS_ADMIN`. */
  get modules(): readonly KernelModule[] {
    return isCapable(this.capabilities, 'sys_admin') ? this.kernel.modules : [];
  }

  /** `within` limits the search to the owners whose name starts with it. */
  find<K extends BtfKind>(name: string, kind: K, within = ''): KernelType<K> | undefined {
    const core = 'vmlinux'.startsWith(within) ? this.vmlinux.find(name, kind) : undefined;
    if (core) return { btf: this.vmlinux, type: core, owner: 'vmlinux' };
    for (const module of this.modules.filter((candidate) => candidate.name.startsWith(within))) {
      const type = module.types.find(name, kind, { own: within === '' });
      if (type) return { btf: module.types, type, owner: module.name };
    }
    return undefined;
  }
}

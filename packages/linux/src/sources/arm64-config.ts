import type { Kernel } from '@drybpf/uapi';

/** An x86-64 kernel's config, with the options that name the architecture changed. */
export function configForArm64(kernel: Kernel): Kernel['config'] {
  return (name) => {
    if (name === 'CONFIG_ARM64') return 'y';
    return /^CONFIG_X86(?:_|$)/.test(name) ? undefined : kernel.config(name);
  };
}

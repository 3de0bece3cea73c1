import { InvalidArgumentError, type Command } from 'commander';

export interface KernelOptions {
  readonly kernel?: readonly string[];
  readonly kernelRelease?: string;
  readonly arch?: 'x86_64' | 'arm64';
  readonly cpus?: number;
  readonly plugin?: readonly string[];
}

export function collect(value: string, earlier: readonly string[] = []): string[] {
  return [...earlier, value];
}

export function wholeNumber(min: number, max: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
    throw new InvalidArgumentError(`Expected a whole number from ${min} to ${max}.`);
  };
}

/** As `uname -m`, Debian and `__TARGET_ARCH_…` spell them. */
function architecture(text: string): KernelOptions['arch'] {
  if (/^(?:x86[_-]64|amd64|x86)$/i.test(text)) return 'x86_64';
  if (/^(?:arm64|aarch64)$/i.test(text)) return 'arm64';
  throw new InvalidArgumentError('Expected x86_64 or arm64.');
}

export function addKernelOptions(command: Command): Command {
  return command
    .optionsGroup('Kernel:')
    .option(
      '-k, --kernel <kernel>',
      "a bundled kernel, host, a snapshot's folder, a BTF file or a vmlinux (default: 6.12)",
      collect,
    )
    .option('--kernel-release <release>', 'the release of a kernel that is not bundled, as in 5.15.0')
    .option('--arch <arch>', "x86_64 or arm64 (default: the kernel's own)", architecture)
    .option('--cpus <n>', "possible CPUs (default: a snapshot's own, else 64)", wholeNumber(1, 8192))
    .option('--plugin <module>', 'add the models that a JavaScript module exports; repeatable', collect);
}

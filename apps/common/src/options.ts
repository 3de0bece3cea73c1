import { InvalidArgumentError, type Command } from 'commander';

export interface KernelOptions {
  readonly kernel?: string;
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

export function addKernelOptions(command: Command): Command {
  return command
    .optionsGroup('Kernel:')
    .option('-k, --kernel <name|dir>', "a bundled kernel, or a snapshot's folder (default: 6.12)")
    .option('--cpus <n>', "possible CPUs (default: a snapshot's own, else 64)", wholeNumber(1, 8192))
    .option('--plugin <module>', 'add the models that a JavaScript module exports; repeatable', collect);
}

import { readFileSync } from 'node:fs';
import { buildBtf } from '@drybpf/btf';
import { openObject, prepareObject, type LinkOptions, type PrepareOptions } from '@drybpf/loader';
import type { Kernel } from '@drybpf/uapi';

export const bytesOf = (name: string) =>
  new Uint8Array(readFileSync(new URL(`fixtures/${name}.bpf.o`, import.meta.url)));

export const open = (name: string) => openObject(bytesOf(name), { name: `${name}.bpf.o` });

export function present<T>(value: T | undefined): T {
  if (value === undefined) throw new Error('expected a value');
  return value;
}

export const vmlinux = present(open('kernel').types);

export const sampleModule = buildBtf(
  [
    { kind: 'func_proto', returnType: present(vmlinux.find('int')).id, params: [] },
    { kind: 'func', name: 'module_kfunc', type: vmlinux.typeCount },
  ],
  { base: vmlinux },
);

export const CONFIG: Partial<Record<string, string>> = {
  CONFIG_HZ: '250',
  CONFIG_BPF: 'y',
  CONFIG_TUN: 'm',
  CONFIG_DEFAULT_HOSTNAME: '"(none)"',
};

export const kernel: Kernel = {
  release: '6.12.300-test',
  arch: 'x86_64',
  cpus: 4,
  vmlinux,
  modules: [{ name: 'sample', types: sampleModule }],
  // The rules of 6.12, which has every one of them.
  behaviours: new Proxy({} as Kernel['behaviours'], { get: () => true }),
  config: (name) => CONFIG[name],
  hasSymbol: (name) => name === 'bpf_link_fops',
};

type Options = PrepareOptions & { kernel?: Partial<Kernel>; link?: LinkOptions };

export const prepare = (name: string, options: Options = {}) =>
  prepareObject(open(name), { ...kernel, ...options.kernel }, options);

export function link(name: string, program: string, options: Options = {}) {
  const result = prepare(name, options).link(program, options.link);
  if (!result.ok) throw new Error(result.refusal.message);
  return result;
}

export function refusal(name: string, program: string, options: Options = {}) {
  const result = prepare(name, options).link(program, options.link);
  if (result.ok) throw new Error(`${program} was linked`);
  return result.refusal;
}

export function createdMap(name: string, map: string, options: Options = {}) {
  const result = prepare(name, options).maps();
  if (!result.ok) throw new Error(result.refusal.message);
  return present(result.maps.find(({ definition }) => definition.name === map));
}

export function thrown(run: () => unknown): unknown {
  try {
    run();
  } catch (error) {
    return error;
  }
  throw new Error('nothing was thrown');
}

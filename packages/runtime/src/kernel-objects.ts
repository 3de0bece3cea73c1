import type { Btf } from '@drybpf/btf';
import type { TypeRef } from '@drybpf/uapi';
import { InputError } from './errors.js';
import { Region } from './memory/region.js';
import { encodeValue, membersOf, type Allocate } from './values/encode.js';
import type { Fields } from './values/value.js';

/** What the runtime needs of a kernel. A `Kernel` of `@drybpf/uapi` is one. */
export interface KernelTypes {
  readonly vmlinux: Btf;
  readonly modules?: readonly { readonly types: Btf }[];
  readonly cpus: number;
}

export function findStruct(kernel: KernelTypes | undefined, name: string): TypeRef | undefined {
  const own = kernel?.vmlinux.find(name, 'struct');
  if (kernel && own) return { btf: kernel.vmlinux, id: own.id };
  for (const { types } of kernel?.modules ?? []) {
    const struct = types.find(name, 'struct', { own: true });
    if (struct) return { btf: types, id: struct.id };
  }
  return undefined;
}

export function requireStruct(kernel: KernelTypes | undefined, name: string): TypeRef {
  const type = findStruct(kernel, name);
  if (type) return type;
  throw new InputError(
    kernel ? `the kernel has no struct ${name}` : `struct ${name} needs a runtime with a kernel`,
  );
}

export function objectOf(type: TypeRef, fields: Fields, allocate?: Allocate): Region {
  const name = `struct ${type.btf.type(type.id).name}`;
  return new Region(`a ${name}`, encodeValue(type, type.btf.sizeOf(type.id) ?? 0, fields, name, allocate));
}

/** A struct of the runtime's own making: with those of the fields that this kernel has, and empty without a kernel. */
export function standIn(kernel: KernelTypes | undefined, name: string, fields: Fields): Region {
  const type = findStruct(kernel, name);
  const struct = type?.btf.type(type.id);
  if (!type || struct?.kind !== 'struct') return new Region(`a struct ${name}`, 0);
  const members = membersOf(type.btf, struct);
  return objectOf(type, Object.fromEntries(Object.entries(fields).filter(([member]) => members.has(member))));
}

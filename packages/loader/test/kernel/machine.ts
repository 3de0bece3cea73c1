import { BtfBuilder, buildBtf, type TypeSpec } from '@drybpf/btf';
import { CAPABILITIES, Errno, type Kernel } from '@drybpf/uapi';
import { loadBtf, type Outcome, type SyscallContext } from '../../src/kernel/index.js';

const emptyStruct = (name: string): TypeSpec => ({ kind: 'struct', name, size: 0, members: [] });

export const vmlinux = buildBtf([emptyStruct('task_struct'), emptyStruct('inode')]);
export const moduleTypes = buildBtf([emptyStruct('widget')], { base: vmlinux });

/** A kernel with 4 CPUs that can release a `task_struct` and a `widget`, but not an `inode`. */
export function machine(
  overrides: Partial<Kernel> = {},
  capabilities: SyscallContext['capabilities'] = CAPABILITIES,
): SyscallContext {
  const kernel = {
    release: '6.12',
    cpus: 4,
    vmlinux,
    modules: [{ name: 'widgets', types: moduleTypes }],
    behaviours: new Proxy({}, { get: () => true }),
    config: () => undefined,
    ...overrides,
  };
  return {
    kernel: kernel as Kernel,
    capabilities,
    hasDestructor: ({ btf, id }) => btf.type(id).name !== 'inode',
  };
}

/** `ok`, or the errno's name and the reason. */
export function verdict(outcome: Outcome<unknown>): string {
  if (outcome.ok) return 'ok';
  return `${Object.entries(Errno).find(([, errno]) => errno === outcome.errno)?.[0] ?? '?'} ${outcome.reason}`;
}

export function accepted<T>(outcome: Outcome<T>): T {
  if (!outcome.ok) throw new Error(outcome.reason);
  return outcome.value;
}

const SIZES: Partial<Record<string, number>> = {
  bpf_spin_lock: 4,
  bpf_refcount: 4,
  bpf_timer: 16,
  bpf_wq: 16,
  bpf_list_head: 16,
  bpf_list_node: 24,
  bpf_rb_root: 16,
  bpf_rb_node: 32,
};

/**
 * Loads structs whose members are written `TYPE[N] TAG`, each aligned to 8 bytes and named after its type. A type is
 * `int`, a special struct, an earlier struct, or `TYPE_TAG*STRUCT`. The structs get the ids from 2 on; 1 is `int`.
 */
export function loadStructs(structs: Record<string, string[]>) {
  const builder = new BtfBuilder();
  const known = new Map([['int', { id: builder.add({ kind: 'int', name: 'int', size: 4 }), size: 4 }]]);
  const named = (name: string) => {
    const size = SIZES[name] ?? 0;
    const type = known.get(name) ?? { id: builder.add({ kind: 'struct', name, size, members: [] }), size };
    known.set(name, type);
    return type;
  };
  const typeOf = (text: string): { id: number; size: number } => {
    const array = /^(.*)\[(\d+)]$/.exec(text);
    if (array) {
      const [element, length] = [typeOf(array[1]), Number(array[2])];
      return {
        id: builder.add({ kind: 'array', elementType: element.id, length }),
        size: element.size * length,
      };
    }
    if (!text.includes('*')) return named(text);
    const [name, pointee] = text.split('*');
    return {
      id: builder.add({
        kind: 'ptr',
        type: builder.add({ kind: 'type_tag', name, type: named(pointee).id }),
      }),
      size: 8,
    };
  };

  Object.keys(structs).forEach(named);
  for (const [name, texts] of Object.entries(structs)) {
    const struct = named(name);
    const members = texts.map((text, component) => {
      const [typeText, ...tags] = text.split(' ');
      for (const tag of tags) builder.add({ kind: 'decl_tag', name: tag, type: struct.id, component });
      const { id, size } = typeOf(typeText);
      const bitOffset = struct.size * 8;
      struct.size += Math.ceil(size / 8) * 8;
      return { name: typeText.replace(/\W/g, '_'), type: id, bitOffset };
    });
    builder.replace(struct.id, { kind: 'struct', name, size: struct.size, members });
  }
  return loadBtf(builder.build(), machine());
}

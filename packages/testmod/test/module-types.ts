import { BtfBuilder } from '@drybpf/btf';
import { kernel } from '@drybpf/test-kit';

/** Writes a module's BTF on top of the bundled kernel's. `declare` gets a shorthand for each kind of type. */
export function moduleTypes(declare) {
  const builder = new BtfBuilder({ base: kernel.vmlinux });
  const named = (name, kind) => kernel.vmlinux.find(name, kind).id;
  const prototype = (returnType, parameters) =>
    builder.add({
      kind: 'func_proto',
      returnType,
      params: Object.entries(parameters).map(([name, type]) => ({ name, type })),
    });
  declare({
    VOID: 0,
    INT: named('int', 'int'),
    U32: named('u32', 'typedef'),
    U64: named('u64', 'typedef'),
    named,
    prototype,
    pointer: (type) => builder.add({ kind: 'ptr', type }),
    // Every member takes eight bytes.
    struct: (name, members) =>
      builder.add({
        kind: 'struct',
        name,
        size: 8 * Object.keys(members).length,
        members: Object.entries(members).map(([name, type], index) => ({
          name,
          type,
          bitOffset: 64 * index,
        })),
      }),
    func: (name, returnType, parameters = {}) =>
      builder.add({ kind: 'func', name, type: prototype(returnType, parameters) }),
  });
  return builder.build();
}

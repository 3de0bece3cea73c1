import { BtfBuilder, type Btf, type BtfType, type TypeSpec } from '@drybpf/btf';
import { deriveKernel, lazyModule, once, type LinuxKernel } from './kernel.js';

function renumber(type: Exclude<BtfType, { kind: 'void' }>, moved: (id: number) => number): TypeSpec {
  const entry = <T extends { readonly type: number }>(part: T): T => ({ ...part, type: moved(part.type) });
  if (type.kind === 'array')
    return { ...type, elementType: moved(type.elementType), indexType: moved(type.indexType) };
  if (type.kind === 'func_proto')
    return { ...type, returnType: moved(type.returnType), params: type.params.map(entry) };
  if (type.kind === 'datasec') return { ...type, variables: type.variables.map(entry) };
  if ('members' in type) return { ...type, members: type.members.map(entry) };
  return 'type' in type ? entry(type) : type;
}

/** A module's ids continue those of `vmlinux`, which has grown. */
function rebase(types: Btf, base: Btf): Btf {
  const builder = new BtfBuilder({ base });
  const moved = (id: number): number => (id < types.firstId ? id : id - types.firstId + base.typeCount);
  for (const type of types.ownTypes()) if (type.kind !== 'void') builder.add(renumber(type, moved));
  return builder.build();
}

/** The kernel with changed types, which are made when they are first read. A change keeps every id that there was. */
export function withTypes(kernel: LinuxKernel, change: (vmlinux: Btf) => Btf): LinuxKernel {
  const vmlinux = once(() => change(kernel.vmlinux));
  return deriveKernel(kernel, {
    get vmlinux() {
      return vmlinux();
    },
    modules: kernel.modules.map((module) => lazyModule(module.name, () => rebase(module.types, vmlinux()))),
  });
}

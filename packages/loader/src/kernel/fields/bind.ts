import type { Btf, BtfType, StructType } from '@drybpf/btf';
import type { Kernel, SpecialField, SpecialFieldKind, TypeRef } from '@drybpf/uapi';
import { refuseType } from '../btf/refuse-type.js';
import type { SyscallContext } from '../syscall.js';
import { isGraphRoot, NODE_OF, STRUCT_FIELDS, type StructFieldKind } from './kinds.js';
import type { DeclaredField } from './search.js';

/** Looks up what the declared fields of `owner` refer to, and checks that they go together. */
export function bindFields(
  btf: Btf,
  owner: BtfType & { readonly size: number },
  declared: readonly DeclaredField[],
  context: SyscallContext,
): SpecialField[] {
  let end = 0;
  const fields = declared.map((field): SpecialField => {
    const { offset, size } = field;
    if (offset + size > owner.size) refuseType(owner, `a ${field.kind} lies outside the value`, 'EFAULT');
    if (offset < end) refuseType(owner, 'special fields overlap', 'EEXIST');
    end = offset + size;
    if ('value' in field) {
      const nodeOffset = findNode(btf, field.value, field.node, NODE_OF[field.kind]);
      return { kind: field.kind, offset, size, value: { btf, id: field.value.id }, nodeOffset };
    }
    if (!('pointee' in field)) return field;
    const inKernel = findKernelStruct(context.kernel, field.pointee.name);
    if (inKernel && field.kind === 'kptr' && !context.hasDestructor(inKernel)) {
      refuseType(owner, `the kernel has no destructor for a kptr to struct ${field.pointee.name}`, 'ENOENT');
    }
    return { kind: field.kind, offset, size, pointee: inKernel ?? { btf, id: field.pointee.id } };
  });

  const has = (kind: SpecialFieldKind): boolean => fields.some((field) => field.kind === kind);
  if (fields.some(isGraphRoot) && !has('bpf_spin_lock')) {
    refuseType(owner, 'a list or tree needs a bpf_spin_lock beside it');
  }
  if (has('bpf_list_node') && has('bpf_rb_node') && !has('bpf_refcount')) {
    refuseType(owner, 'a node of both a list and a tree needs a bpf_refcount');
  }
  return fields;
}

export function findKernelStruct(kernel: Kernel, name: string): TypeRef | undefined {
  const { vmlinux } = kernel;
  const builtIn = vmlinux.find(name, 'struct');
  if (builtIn) return { btf: vmlinux, id: builtIn.id };
  for (const { types } of kernel.modules) {
    const found = types.find(name, 'struct', { own: true });
    if (found) return { btf: types, id: found.id };
  }
  return undefined;
}

/** The offset of the member through which a collection links its values. */
function findNode(btf: Btf, value: StructType, name: string, kind: StructFieldKind): number {
  const members = value.members.filter((member) => member.name === name);
  if (members.length === 0)
    refuseType(value, `there is no member '${name}' for a collection to link`, 'ENOENT');
  const [{ type, bitOffset }] = members;
  const node = btf.type(type);
  if (members.length > 1 || node.kind !== 'struct' || node.name !== kind) {
    refuseType(value, `member '${name}' is not one ${kind}`);
  }
  if (bitOffset % (8 * STRUCT_FIELDS[kind].alignment) !== 0)
    refuseType(value, `member '${name}' is misaligned`);
  return bitOffset / 8;
}

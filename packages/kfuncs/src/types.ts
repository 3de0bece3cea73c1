import type { SpecialField, SpecialFieldKind, TypeRef } from '@drybpf/uapi';
import type { KfuncParameter, Path, Register } from '@drybpf/verifier';

export function nameOf({ btf, id }: TypeRef): string {
  return btf.type(id).name;
}

/** Whether the type is the kernel's or a module's, and not the program's own. */
export function isKernelType(path: Path, { btf }: TypeRef): boolean {
  return (btf.base ?? btf) === path.program.kernel.vmlinux;
}

/** Whether the parameter points to the `vmlinux` struct of that name. A module's namesake does not count. */
export function pointsToStruct({ btf, pointee }: KfuncParameter, name: string): boolean {
  return pointee.name === name && pointee.kind === 'struct' && (!btf.base || pointee.id < btf.firstId);
}

/** The offset of a pointer, counting only the known bits of its variable part. */
export function offsetOf(pointer: Register): number {
  return pointer.off + pointer.value.signedValue;
}

export function findField(path: Path, pointer: Register, kind: SpecialFieldKind): SpecialField | undefined {
  return path.fieldsOf(pointer).find((field) => field.kind === kind);
}

/** What an earlier hook of the same call must have recorded. */
export function recorded<T>(fact: T | undefined): T {
  if (fact === undefined)
    throw new TypeError('the kernel declares the kfunc with other parameters than its model expects');
  return fact;
}

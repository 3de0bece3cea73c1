// The fields of kernel structs that a struct_ops type lets its programs write.
import { type Btf, isComposite } from '@drybpf/btf';
import type { Register, Reporter } from '@drybpf/verifier';

export type Extent = readonly [start: number, end: number];

export interface WritableField {
  readonly field: string;
  /** Nothing when this kernel lacks the field. */
  readonly extent: Extent | undefined;
  /** A store may start anywhere inside it, and not only at its first byte. */
  readonly anywhere?: boolean;
}

function locate(btf: Btf, id: number, path: readonly string[], start: number): Extent | undefined {
  if (path.length === 0) return [start, start + (btf.sizeOf(id) ?? 0)];
  const type = btf.skipModifiers(id);
  for (const { name, type: inner, bitOffset } of isComposite(type) ? type.members : []) {
    if (name !== '' && name !== path[0]) continue;
    const found = locate(btf, inner, name === '' ? path : path.slice(1), start + bitOffset / 8);
    if (found) return found;
  }
  return undefined;
}

/** Where a field such as `q.qlen` lies. That depends on the kernel's configuration, so BTF must tell. */
export function extentOf(btf: Btf, struct: string, field: string, base = 0): Extent | undefined {
  return locate(btf, btf.find(struct, 'struct')?.id ?? 0, field.split('.'), base);
}

/** Rejects a write outside the fields, which are listed by the struct that the program points to. */
export function checkWrite(
  writable: Readonly<Record<string, readonly WritableField[]>>,
  object: Register,
  off: number,
  size: number,
  reporter: Reporter,
): void {
  const { btf, id } = object.pointee;
  const { name: struct } = btf.type(id);
  const operands = { struct, off, size };
  if (!Object.hasOwn(writable, struct))
    reporter.reject('object-not-writable', 'EACCES', 'only read is supported', operands);
  for (const { field, extent, anywhere } of writable[struct]) {
    if (!extent) continue;
    const [start, limit] = extent;
    if (anywhere ? off < start || off >= limit : off !== start) continue;
    if (off + size <= limit) return;
    const message = `write access at off ${off} with size ${size} beyond the member of ${struct} ended at ${limit}`;
    reporter.reject('object-write-past-field', 'EACCES', message, { ...operands, field, limit });
  }
  const expected = writable[struct].map(({ field }) => field).join(', ');
  const message = `no write support to ${struct} at off ${off}`;
  reporter.reject('object-field-not-writable', 'EACCES', message, { ...operands, expected });
}

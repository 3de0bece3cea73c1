import type { GraphRootField, KptrField, PlainField } from '@drybpf/uapi';

/** The special fields that are recognised by the name of their struct. */
export type StructFieldKind = PlainField['kind'] | GraphRootField['kind'];

interface StructField {
  readonly size: number;
  readonly alignment: number;
  /** A value can have only one. */
  readonly unique?: true;
}

export const STRUCT_FIELDS: Record<StructFieldKind, StructField> = {
  bpf_spin_lock: { size: 4, alignment: 4, unique: true },
  bpf_refcount: { size: 4, alignment: 4, unique: true },
  bpf_timer: { size: 16, alignment: 8, unique: true },
  bpf_wq: { size: 16, alignment: 8, unique: true },
  bpf_list_head: { size: 16, alignment: 8 },
  bpf_list_node: { size: 24, alignment: 8 },
  bpf_rb_root: { size: 16, alignment: 8 },
  bpf_rb_node: { size: 32, alignment: 8 },
};

export const KPTR_SIZE = 8;
/** Each is also the text of the type tag that makes one. */
export const KPTR_KINDS: readonly KptrField['kind'][] = ['kptr_untrusted', 'kptr', 'percpu_kptr'];

export const NODE_OF = { bpf_list_head: 'bpf_list_node', bpf_rb_root: 'bpf_rb_node' } as const;

export function isGraphRoot<T extends { readonly kind: string }>(
  field: T,
): field is T & { readonly kind: GraphRootField['kind'] } {
  return field.kind in NODE_OF;
}

/** Kptrs are looked for everywhere. Of the rest, these are in a map's value, */
export const MAP_VALUE_FIELDS: readonly StructFieldKind[] = [
  'bpf_spin_lock',
  'bpf_refcount',
  'bpf_timer',
  'bpf_wq',
  'bpf_list_head',
  'bpf_rb_root',
];

/** and these in an object that a program allocates. */
export const OBJECT_FIELDS: readonly StructFieldKind[] = [
  'bpf_spin_lock',
  'bpf_refcount',
  'bpf_list_head',
  'bpf_list_node',
  'bpf_rb_root',
  'bpf_rb_node',
];

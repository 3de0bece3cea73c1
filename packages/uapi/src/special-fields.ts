import type { Btf } from '@drybpf/btf';

/** A type, together with the BTF that its id belongs to. */
export interface TypeRef {
  readonly btf: Btf;
  readonly id: number;
}

interface Placed {
  readonly offset: number;
  readonly size: number;
}

export interface PlainField extends Placed {
  readonly kind: 'bpf_spin_lock' | 'bpf_timer' | 'bpf_wq' | 'bpf_refcount' | 'bpf_list_node' | 'bpf_rb_node';
}

export interface KptrField extends Placed {
  readonly kind: 'kptr_untrusted' | 'kptr' | 'percpu_kptr';
  /** The kernel's struct of that name or, when it has none, the program's own. */
  readonly pointee: TypeRef;
}

export interface GraphRootField extends Placed {
  readonly kind: 'bpf_list_head' | 'bpf_rb_root';
  /** The struct that the collection holds, in the program's BTF. */
  readonly value: TypeRef;
  readonly nodeOffset: number;
}

/** A part of a map value or an allocated object that only the kernel may touch. */
export type SpecialField = PlainField | KptrField | GraphRootField;
export type SpecialFieldKind = SpecialField['kind'];

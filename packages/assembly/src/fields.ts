import type { Btf } from '@drybpf/btf';
import type { Kernel, KptrField, PlainField, SpecialField, SpecialFieldKind } from '@drybpf/uapi';
import { findKernelType } from './symbols.js';
import type { PlacedMember, ProgramTypes } from './types.js';

const PLAIN: PlainField['kind'][] = [
  'bpf_spin_lock',
  'bpf_timer',
  'bpf_wq',
  'bpf_refcount',
  'bpf_list_node',
  'bpf_rb_node',
];
const KPTRS: KptrField['kind'][] = ['kptr', 'kptr_untrusted', 'percpu_kptr'];
const EARLIER_KPTRS = new Map<string | undefined, KptrField['kind']>([
  ['kptr', 'kptr_untrusted'],
  ['kptr_ref', 'kptr'],
]);

/** The fields that are plain data in each kind of holder. */
const IGNORED: Record<'map' | 'object', SpecialFieldKind[]> = {
  map: ['bpf_list_node', 'bpf_rb_node'],
  object: ['bpf_timer', 'bpf_wq'],
};

/** Finds the special fields of the declared structs. It takes the declarations on trust. */
export class FieldFinder {
  constructor(
    private readonly types: ProgramTypes,
    private readonly btf: Btf,
    private readonly kernel: Kernel,
  ) {}

  of(struct: string, holder: keyof typeof IGNORED): SpecialField[] {
    return this.within(struct, 0).filter(({ kind }) => !IGNORED[holder].includes(kind));
  }

  private within(struct: string, start: number): SpecialField[] {
    return (this.types.named(struct).members ?? []).flatMap((member) => {
      const offsets = Array.from(
        { length: member.length ?? 1 },
        (_, index) => member.offset + index * member.size,
      );
      return offsets.flatMap((offset) => this.at(member, start + offset));
    });
  }

  private at({ base, isPointer, typeTag, declTags, size }: PlacedMember, offset: number): SpecialField[] {
    if (isPointer) {
      const kind = this.kernel.behaviours.hasFieldRecords
        ? KPTRS.find((candidate) => candidate === typeTag)
        : EARLIER_KPTRS.get(typeTag);
      if (!kind) return [];
      const pointee = findKernelType(this.kernel, base, 'struct') ?? {
        btf: this.btf,
        id: this.types.named(base).id,
      };
      return [{ kind, offset, size, pointee }];
    }
    if (base === 'bpf_list_head' || base === 'bpf_rb_root') {
      const [, struct = '', node = ''] = declTags.at(0)?.split(':') ?? [];
      const { id, members } = this.types.named(struct);
      const nodeOffset = members?.find(({ name }) => name === node)?.offset;
      if (nodeOffset === undefined) throw new RangeError(`'${struct}' has no member '${node}'`);
      return [{ kind: base, offset, size, value: { btf: this.btf, id }, nodeOffset }];
    }
    const kind = PLAIN.find((candidate) => candidate === base);
    return kind ? [{ kind, offset, size }] : this.within(base, offset);
  }
}

import type { CoreRelocationKind } from '../ext.js';
import type { BtfType } from '../types.js';
import { subjectOf, type CoreSpec } from './spec.js';

const LIBBPF_KIND_NAMES: Record<CoreRelocationKind, string> = {
  field_byte_offset: 'byte_off',
  field_byte_size: 'byte_sz',
  field_exists: 'field_exists',
  field_signed: 'signed',
  field_lshift_u64: 'lshift_u64',
  field_rshift_u64: 'rshift_u64',
  type_id_local: 'local_type_id',
  type_id_target: 'target_type_id',
  type_exists: 'type_exists',
  type_size: 'type_size',
  enumval_exists: 'enumval_exists',
  enumval_value: 'enumval_value',
  type_matches: 'type_matches',
};

/** A relocation's subject in words. */
export interface CoreDescription {
  /** Such as `struct task_struct___old`. */
  readonly type: string;
  /** For a field, the way from the type to it, such as `se.load[2].weight`. */
  readonly field?: string;
  readonly enumerator?: string;
  /** As libbpf logs it: `<byte_off> [7] struct task_struct.pid (0:3 @ offset 16)`. */
  readonly text: string;
}

function typeName({ kind, name }: BtfType): string {
  return `${kind} ${name || '<anon>'}`;
}

/** Such as `[7] struct task_struct`. */
export function labelOf(type: BtfType): string {
  return `[${type.id}] ${typeName(type)}`;
}

export function describeCoreSpec(spec: CoreSpec): CoreDescription {
  const { enumerator, bitOffset } = spec;
  const type = typeName(spec.root);
  const head = `<${LIBBPF_KIND_NAMES[spec.kind]}> ${labelOf(spec.root)}`;
  if (enumerator) {
    return {
      type,
      enumerator: enumerator.name,
      text: `${head}::${enumerator.name} = ${enumerator.value}`,
    };
  }
  if (subjectOf(spec.kind) === 'type') return { type, text: head };

  const path = spec.steps
    .map((step, level) => {
      if (step.kind === 'member') return `.${step.member.name}`;
      return level > 0 || step.index > 0 ? `[${step.index}]` : '';
    })
    .join('');
  const offset = String(bitOffset >>> 3) + (bitOffset % 8 === 0 ? '' : `.${bitOffset % 8}`);
  const text = `${head}${path} (${spec.indexes.join(':')} @ offset ${offset})`;
  return { type, field: path.replace(/^\./, ''), text };
}

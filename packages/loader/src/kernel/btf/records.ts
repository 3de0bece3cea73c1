import { BTF_LIMITS, type Btf, type BtfKind, type BtfType } from '@drybpf/btf';
import type { CompositeType, DatasecType, IntType } from '@drybpf/btf';
import { refuseMember, refuseType } from './refuse-type.js';

type NameRule = 'none' | 'identifier' | 'optional identifier' | 'section' | 'text' | 'any';

interface RecordRule {
  readonly name: NameRule;
  readonly usesVlen?: true;
  readonly usesKindFlag?: true;
}

const RECORD_RULES: Record<BtfKind, RecordRule> = {
  void: { name: 'none' },
  int: { name: 'any' },
  float: { name: 'any' },
  ptr: { name: 'none' },
  const: { name: 'none' },
  volatile: { name: 'none' },
  restrict: { name: 'none' },
  typedef: { name: 'identifier' },
  type_tag: { name: 'text' },
  decl_tag: { name: 'text' },
  array: { name: 'none' },
  struct: { name: 'optional identifier', usesVlen: true, usesKindFlag: true },
  union: { name: 'optional identifier', usesVlen: true, usesKindFlag: true },
  enum: { name: 'optional identifier', usesVlen: true, usesKindFlag: true },
  enum64: { name: 'optional identifier', usesVlen: true, usesKindFlag: true },
  fwd: { name: 'identifier', usesKindFlag: true },
  func: { name: 'identifier', usesVlen: true },
  func_proto: { name: 'none', usesVlen: true },
  var: { name: 'identifier' },
  datasec: { name: 'section', usesVlen: true },
};

const RESERVED_INFO_BITS = 0x60ff0000;
// The kernel also takes Latin-1 letters, but compilers write UTF-8, in which no other character passes.
const IDENTIFIER = /^[A-Za-z_.][\w.]{0,511}$/;
const MAX_NAME_BYTES = 512;

/** `offset` tells a missing name from an empty one, which is not allowed. */
export function isValidName(rule: NameRule, name: string, offset: number): boolean {
  switch (rule) {
    case 'none':
      return offset === 0;
    case 'identifier':
      return IDENTIFIER.test(name);
    case 'optional identifier':
      return offset === 0 || IDENTIFIER.test(name);
    case 'section': {
      // The kernel judges each byte as Latin-1.
      const bytes = new TextEncoder().encode(name);
      const isPrintable = (byte: number): boolean => (byte >= 0x20 && byte < 0x7f) || byte >= 0xa0;
      return bytes.length > 0 && bytes.length <= MAX_NAME_BYTES && bytes.every(isPrintable);
    }
    case 'text':
      return name !== '';
    case 'any':
      return true;
  }
}

export function hasKindFlag(record: Uint32Array): boolean {
  return record[1] >>> 31 === 1;
}

function canBeTypeId(id: number): boolean {
  return id > 0 && id <= BTF_LIMITS.types;
}

/** Checks one record without following its references: the kernel's `check_meta`. */
export function checkRecord(btf: Btf, type: BtfType): void {
  const record = btf.record(type.id);
  const rule = RECORD_RULES[type.kind];
  if (record[1] & RESERVED_INFO_BITS) refuseType(type, `Invalid btf_info:${record[1].toString(16)}`);
  if (!rule.usesVlen && record[1] & 0xffff) refuseType(type, 'vlen != 0');
  if (!rule.usesKindFlag && hasKindFlag(record)) refuseType(type, 'Invalid btf_info kind_flag');
  if (!isValidName(rule.name, type.name, record[0])) {
    refuseType(type, type.kind === 'decl_tag' ? 'Invalid value' : 'Invalid name');
  }
  if (type.kind === 'int') checkInt(type, record[3]);
  else if (type.kind === 'struct' || type.kind === 'union') checkMembers(type, record);
  else if (type.kind === 'datasec') checkSection(type);
  const fault = simpleFault(type, record);
  if (fault) refuseType(type, fault);
}

function simpleFault(type: BtfType, record: Uint32Array): string | undefined {
  switch (type.kind) {
    case 'float':
      return [2, 4, 8, 12, 16].includes(type.size) ? undefined : 'Invalid type_size';
    case 'ptr':
    case 'const':
    case 'volatile':
    case 'restrict':
    case 'typedef':
    case 'type_tag':
      return type.type === 0 || canBeTypeId(type.type) ? undefined : 'Invalid type_id';
    case 'array':
      if (record[2] !== 0) return 'size != 0';
      if (!canBeTypeId(type.elementType)) return 'Invalid elem';
      return canBeTypeId(type.indexType) ? undefined : 'Invalid index';
    case 'enum':
    case 'enum64':
      if (![1, 2, 4, 8].includes(type.size)) return 'Unexpected size';
      return type.values.every((value) => IDENTIFIER.test(value.name)) ? undefined : 'Invalid name';
    case 'fwd':
      return record[2] === 0 ? undefined : 'type != 0';
    case 'func':
      return type.linkage === 'extern' ? 'Invalid func linkage' : undefined;
    case 'var':
      if (!canBeTypeId(type.type)) return 'Invalid type_id';
      return type.linkage === 'extern' ? 'Linkage not supported' : undefined;
    case 'decl_tag':
      return type.component < -1 ? 'Invalid component_idx' : undefined;
    default:
      return undefined;
  }
}

function checkInt(type: IntType, data: number): void {
  if (data >>> 28) refuseType(type, `Invalid int_data:${data.toString(16)}`);
  const bits = type.bitOffset + type.bits;
  if (bits > 128) refuseType(type, 'nr_bits exceeds 128');
  if (bits > type.size * 8) refuseType(type, 'nr_bits exceeds type_size');
  if (![0, 1, 2, 4].includes(data >>> 24)) refuseType(type, 'Unsupported encoding', 'ENOTSUPP');
}

function checkMembers(type: CompositeType, record: Uint32Array): void {
  let previousOffset = 0;
  type.members.forEach((member, index) => {
    const { name, bitOffset } = member;
    if (!isValidName('optional identifier', name, record[3 + 3 * index]))
      refuseMember(type, member, 'Invalid name');
    if (!canBeTypeId(member.type)) refuseMember(type, member, 'Invalid type_id');
    if (type.kind === 'union' ? bitOffset !== 0 : bitOffset < previousOffset) {
      refuseMember(type, member, 'Invalid member bits_offset');
    }
    if (bitOffset > type.size * 8) refuseMember(type, member, 'Member bits_offset exceeds its struct size');
    previousOffset = bitOffset;
  });
}

function checkSection(type: DatasecType): void {
  if (type.size === 0) refuseType(type, 'size == 0');
  let end = 0;
  for (const variable of type.variables) {
    if (!canBeTypeId(variable.type)) refuseType(type, 'Invalid type_id');
    if (variable.offset < end || variable.offset >= type.size) refuseType(type, 'Invalid offset');
    if (variable.size === 0 || variable.size > type.size) refuseType(type, 'Invalid size');
    end = variable.offset + variable.size;
    if (end > type.size) refuseType(type, 'Invalid offset+size');
  }
}

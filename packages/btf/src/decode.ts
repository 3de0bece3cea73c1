import { BTF_KINDS, LINKAGES } from './kinds.js';
import { kindNumber } from './type-offsets.js';
import type { BtfType, Enumerator, Linkage, Member, Parameter, SectionVariable } from './types.js';

/** What a record refers to outside itself. Each function throws when the reference is bad. */
export interface RecordContext {
  string(offset: number): string;
  fail(reason: string): never;
}

export function decodeType(id: number, record: Uint32Array, context: RecordContext): BtfType {
  const name = context.string(record[0]);
  const kind = BTF_KINDS[kindNumber(record[1])];
  const kindFlag = record[1] >>> 31 === 1;
  const size = record[2];
  const type = record[2];
  switch (kind) {
    case 'void':
      return { kind, id, name };
    case 'int': {
      const data = record[3];
      const signed = (data & (1 << 24)) !== 0;
      const char = (data & (2 << 24)) !== 0;
      const bool = (data & (4 << 24)) !== 0;
      return { kind, id, name, size, bits: data & 0xff, bitOffset: (data >>> 16) & 0xff, signed, char, bool };
    }
    case 'float':
      return { kind, id, name, size };
    case 'ptr':
    case 'typedef':
    case 'volatile':
    case 'const':
    case 'restrict':
    case 'type_tag':
      return { kind, id, name, type };
    case 'array':
      return { kind, id, name, elementType: record[3], indexType: record[4], length: record[5] };
    case 'struct':
    case 'union':
      return { kind, id, name, size, members: members(record, kindFlag, context) };
    case 'enum':
    case 'enum64':
      return { kind, id, name, size, signed: kindFlag, values: values(record, kind, kindFlag, context) };
    case 'fwd':
      return { kind, id, name, union: kindFlag };
    case 'func':
      return { kind, id, name, type, linkage: linkage(record[1] & 0xffff, context) };
    case 'func_proto':
      return { kind, id, name, returnType: type, params: params(record, context) };
    case 'var':
      return { kind, id, name, type, linkage: linkage(record[3], context) };
    case 'datasec':
      return { kind, id, name, size, variables: variables(record) };
    case 'decl_tag':
      return { kind, id, name, type, component: record[3] | 0 };
  }
}

function linkage(value: number, context: RecordContext): Linkage {
  return LINKAGES.at(value) ?? context.fail(`has the unknown linkage ${value}`);
}

function members(record: Uint32Array, hasBitfieldSizes: boolean, context: RecordContext): Member[] {
  const list: Member[] = [];
  for (let at = 3; at < record.length; at += 3) {
    const offset = record[at + 2];
    list.push({
      name: context.string(record[at]),
      type: record[at + 1],
      bitOffset: hasBitfieldSizes ? offset & 0xffffff : offset,
      bitfieldSize: hasBitfieldSizes ? offset >>> 24 : 0,
    });
  }
  return list;
}

function values(
  record: Uint32Array,
  kind: 'enum' | 'enum64',
  signed: boolean,
  context: RecordContext,
): Enumerator[] {
  const list: Enumerator[] = [];
  const wide = kind === 'enum64';
  for (let at = 3; at < record.length; at += wide ? 3 : 2) {
    const top = record[wide ? at + 2 : at + 1];
    const leading = BigInt(signed ? top | 0 : top);
    list.push({
      name: context.string(record[at]),
      value: wide ? (leading << 32n) | BigInt(record[at + 1]) : leading,
    });
  }
  return list;
}

function params(record: Uint32Array, context: RecordContext): Parameter[] {
  const list: Parameter[] = [];
  for (let at = 3; at < record.length; at += 2) {
    list.push({ name: context.string(record[at]), type: record[at + 1] });
  }
  return list;
}

function variables(record: Uint32Array): SectionVariable[] {
  const list: SectionVariable[] = [];
  for (let at = 3; at < record.length; at += 3) {
    list.push({ type: record[at], offset: record[at + 1], size: record[at + 2] });
  }
  return list;
}

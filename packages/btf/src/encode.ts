import { BTF_KINDS, LINKAGES } from './kinds.js';
import type { BtfKind, Member, Parameter, TypeOfKind } from './types.js';

type WithOptional<T, K extends PropertyKey> = Omit<T, K> & Partial<Pick<T, K & keyof T>>;
type Defaulted =
  | 'id'
  | 'name'
  | 'bits'
  | 'bitOffset'
  | 'signed'
  | 'char'
  | 'bool'
  | 'indexType'
  | 'union'
  | 'linkage'
  | 'component';

type SpecOfKind<K extends BtfKind> = WithOptional<Omit<TypeOfKind<K>, 'members' | 'params'>, Defaulted> &
  (K extends 'struct' | 'union'
    ? { readonly members: readonly WithOptional<Member, 'name' | 'bitfieldSize'>[] }
    : K extends 'func_proto'
      ? { readonly params: readonly WithOptional<Parameter, 'name'>[] }
      : unknown);

/**
 * A type to encode. Any decoded type but void is one; its `id` is ignored. Left out, a name is empty, a flag
 * false, an int as wide as its size, a linkage global, a component -1, and an array indexed by a plain int.
 */
export type TypeSpec = { [K in BtfKind]: SpecOfKind<K> }[Exclude<BtfKind, 'void'>];

type AddString = (text: string) => number;

interface Body {
  readonly vlen?: number;
  readonly kindFlag?: boolean;
  /** The size or type, and the words after it. */
  readonly words: readonly number[];
}

export function encodeType(spec: TypeSpec, addString: AddString): Uint32Array {
  const name = addString(spec.name ?? '');
  const { vlen = 0, kindFlag = false, words } = encodeBody(spec, addString);
  if (vlen > 0xffff) throw new RangeError(`a BTF type holds at most 65535 entries, not ${vlen}`);
  const info = (Number(kindFlag) << 31) | (BTF_KINDS.indexOf(spec.kind) << 24) | vlen;
  return Uint32Array.from([name, info, ...words]);
}

function encodeBody(spec: TypeSpec, addString: AddString): Body {
  switch (spec.kind) {
    case 'int': {
      const encoding = (spec.signed ? 1 : 0) | (spec.char ? 2 : 0) | (spec.bool ? 4 : 0);
      return {
        words: [spec.size, (encoding << 24) | ((spec.bitOffset ?? 0) << 16) | (spec.bits ?? spec.size * 8)],
      };
    }
    case 'float':
      return { words: [spec.size] };
    case 'ptr':
    case 'typedef':
    case 'volatile':
    case 'const':
    case 'restrict':
    case 'type_tag':
      return { words: [spec.type] };
    case 'array':
      return { words: [0, spec.elementType, spec.indexType ?? 0, spec.length] };
    case 'struct':
    case 'union': {
      const kindFlag = spec.members.some((member) => member.bitfieldSize);
      const members = spec.members.flatMap(({ name = '', type, bitOffset, bitfieldSize = 0 }) => {
        if (kindFlag && (bitOffset > 0xffffff || bitfieldSize > 0xff)) {
          throw new RangeError(`member '${name}' is out of range for a BTF type with bitfields`);
        }
        return [addString(name), type, (bitfieldSize << 24) | bitOffset];
      });
      return { vlen: spec.members.length, kindFlag, words: [spec.size, ...members] };
    }
    case 'enum':
    case 'enum64': {
      const values = spec.values.flatMap(({ name, value }) => {
        const entry = [addString(name), Number(value & 0xffffffffn)];
        return spec.kind === 'enum' ? entry : [...entry, Number((value >> 32n) & 0xffffffffn)];
      });
      return { vlen: spec.values.length, kindFlag: spec.signed, words: [spec.size, ...values] };
    }
    case 'fwd':
      return { kindFlag: spec.union, words: [0] };
    case 'func':
      return { vlen: LINKAGES.indexOf(spec.linkage ?? 'global'), words: [spec.type] };
    case 'func_proto': {
      const params = spec.params.flatMap(({ name = '', type }) => [addString(name), type]);
      return { vlen: spec.params.length, words: [spec.returnType, ...params] };
    }
    case 'var':
      return { words: [spec.type, LINKAGES.indexOf(spec.linkage ?? 'global')] };
    case 'datasec': {
      const variables = spec.variables.flatMap(({ type, offset, size }) => [type, offset, size]);
      return { vlen: spec.variables.length, words: [spec.size, ...variables] };
    }
    case 'decl_tag':
      return { words: [spec.type, spec.component ?? -1] };
  }
}

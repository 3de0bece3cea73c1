import { BTF_LIMITS, type Btf, type BtfType } from '@drybpf/btf';

/** A type as it reads in a cast, near enough to C: `const char[16]`, `struct sock *`. */
export function nameOfType(btf: Btf, id: number): string {
  // One budget for the whole name, since prototypes branch and a damaged type may contain itself.
  let steps = 0;
  function name(id: number): string {
    if (!btf.has(id) || ++steps > BTF_LIMITS.chain) return '?';
    const type = btf.type(id);
    switch (type.kind) {
      case 'void':
        return 'void';
      case 'ptr':
        return `${name(type.type)} *`.replace('* *', '**');
      case 'const':
      case 'volatile':
      case 'restrict': {
        const inner = name(type.type);
        return inner.endsWith('*') ? inner + type.kind : `${type.kind} ${inner}`;
      }
      case 'type_tag':
        return `${name(type.type)} __${type.name}`;
      case 'array':
        return name(type.elementType).replace(/(\[\d+\])*$/, `[${type.length}]$&`);
      case 'func_proto':
        return `${name(type.returnType)} (${type.params.map((param) => (param.type ? name(param.type) : '...')).join(', ')})`;
      case 'struct':
      case 'union':
        return `${type.kind} ${type.name || `#${id}`}`;
      case 'enum':
      case 'enum64':
        return `enum ${type.name || `#${id}`}`;
      case 'fwd':
        return `${type.union ? 'union' : 'struct'} ${type.name}`;
      default:
        return type.name;
    }
  }
  return name(id);
}

export interface TypeSummary {
  readonly id: number;
  readonly name: string;
  readonly size?: number;
  /** What a typedef stands for. */
  readonly type?: string;
  readonly members?: readonly { name: string; type: string; bit_offset: number; bits?: number }[];
  /** As text, since 64 bits do not fit a JSON number. */
  readonly values?: readonly { name: string; value: string }[];
}

function summarise(btf: Btf, type: BtfType): TypeSummary | [] {
  const { id } = type;
  switch (type.kind) {
    case 'struct':
    case 'union': {
      const members = type.members.map(({ name, type, bitOffset, bitfieldSize }) => ({
        name,
        type: nameOfType(btf, type),
        bit_offset: bitOffset,
        bits: bitfieldSize || undefined,
      }));
      return { id, name: nameOfType(btf, id), size: type.size, members };
    }
    case 'enum':
    case 'enum64': {
      const values = type.values.map(({ name, value }) => ({ name, value: String(value) }));
      return { id, name: nameOfType(btf, id), size: type.size, values };
    }
    case 'typedef':
      return { id, name: type.name, type: nameOfType(btf, type.type) };
    default:
      return [];
  }
}

/** The structs, unions, enums and typedefs. The other kinds show where these use them. */
export function summariseTypes(btf: Btf): TypeSummary[] {
  return [...btf.ownTypes()].flatMap((type) => summarise(btf, type));
}

export function* describeType({
  name,
  size,
  type,
  members = [],
  values = [],
}: TypeSummary): Generator<string> {
  yield type === undefined ? `${name} (size ${size ?? 0})` : `typedef ${name} = ${type}`;
  for (const member of members) {
    const offset = `${member.bit_offset >> 3}${member.bits ? `.${member.bit_offset & 7}` : ''}`;
    yield `${offset.padStart(8)}  ${member.type} ${member.name}${member.bits ? `:${member.bits}` : ''}`.trimEnd();
  }
  for (const enumerator of values) yield `    ${enumerator.name} = ${enumerator.value}`;
}

// Adds types to a kernel's BTF, from declarations in a small part of C.
import { type Btf, BtfBuilder, type Member } from '@drybpf/btf';

/**
 * A declaration is `TYPE NAME`, `TYPE NAME[LENGTH]` or `TYPE NAME(PARAMETERS)`, which in a struct is a pointer
 * to such a function. A type is `void`, a typedef, an integer or `struct NAME`, with any `const` and `*`.
 */
export interface Declarations {
  /** Their members, in order. A struct that exists gains them at its end. */
  readonly structs?: Readonly<Record<string, readonly string[]>>;
  /** The structs that get the wrapper that marks them as registered for struct_ops. */
  readonly structOps?: readonly string[];
  readonly functions?: readonly string[];
}

const DECLARATION = /^([\w *]*[ *])(\w+)(?:\[(\d+)\]|\((.*)\))?$/;
const WORD = 8;
const CACHE_LINE = 64;

function parse(text: string): { type: string; name: string; length?: string; parameters?: string } {
  const match = DECLARATION.exec(text.trim());
  if (!match) throw new SyntaxError(`'${text}' is no declaration`);
  return { type: match[1], name: match[2], length: match.at(3), parameters: match.at(4) };
}

function roundUp(size: number, alignment: number): number {
  return Math.ceil(size / alignment) * alignment;
}

class Declarer {
  readonly builder: BtfBuilder;
  private readonly structs = new Map<string, number>();
  private readonly sizes = new Map<number, number>();

  constructor(private readonly btf: Btf) {
    this.builder = BtfBuilder.from(btf);
  }

  private sized(id: number, size: number): number {
    this.sizes.set(id, size);
    return id;
  }

  private sizeOf(id: number): number {
    return this.sizes.get(id) ?? this.btf.sizeOf(id) ?? 0;
  }

  private pointerTo(type: number): number {
    return this.sized(this.builder.add({ kind: 'ptr', type }), WORD);
  }

  private typeOf(spelling: string): number {
    const text = spelling.trim();
    if (text.endsWith('*')) return this.pointerTo(this.typeOf(text.slice(0, -1)));
    if (text === 'void') return 0;
    const [first, name] = text.split(/ (.*)/);
    if (first === 'const') return this.builder.add({ kind: 'const', type: this.typeOf(name) });
    const id =
      first === 'struct'
        ? (this.structs.get(name) ?? this.btf.find(name, 'struct')?.id)
        : (this.btf.find(text, 'typedef') ?? this.btf.find(text, 'int'))?.id;
    if (id === undefined) throw new RangeError(`there is no type '${text}'`);
    return id;
  }

  private prototype(returns: string, parameters: string): number {
    const params = (parameters === '' ? [] : parameters.split(','))
      .map(parse)
      .map(({ name, type }) => ({ name, type: this.typeOf(type) }));
    return this.builder.add({ kind: 'func_proto', returnType: this.typeOf(returns), params });
  }

  func(declaration: string): void {
    const { type, name, parameters = '' } = parse(declaration);
    this.builder.add({ kind: 'func', name, type: this.prototype(type, parameters) });
  }

  private define(name: string, members: readonly Omit<Member, 'bitfieldSize'>[], size: number): void {
    const struct = { kind: 'struct', name, size, members } as const;
    const known = this.btf.find(name, 'struct', { own: true });
    if (known) this.builder.replace(known.id, struct);
    this.structs.set(name, this.sized(known?.id ?? this.builder.add(struct), size));
  }

  struct(struct: string, declarations: readonly string[]): void {
    const known = this.btf.find(struct, 'struct', { own: true });
    let end = known?.size ?? 0;
    const added = declarations.map(parse).map(({ type: spelling, name, length, parameters }) => {
      const element =
        parameters === undefined
          ? this.typeOf(spelling)
          : this.pointerTo(this.prototype(spelling, parameters));
      const size = this.sizeOf(element);
      const start = roundUp(end, Math.min(size, WORD));
      end = start + size * Number(length ?? 1);
      const type = length
        ? this.builder.add({ kind: 'array', elementType: element, length: Number(length) })
        : element;
      return { name, type, bitOffset: start * 8 };
    });
    this.define(struct, [...(known?.members ?? []), ...added], roundUp(end, WORD));
  }

  wrapper(struct: string): void {
    const type = this.typeOf(`struct ${struct}`);
    const members = [
      { name: 'common', type: this.typeOf('struct bpf_struct_ops_common_value'), bitOffset: 0 },
      { name: 'data', type, bitOffset: CACHE_LINE * 8 },
    ];
    this.define(`bpf_struct_ops_${struct}`, members, CACHE_LINE + roundUp(this.sizeOf(type), CACHE_LINE));
  }
}

export function declare(btf: Btf, { structs = {}, structOps = [], functions = [] }: Declarations): Btf {
  const declarer = new Declarer(btf);
  for (const [name, members] of Object.entries(structs)) declarer.struct(name, members);
  for (const name of structOps) declarer.wrapper(name);
  for (const declaration of functions) declarer.func(declaration);
  return declarer.builder.build();
}

/** The symbols that the declarations stand for. */
export function symbolsOf({ functions = [] }: Declarations): string[] {
  return functions.map((declaration) => parse(declaration).name);
}

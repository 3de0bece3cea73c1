import { type Btf, BtfBuilder, type Linkage } from '@drybpf/btf';
import { type Declaration, parseDeclaration } from './declarations.js';

/** A struct's members in order, each with its type. They are laid out as C would. */
export type StructSpec = Readonly<Record<string, string>>;

export interface PlacedMember extends Declaration {
  readonly name: string;
  readonly offset: number;
  /** Of one element, when the member is an array. */
  readonly size: number;
}

export interface Layout {
  readonly id: number;
  readonly size: number;
  readonly alignment: number;
  readonly members?: readonly PlacedMember[];
}

const POINTER_SIZE = 8;
const INTEGER_SIZES = new Map(
  Object.entries({ char: 1, int: 4, long: 8, u8: 1, u16: 2, u32: 4, u64: 8, s8: 1, s16: 2, s32: 4, s64: 8 }),
);

function roundUp(size: number, alignment: number): number {
  return Math.ceil(size / alignment) * alignment;
}

/** The BTF of an assembled program, as a compiler would write it. */
export class ProgramTypes {
  private readonly builder = new BtfBuilder();
  private readonly structs = new Map<string, { readonly id: number; readonly spec: StructSpec }>();
  private readonly layouts = new Map<string, Layout>([['void', { id: 0, size: 0, alignment: 1 }]]);

  constructor(
    private readonly vmlinux: Btf,
    structs: Readonly<Record<string, StructSpec>>,
  ) {
    // Ids come first, so that structs can point to each other.
    for (const [name, spec] of Object.entries(structs)) this.declare(name, spec);
    for (const name of this.structs.keys()) this.named(name);
  }

  get structNames(): string[] {
    return [...this.structs.keys()];
  }

  /** Gives a struct the next id. */
  declare(name: string, spec: StructSpec): void {
    this.structs.set(name, { id: this.builder.add({ kind: 'fwd', name }), spec });
  }

  /** An integer, a declared struct, or else the kernel's struct of that name without its members. */
  named(name: string): Layout {
    const layout = this.layouts.get(name) ?? this.define(name);
    this.layouts.set(name, layout);
    return layout;
  }

  addFunction(
    name: string,
    linkage: Linkage,
    parameters: readonly string[],
    returns: string,
    tags: readonly string[],
  ): number {
    const declarations = parameters.map(parseDeclaration);
    const params = declarations.map((declaration, index) => ({
      name: `arg${index}`,
      type: this.typeOf(declaration).id,
    }));
    const type = this.builder.add({
      kind: 'func_proto',
      returnType: this.typeOf(parseDeclaration(returns)).id,
      params,
    });
    const id = this.builder.add({ kind: 'func', name, type, linkage });
    this.addTags(id, declarations);
    for (const tag of tags) this.builder.add({ kind: 'decl_tag', name: tag, type: id });
    return id;
  }

  build(): Btf {
    return this.builder.build();
  }

  private define(name: string): Layout {
    const struct = this.structs.get(name);
    if (struct) return this.defineStruct(name, struct.id, struct.spec);

    const integer = INTEGER_SIZES.get(name);
    if (integer) {
      const id = this.builder.add({ kind: 'int', name, size: integer, signed: !name.startsWith('u') });
      return { id, size: integer, alignment: integer };
    }

    const size = this.vmlinux.find(name, 'struct')?.size;
    if (size === undefined) throw new RangeError(`there is no type '${name}'`);
    const id = this.builder.add({ kind: 'struct', name, size, members: [] });
    return { id, size, alignment: size % POINTER_SIZE === 0 ? POINTER_SIZE : 4 };
  }

  private defineStruct(name: string, id: number, spec: StructSpec): Layout {
    let end = 0;
    let alignment = 1;
    const members = Object.entries(spec).map(([member, text]) => {
      const declaration = parseDeclaration(text);
      const layout = this.typeOf(declaration);
      const offset = roundUp(end, layout.alignment);
      end = offset + layout.size;
      alignment = Math.max(alignment, layout.alignment);
      const size = layout.size / (declaration.length ?? 1);
      return { ...declaration, name: member, type: layout.id, offset, bitOffset: 8 * offset, size };
    });
    const size = roundUp(end, alignment);
    this.builder.replace(id, { kind: 'struct', name, size, members });
    this.addTags(id, members);
    return { id, size, alignment, members };
  }

  private typeOf(declaration: Declaration): Layout {
    const { isPointer, base, length } = declaration;
    const element = isPointer ? this.pointerTo(declaration) : this.named(base);
    if (length === undefined) return element;
    const id = this.builder.add({
      kind: 'array',
      elementType: element.id,
      indexType: this.named('int').id,
      length,
    });
    return { id, size: element.size * length, alignment: element.alignment };
  }

  private pointerTo({ base, typeTag }: Declaration): Layout {
    const pointee = this.structs.get(base)?.id ?? this.named(base).id;
    const type = typeTag ? this.builder.add({ kind: 'type_tag', name: typeTag, type: pointee }) : pointee;
    return { id: this.builder.add({ kind: 'ptr', type }), size: POINTER_SIZE, alignment: POINTER_SIZE };
  }

  private addTags(type: number, components: readonly Declaration[]): void {
    for (const [component, { declTags }] of components.entries()) {
      for (const name of declTags) this.builder.add({ kind: 'decl_tag', name, type, component });
    }
  }
}

import { type ContextAccess, type ContextField, type ProgramRules, RegType } from '@drybpf/verifier';

/** Bytes of a context, and the accesses that they allow. Every access must be aligned to its own size. */
export interface Field {
  readonly off: number;
  readonly size: number;
  /** The sizes of a load, and of a store where the program may write the field. */
  readonly loads: readonly number[];
  readonly stores: readonly number[];
  /** A part of it can be loaded only from its first byte. */
  readonly fromStart?: boolean;
  /** The register type that a load gives, when that is no scalar. */
  readonly pointer?: number;
}

export type Layout<Name extends string> = Readonly<Record<Name, Field>>;

export const ANY_SIZE = [1, 2, 4, 8];

/** `count` 32-bit words, each accessed whole. */
export function words(off: number, count = 1): Field {
  return { off, size: 4 * count, loads: [4], stores: [4] };
}

/** `count` 32-bit words, of which a load may also take one or two bytes. */
export function narrow(off: number, count = 1): Field {
  return { ...words(off, count), loads: [1, 2, 4] };
}

/** A 32-bit word whose first byte, or first two, may be loaded alone. */
export function narrowAtStart(off: number): Field {
  return { ...narrow(off), fromStart: true };
}

/** `count` 64-bit words, each accessed whole. */
export function doubleWords(off: number, count = 1): Field {
  return { off, size: 8 * count, loads: [8], stores: [8] };
}

export function bytes(off: number, size: number): Field {
  return { off, size, loads: ANY_SIZE, stores: ANY_SIZE };
}

export function pointer32(off: number, pointer: number): Field {
  return { ...words(off), pointer };
}

export function pointer64(off: number, pointer: number): Field {
  return { ...doubleWords(off), pointer };
}

export function fits(field: Field, { off, size, write, signExtends }: ContextAccess): boolean {
  if (off < field.off || off + size > field.off + field.size || off % size !== 0) return false;
  if (field.fromStart && off !== field.off) return false;
  if (signExtends && field.pointer !== undefined) return false;
  return (write ? field.stores : field.loads).includes(size);
}

/** What one kind of program may do with a struct. By default it reads every field and writes none. */
export interface View<Name extends string> {
  readonly hidden?: readonly Name[];
  readonly writable?: readonly Name[];
}

export function findField<Name extends string>(
  layout: Layout<Name>,
  { hidden, writable }: View<NoInfer<Name>>,
  access: ContextAccess,
): ContextField | undefined {
  for (const name in layout) {
    if (!fits(layout[name], access) || hidden?.includes(name)) continue;
    if (access.write && !writable?.includes(name)) continue;
    return { type: layout[name].pointer ?? RegType.scalar };
  }
  return undefined;
}

/** The `context` rule of a program that has this view of a struct. */
export function fields<Name extends string>(
  layout: Layout<Name>,
  view: View<NoInfer<Name>> = {},
): ProgramRules['context'] {
  return (access) => findField(layout, view, access);
}

/** The names whose condition holds. */
export function where<Name extends string>(conditions: Readonly<Record<Name, boolean>>): Name[] {
  return (Object.keys(conditions) as Name[]).filter((name) => conditions[name]);
}

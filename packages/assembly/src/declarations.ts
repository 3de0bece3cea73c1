/** A C type as the options write it, taken apart: `u8[16]`, `task_struct __kptr *`, `bpf_list_head __contains(item, link)`. */
export interface Declaration {
  readonly base: string;
  /** The type tag on what the pointer points to, such as `kptr`. */
  readonly typeTag: string | undefined;
  readonly isPointer: boolean;
  readonly length: number | undefined;
  /** The decl tags on the member or parameter, such as `arg:ctx`. */
  readonly declTags: readonly string[];
}

const DECL_TAG = /\s*\b__(?:arg_(\w+)|contains\((\w+), *(\w+)\))/g;
const TYPE = /^(?:struct )?(\w+)(?: __(\w+))? ?(\*)?(?:\[(\d+)\])?$/;

export function parseDeclaration(text: string): Declaration {
  const match = TYPE.exec(text.replace(DECL_TAG, '').trim());
  if (!match) throw new SyntaxError(`'${text}' is not a type`);
  return {
    base: match[1],
    typeTag: match.at(2),
    isPointer: match.at(3) !== undefined,
    length: match.at(4) === undefined ? undefined : Number(match[4]),
    declTags: Array.from(text.matchAll(DECL_TAG), (tag) =>
      tag[1] ? `arg:${tag[1]}` : `contains:${tag[2]}:${tag[3]}`,
    ),
  };
}

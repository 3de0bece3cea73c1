import type { Btf } from '@drybpf/btf';

/** How deep structs, unions and arrays may be inside each other. */
export const MAX_NESTING = 64;
const MAX_PARTS = 1_000_000;

/** Whether a value of this type can be built. Unions multiply its parts without adding to its size. */
export function isDecodable(btf: Btf, id: number): boolean {
  let visits = 0;
  function partsOf(typeId: number, depth: number): number {
    if (depth > MAX_NESTING || ++visits > MAX_PARTS) return Infinity;
    const type = btf.skipModifiers(typeId);
    if (type.kind === 'array') {
      const element = btf.skipModifiers(type.elementType);
      const isByte = element.kind === 'int' && element.size === 1 && !element.bool;
      if (type.length === 0 || (isByte && (element.name === 'char' || !element.signed))) return 1;
      return type.length * partsOf(element.id, depth + 1);
    }
    let parts = 1;
    if ('members' in type)
      for (const member of type.members) if (parts <= MAX_PARTS) parts += partsOf(member.type, depth + 1);
    return parts;
  }
  return partsOf(id, 0) <= MAX_PARTS;
}

import { type Btf, type BtfType, isComposite, isEnum, isModifier, type PointerType } from '@drybpf/btf';
import type { SpecialFieldKind, TypeRef } from '@drybpf/uapi';
import type { ContextType } from '../contracts/program.js';
import type { Reporter } from '../contracts/rejection.js';

export function nameOf({ btf, id }: TypeRef): string {
  return btf.type(id).name;
}

/** What a kfunc may take or return by value. */
export function isKfuncScalar(type: BtfType): type is Extract<BtfType, { kind: 'int' | 'enum' }> {
  return type.kind === 'int' || type.kind === 'enum';
}

/** What a BPF function may take or return by value. */
export function isInteger(type: BtfType): boolean {
  return type.kind === 'int' || isEnum(type);
}

const MAX_STRUCT_NESTING = 3;

export function isScalarStruct(btf: Btf, type: BtfType, reporter: Reporter, nesting = 0): boolean {
  if (!isComposite(type)) return false;
  return type.members.every((member) => {
    const inner = btf.skipModifiers(member.type);
    if (inner.kind === 'array')
      return inner.length > 0 && isKfuncScalar(btf.skipModifiers(inner.elementType));
    if (!isComposite(inner)) return isKfuncScalar(inner);
    if (nesting < MAX_STRUCT_NESTING) return isScalarStruct(btf, inner, reporter, nesting + 1);
    reporter.log('max struct nesting depth exceeded\n');
    return false;
  });
}

/** The name of the outermost typedef that a pointer's target goes through. */
export function pointeeTypedef(btf: Btf, pointer: PointerType): string | undefined {
  let type = btf.type(pointer.type);
  while (isModifier(type) && type.kind !== 'typedef') type = btf.type(type.type);
  return type.kind === 'typedef' ? type.name : undefined;
}

export function isContextPointer(btf: Btf, pointer: PointerType, context: ContextType): boolean {
  const pointee = btf.skipModifiers(pointer.type);
  if (isComposite(pointee) && context.structs.includes(pointee.name)) return true;
  return context.typedefs?.includes(pointeeTypedef(btf, pointer) ?? '') ?? false;
}

/** Whether a parameter is named `something__suffix`. */
export function hasSuffix(name: string, suffix: string): boolean {
  return name.length > suffix.length && name.endsWith(suffix);
}

/** A special field's kind as messages spell it. */
export function fieldName(kind: SpecialFieldKind): string {
  return kind === 'kptr_untrusted' ? 'kptr' : kind;
}

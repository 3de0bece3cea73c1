import type { Btf } from './btf.js';
import { BtfError } from './errors.js';
import type { BtfType } from './types.js';

function referencesOf(type: BtfType): number[] {
  switch (type.kind) {
    case 'array':
      return [type.elementType, type.indexType];
    case 'struct':
    case 'union':
      return type.members.map((member) => member.type);
    case 'func_proto':
      return [type.returnType, ...type.params.map((param) => param.type)];
    case 'datasec':
      return type.variables.map((variable) => variable.type);
    default:
      return 'type' in type ? [type.type] : [];
  }
}

/**
 * Decodes all of a BTF's own types and throws a `BtfError` unless every name and id exists and every function
 * has a prototype. Cycles are left to the methods that meet them.
 */
export function validateBtf(btf: Btf): void {
  for (const type of btf.ownTypes()) {
    const bad = (reason: string): BtfError =>
      new BtfError(`BTF type ${type.id} ${reason}`, btf.offsetOf(type.id));
    const missing = referencesOf(type).find((id) => !btf.has(id));
    if (missing !== undefined) throw bad(`refers to type ${missing}, which does not exist`);
    if (type.kind === 'func' && btf.kindOf(type.type) !== 'func_proto')
      throw bad('is a function without a prototype');
  }
}

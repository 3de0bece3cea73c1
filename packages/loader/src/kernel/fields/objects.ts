import type { Btf } from '@drybpf/btf';
import type { ProgramBtf, SpecialField } from '@drybpf/uapi';
import { refuseType } from '../btf/refuse-type.js';
import type { SyscallContext } from '../syscall.js';
import { bindFields } from './bind.js';
import { isGraphRoot, OBJECT_FIELDS } from './kinds.js';
import { FieldSearch, readKptr } from './search.js';

/** Freeing an object frees what it owns, recursively, on the kernel's stack. */
const MAX_OWNERSHIP_DEPTH = 8;

/** The kernel's struct metas. A struct gets one only when a special field is among its direct members. */
export function findObjectFields(btf: Btf, context: SyscallContext): ProgramBtf['objectFields'] {
  const specialStructs = new Set(OBJECT_FIELDS.map((name) => btf.find(name, 'struct')?.id));
  const isSpecial = (id: number): boolean =>
    specialStructs.has(id) || typeof readKptr(btf, btf.type(id)) === 'object';
  const search = new FieldSearch(btf, OBJECT_FIELDS);
  const objectFields = new Map<number, readonly SpecialField[]>();
  for (const type of btf.ofKind('struct')) {
    if (!type.members.some((member) => isSpecial(member.type))) continue;
    const fields = bindFields(btf, type, search.fieldsOf(type), context);
    if (fields.length === 0)
      refuseType(type, 'a special field is misaligned or has the wrong size', 'EFAULT');
    objectFields.set(type.id, fields);
  }

  const program = { types: btf, objectFields };
  for (const fields of objectFields.values()) checkCollections(program, fields);
  checkOwnership(program);
  return objectFields;
}

/** What a list or tree holds must itself be an object with special fields. */
export function checkCollections({ types, objectFields }: ProgramBtf, fields: readonly SpecialField[]): void {
  for (const { value } of fields.filter(isGraphRoot)) {
    if (!objectFields.has(value.id))
      refuseType(types.type(value.id), 'its node is not a special field', 'EFAULT');
  }
}

function ownedType(btf: Btf, field: SpecialField): number | undefined {
  if (isGraphRoot(field)) return field.value.id;
  const owns = field.kind === 'kptr' || field.kind === 'percpu_kptr';
  return owns && field.pointee.btf === btf ? field.pointee.id : undefined;
}

function checkOwnership({ types, objectFields }: ProgramBtf): void {
  // Peel off one layer of owners at a time. What is left is on a cycle or heads too long a chain.
  let remaining = new Map(objectFields);
  for (let depth = 0; depth < MAX_OWNERSHIP_DEPTH; depth++) {
    const previous = remaining;
    const ownsRemaining = (field: SpecialField): boolean => previous.has(ownedType(types, field) ?? 0);
    remaining = new Map([...previous].filter(([, fields]) => fields.some(ownsRemaining)));
  }
  const culprit = [...remaining.keys()].at(0);
  if (culprit === undefined) return;
  refuseType(
    types.type(culprit),
    `ownership is cyclic or more than ${MAX_OWNERSHIP_DEPTH} objects deep`,
    'ELOOP',
  );
}

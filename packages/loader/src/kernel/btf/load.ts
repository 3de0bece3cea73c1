import { BtfError, isModifier, type Btf } from '@drybpf/btf';
import { isCapable, type ProgramBtf } from '@drybpf/uapi';
import { findObjectFields } from '../fields/objects.js';
import { attempt, refuse, type Outcome, type SyscallContext } from '../syscall.js';
import { checkHeader } from './header.js';
import { checkRecord, isValidName } from './records.js';
import { checkReferences } from './references.js';
import { refuseType } from './refuse-type.js';

const MAX_MODIFIER_CHAIN = 32;

/** `BPF_BTF_LOAD`, for an object's types after libbpf's fix-ups. */
export function loadBtf(types: Btf, context: SyscallContext): Outcome<ProgramBtf> {
  return attempt(() => {
    if (!isCapable(context.capabilities, 'bpf')) refuse('EPERM', 'loading BTF needs CAP_BPF');
    checkHeader(types);
    try {
      for (let id = 1; id < types.typeCount; id++) checkRecord(types, types.type(id));
      const { allowsAnySectionName, hasAllocatedObjects } = context.kernel.behaviours;
      if (!allowsAnySectionName) checkSectionNames(types);
      checkReferences(types);
      checkTypeTagOrder(types);
      return { types, objectFields: hasAllocatedObjects ? findObjectFields(types, context) : new Map() };
    } catch (error) {
      if (error instanceof BtfError) refuse('EINVAL', error.reason);
      throw error;
    }
  });
}

/** In a chain of modifiers the type tags come first. */
function checkTypeTagOrder(btf: Btf): void {
  let lastChecked = 0;
  for (let id = 1; id < btf.typeCount; id++) {
    const head = btf.type(id);
    if (!isModifier(head)) continue;
    let tagsAllowed = true;
    for (let type = btf.type(id), length = 1; isModifier(type); type = btf.type(type.type), length++) {
      if (length > MAX_MODIFIER_CHAIN) refuseType(head, 'Max chain length or cycle detected', 'ELOOP');
      if (type.kind !== 'type_tag') tagsAllowed = false;
      else if (!tagsAllowed) refuseType(head, "Type tags don't precede modifiers");
      if (type.id <= lastChecked) break;
    }
    lastChecked = id;
  }
}

function checkSectionNames(btf: Btf): void {
  for (const section of btf.ofKind('datasec'))
    if (!isValidName('identifier', section.name, 1)) refuseType(section, 'Invalid name');
}

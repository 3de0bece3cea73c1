import { Class, classOf, Mode, modeOf } from '@drybpf/isa';
import type { KptrField, SpecialField } from '@drybpf/uapi';
import { type FieldModel, objectPointer, type Path, TypeFlag } from '@drybpf/verifier';
import { isKernelType, nameOf } from '../types.js';
import { checkKptrValue, isKptr } from './match.js';

function isRcuProtected(path: Path, { kind, pointee }: KptrField): boolean {
  if (kind !== 'kptr') return kind === 'percpu_kptr';
  if (!isKernelType(path, pointee)) return true;
  const name = nameOf(pointee);
  return path.program.models('kernel-objects').some(({ rcuProtected }) => rcuProtected?.includes(name));
}

/** What can be said of a pointer that was read from the field and left there. */
function loadedFlags(path: Path, field: KptrField): number {
  if (!path.inRcu || !path.program.kernel.behaviours.hasTrustedPointers || !isRcuProtected(path, field))
    return TypeFlag.untrusted;
  const perCpu = field.kind === 'percpu_kptr' ? TypeFlag.perCpu : 0;
  if (isKernelType(path, field.pointee)) return TypeFlag.rcu | perCpu;
  const isNode = path.program.request.btf?.objectFields
    .get(field.pointee.id)
    ?.some(({ kind }) => kind === 'bpf_list_node' || kind === 'bpf_rb_node');
  return TypeFlag.rcu | (perCpu || TypeFlag.allocated) | (isNode ? TypeFlag.nonOwning : 0);
}

function load(path: Path, field: KptrField, register: number): void {
  const value = objectPointer(field.pointee, TypeFlag.nullable | loadedFlags(path, field));
  path.setRegister(register, value.withId(path.newId()));
}

function store(path: Path, field: KptrField, register: number | undefined): void {
  const operands = { register: path.instruction.dst, off: field.offset };
  if (field.kind !== 'kptr_untrusted') {
    path.reject('kptr-direct-store', 'EACCES', 'store to referenced kptr disallowed', operands);
  }
  if (register === undefined) {
    if (path.instruction.imm === 0) return;
    const message = `BPF_ST imm must be 0 when storing to kptr at off=${field.offset}`;
    path.reject('kptr-store-of-number', 'EACCES', message, operands);
  }
  if (!path.register(register).isNull) checkKptrValue(path, field, register);
  else if (path.program.kernel.behaviours.marksNullsPrecise) path.markPrecise(register);
}

export const kptrFields: FieldModel = {
  kind: 'field',
  fields: ['kptr_untrusted', 'kptr', 'percpu_kptr'],

  checkOverlap(path: Path, { offset }: SpecialField, { off, size, byHelper }): void {
    if (byHelper) {
      path.reject('kptr-in-buffer', 'EACCES', 'kptr cannot be accessed indirectly by helper', {
        off: offset,
      });
    }
    if (off === undefined) {
      path.reject('kptr-variable-offset', 'EACCES', 'kptr access cannot have variable offset', {
        expected: offset,
      });
    }
    if (off !== offset) {
      const message = `kptr access misaligned expected=${offset} off=${off}`;
      path.reject('kptr-partial-access', 'EACCES', message, { off, size, expected: offset });
    }
    if (size !== 8) {
      path.reject('kptr-partial-access', 'EACCES', 'kptr access size must be BPF_DW', {
        off,
        size,
        expected: offset,
      });
    }
  },

  access(path: Path, field: SpecialField, register: number | undefined): void {
    if (!isKptr(field)) throw new TypeError(`a ${field.kind} is no kptr`);
    const { instruction } = path;
    if (modeOf(instruction) !== Mode.MEM) {
      const message = 'kptr in map can only be accessed using BPF_MEM instruction mode';
      path.reject('kptr-access-mode', 'EACCES', message, { off: field.offset });
    }
    if (classOf(instruction) === Class.LDX) load(path, field, instruction.dst);
    else store(path, field, register);
  },
};

import type { Kernel } from '@drybpf/uapi';
import type { ProgramRules, Reporter } from '@drybpf/verifier';

const ENTRY_STRUCTS = ['nf_conn', 'nf_conn___init'];
const MARK_SIZE = 4;

function hasConntrack(kernel: Kernel): boolean {
  return (
    kernel.modules.some(({ name }) => name === 'nf_conntrack') || kernel.config('CONFIG_NF_CONNTRACK') === 'y'
  );
}

/** Conntrack, once it is loaded, lets tc and XDP programs write an entry's mark. */
export function writeConntrackMark(kernel: Kernel): ProgramRules['writeObject'] {
  return (object, off, size, reporter: Reporter) => {
    const { btf, id } = object.pointee;
    const operands = { struct: btf.type(id).name, off, size };
    if (!hasConntrack(kernel)) reporter.reject('object-not-writable', 'EACCES', '', operands);
    if (!ENTRY_STRUCTS.includes(operands.struct)) {
      reporter.reject('object-not-writable', 'EACCES', 'only read is supported', operands);
    }
    const mark = btf.find('nf_conn', 'struct')?.members.find(({ name }) => name === 'mark');
    if (mark?.bitOffset !== 8 * off) {
      const message = `no write support to nf_conn at off ${off}`;
      reporter.reject('object-field-not-writable', 'EACCES', message, { ...operands, expected: 'mark' });
    }
    if (size <= MARK_SIZE) return;
    const limit = off + MARK_SIZE;
    const message = `write access at off ${off} with size ${size} beyond the member of nf_conn ended at ${limit}`;
    reporter.reject('object-write-past-field', 'EACCES', message, { ...operands, field: 'mark', limit });
  };
}

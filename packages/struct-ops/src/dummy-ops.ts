import { defineStructOps, type Register, type Reporter } from '@drybpf/verifier';

const STATE = 'bpf_dummy_ops_state';

function writeObject(object: Register, off: number, size: number, reporter: Reporter): void {
  const { btf, id } = object.pointee;
  const operands = { struct: btf.type(id).name, off, size };
  if (operands.struct !== STATE) {
    reporter.reject('object-not-writable', 'EACCES', `only access to ${STATE} is supported`, operands);
  }
  const limit = btf.sizeOf(id) ?? 0;
  if (off + size <= limit) return;
  const message = `write access at off ${off} with size ${size}`;
  reporter.reject('object-write-past-field', 'EACCES', message, { ...operands, field: 'val', limit });
}

/** The type that `BPF_PROG_TEST_RUN` can call. */
export const dummyOps = defineStructOps({
  name: 'bpf_dummy_ops',
  checkMember: (member, { sleepable }) => (sleepable && member !== 'test_sleepable' ? 'EINVAL' : undefined),
  rules: () => ({ writeObject }),
});

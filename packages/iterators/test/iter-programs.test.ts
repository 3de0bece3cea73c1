import { RETURN_0, verifyAssembly } from '@drybpf/test-kit';
import { expect, test } from 'vitest';

const iter = (attachTo, more) => ({ type: 'tracing', attachType: 'trace_iter', attachTo, ...more });
const argument = (index) => `r1 = *(u64 *)(r1 + ${8 * index})\n`;

test.each([
  ['task', 0, 'trusted_ptr_'],
  ['task', 1, 'trusted_ptr_or_null_'],
  ['task_file', 1, 'ptr_or_null_'],
  ['task_file', 2, 'scalar'],
  ['task_file', 3, 'ptr_or_null_'],
  ['bpf_map_elem', 1, 'trusted_ptr_'],
  ['bpf_map_elem', 2, 'rdonly_buf_or_null'],
  ['bpf_map_elem', 3, 'buf_or_null'],
  ['tcp', 1, 'trusted_ptr_or_null_'],
])('in iter/%s, argument %i is a %s', (target, index, type) => {
  const result = verifyAssembly(`${argument(index)}call bpf_map_lookup_elem\n${RETURN_0}`, iter(target));
  expect(result).toBeRejected(`R1 type=${type} expected=map_ptr`);
});

test('the element must be checked, since it is NULL after the last one', () => {
  const read = (check) => `${argument(1)}${check}\nr0 = *(u32 *)(r1 + 0)\n${RETURN_0}`;
  expect(verifyAssembly(read('if r1 == 0 goto +1'), iter('task'))).toBeAccepted();
  expect(verifyAssembly(read(''), iter('task'))).toBeRejected("invalid mem access 'trusted_ptr_or_null_'");
});

test("a map's value may be written, and its key may not", () => {
  const write = (index) => `${argument(index)}if r1 == 0 goto +1\n*(u32 *)(r1 + 0) = 0\n${RETURN_0}`;
  expect(verifyAssembly(write(3), iter('bpf_map_elem'))).toBeAccepted();
  expect(verifyAssembly(write(2), iter('bpf_map_elem'))).toBeRejected('cannot write into rdonly_buf');
});

test('the program returns 0 or 1', () => {
  expect(verifyAssembly('r0 = 1\nexit', iter('ksym'))).toBeAccepted();
  expect(verifyAssembly('r0 = 2\nexit', iter('ksym'))).toBeRejected('should have been in [0, 1]');
});

test('a sleepable program loads for any target', () => {
  expect(verifyAssembly(RETURN_0, iter('task_vma', { sleepable: true }))).toBeAccepted();
});

test('a function that merely has the prefix is no target', () => {
  const expected = { code: 'attach-target-not-iterator', errno: 'EINVAL' };
  expect(verifyAssembly(RETURN_0, iter('run_prog'))).toBeRejected(expected);
});

test('it needs CAP_PERFMON', () => {
  expect(verifyAssembly(RETURN_0, iter('task', { capabilities: ['bpf'] }))).toBeRejected({ errno: 'EPERM' });
});

test("a parameter tagged as the context points to an iterator's context", () => {
  const verify = (pointee) =>
    verifyAssembly(
      `call inner\n${RETURN_0}\ninner:\n${RETURN_0}`,
      iter('task', {
        structs: { bpf_iter__task: { a: 'u64' } },
        functions: { inner: [`${pointee} * __arg_ctx`] },
      }),
    );
  expect(verify('bpf_iter__task')).toBeAccepted();
  expect(verify('u64')).toBeRejected('arg#0 should be void pointer');
});

import { describe, expect, test } from 'vitest';
import { acquireTask, allocate, drop, verifier } from './support.js';

const verify = verifier({
  structs: {
    plain: { value: 'u64' },
    counted: { references: 'bpf_refcount', value: 'u32' },
    locked: { lock: 'bpf_spin_lock' },
    pointing: { next: 'plain *' },
    large: { bytes: 'u8[520]' },
  },
});
const NEW_PER_CPU = 'bpf_percpu_obj_new_impl';
const DROP_PER_CPU = 'bpf_percpu_obj_drop_impl';

describe('allocated objects', () => {
  test('may be written and then dropped', () => {
    expect(verify(`${allocate('r6', 'plain')} *(u64 *)(r6 + 0) = 1 ${drop('r6')}`)).toBeAccepted();
  });

  test('must be dropped', () => {
    expect(verify(allocate('r6', 'plain'))).toBeRejected('Unreleased reference id=2 alloc_insn=2');
  });

  test('are gone once dropped', () => {
    const result = verify(`${allocate('r6', 'plain')} ${drop('r6')} r0 = *(u64 *)(r6 + 0)`);
    expect(result).toBeRejected("R6 invalid mem access 'scalar'");
  });

  test.each([
    ['r1 = 0', 'object-type-not-struct', 'type ID argument must be of a struct'],
    ['r1 = 100000', 'object-type-not-struct', 'type ID argument must be of a struct'],
    ['r1 = -1', 'object-type-id-out-of-range', 'must be in range [0, U32_MAX]'],
  ])('need the id of a struct, not %s', (id, code, message) => {
    expect(verify(`${id}\nr2 = 0\ncall bpf_obj_new_impl`)).toBeRejected({ code, message });
  });

  test('need the program to have BTF', () => {
    expect(verify(allocate('r6', 'plain'), { btf: false })).toBeRejected({ code: 'object-needs-btf' });
  });

  test('are all that can be dropped', () => {
    expect(verify(acquireTask('r6') + drop('r6'))).toBeRejected({
      code: 'object-not-owned',
      message: 'arg#0 expected pointer to allocated object',
    });
  });
});

describe('per-CPU objects', () => {
  test('have their own pair of kfuncs', () => {
    const result = verify(`
      ${allocate('r6', 'plain', NEW_PER_CPU)}
      ${drop('r6', DROP_PER_CPU)}
    `);
    expect(result).toBeAccepted();
  });

  test.each([
    [NEW_PER_CPU, 'bpf_obj_drop_impl', 'arg#0 expected for bpf_percpu_obj_drop_impl()'],
    ['bpf_obj_new_impl', DROP_PER_CPU, 'arg#0 expected for bpf_obj_drop_impl()'],
  ])('what %s made, %s cannot drop', (make, end, message) => {
    const result = verify(allocate('r6', 'plain', make) + drop('r6', end));
    expect(result).toBeRejected({ code: 'object-dropped-by-wrong-kfunc', message });
  });

  test.each([
    ['large', 'per-cpu-object-too-large'],
    ['pointing', 'per-cpu-object-not-scalar'],
    ['locked', 'per-cpu-object-with-special-fields'],
  ])('cannot be a %s struct', (struct, code) => {
    expect(verify(allocate('r6', struct, NEW_PER_CPU))).toBeRejected({ code, errno: 'EINVAL' });
  });
});

describe('reference counts', () => {
  const share = (register) => `r1 = ${register}\nr2 = 0\ncall bpf_refcount_acquire_impl\n`;

  test('give an owner a second reference, which cannot be NULL', () => {
    expect(verify(allocate('r6', 'counted') + share('r6') + drop('r0') + drop('r6'))).toBeAccepted();
  });

  test('make each reference one to drop', () => {
    expect(verify(allocate('r6', 'counted') + share('r6') + drop('r6'))).toBeRejected('Unreleased reference');
  });

  test.each([
    ['locked', 'EINVAL'],
    ['plain', 'EFAULT'],
  ])('are missing from a %s struct', (struct, errno) => {
    expect(verify(allocate('r6', struct) + share('r6'))).toBeRejected({
      code: 'object-without-refcount',
      errno,
    });
  });

  test('exist only in allocated objects', () => {
    expect(verify(share('r10'))).toBeRejected({ code: 'object-not-allocated' });
  });
});

import { stackPointer } from '@drybpf/test-kit';
import { describe, expect, test } from 'vitest';
import { acquireTask, allocate, drop, releaseTask, SLEEPABLE, verifier } from './support.js';

const verify = verifier({
  structs: { plain: { value: 'u64' }, box: { content: 'plain __kptr *' } },
  maps: {
    numbers: { value: { number: 'u64' } },
    slots: {
      value: {
        task: 'task_struct __kptr *',
        seen: 'task_struct __kptr_untrusted *',
        own: 'plain __kptr *',
        perCpu: 'plain __percpu_kptr *',
        number: 'u64',
      },
    },
  },
});

const [TASK, SEEN, OWN, PER_CPU, NUMBER] = [0, 8, 16, 24, 32];
const SLOTS = '\nr9 = map[slots][0]+0\n';
const exchange = (off, value) => `
  r1 = map[slots][0]+${off}
  r2 = ${value}
  call bpf_kptr_xchg
`;
const ifSet = (body) => `if r0 == 0 goto unset\n${body}\nunset:\n`;

describe('bpf_kptr_xchg', () => {
  test('takes one reference and gives another', () => {
    const swap = acquireTask('r6') + exchange(TASK, 'r6');
    expect(verify(swap + ifSet(releaseTask('r0')))).toBeAccepted();
    expect(verify(swap)).toBeRejected('Unreleased reference');
    expect(verify(`${swap} r0 = *(u32 *)(r6 + 0)`)).toBeRejected("R6 invalid mem access 'scalar'");
  });

  test('takes NULL', () => {
    expect(verify(exchange(TASK, '0') + ifSet(releaseTask('r0')))).toBeAccepted();
  });

  test("stores the program's own objects", () => {
    expect(verify(allocate('r6', 'plain') + exchange(OWN, 'r6') + ifSet(drop('r0')))).toBeAccepted();
  });

  test('reaches into an allocated object', () => {
    const result = verify(`
      ${allocate('r6', 'box')}
      r1 = r6
      r2 = 0
      call bpf_kptr_xchg
      ${ifSet(drop('r0'))}
      ${drop('r6')}
    `);
    expect(result).toBeAccepted();
  });

  test('leaves a per-CPU object usable under RCU only', () => {
    const source = `
      ${allocate('r6', 'plain', 'bpf_percpu_obj_new_impl')}
      ${exchange(PER_CPU, 'r6')}
      ${ifSet(drop('r0', 'bpf_percpu_obj_drop_impl'))}
      r1 = r6
      call bpf_this_cpu_ptr
      *(u64 *)(r0 + 0) = 1
    `;
    expect(verify(source)).toBeAccepted();
    expect(verify(source, SLEEPABLE)).toBeRejected('R1 type=scalar expected=percpu_ptr_');
  });

  test('refuses a per-CPU object whose type has special fields, once it is dropped', () => {
    const result = verify(exchange(0, '0') + ifSet(drop('r0', 'bpf_percpu_obj_drop_impl')), {
      structs: { locked: { lock: 'bpf_spin_lock' } },
      maps: { slots: { value: { perCpu: 'locked __percpu_kptr *' } } },
    });
    expect(result).toBeRejected({ code: 'per-cpu-object-with-special-fields', errno: 'EFAULT' });
  });

  test.each([
    [TASK, 'R2 type=ptr_plain expected=ptr_task_struct'],
    [PER_CPU, 'R2 type=ptr_ expected=ptr_plain'],
  ])('checks the type against the field at %i', (off, message) => {
    expect(verify(allocate('r6', 'plain') + exchange(off, 'r6'))).toBeRejected({
      code: 'kptr-wrong-type',
      message,
    });
  });

  test('wants the value checked for NULL', () => {
    expect(verify(`r1 = 1\ncall bpf_task_from_pid ${exchange(TASK, 'r0')}`)).toBeRejected(
      'Possibly NULL pointer passed to helper arg2',
    );
    expect(verify(`r1 = type[plain]\nr2 = 0\ncall bpf_obj_new_impl ${exchange(OWN, 'r0')}`)).toBeRejected({
      errno: 'EFAULT',
    });
  });

  test.each([
    [`map[slots][0]+${SEEN}`, 'kptr-not-referenced'],
    [`map[slots][0]+${NUMBER}`, 'kptr-wrong-offset'],
    ['map[numbers][0]+0', 'kptr-missing'],
    ['map[data][0]+0', 'kptr-map-without-btf'],
  ])('does not take %s', (address, code) => {
    expect(verify(`r1 = ${address}\nr2 = 0\ncall bpf_kptr_xchg`)).toBeRejected({ code });
  });
});

describe('a load of a kptr', () => {
  const reacquire = (off) => `
    ${SLOTS}
    r1 = *(u64 *)(r9 + ${off})
    if r1 == 0 goto unset
    call bpf_task_acquire
    ${ifSet(releaseTask('r0'))}
  `;

  test('is protected where nothing sleeps, and in an RCU section', () => {
    expect(verify(reacquire(TASK))).toBeAccepted();
    expect(
      verify(`call bpf_rcu_read_lock ${reacquire(TASK)} call bpf_rcu_read_unlock`, SLEEPABLE),
    ).toBeAccepted();
  });

  test('is untrusted elsewhere, and from an untrusted field', () => {
    expect(verify(reacquire(TASK), SLEEPABLE)).toBeRejected('R1 must be a rcu pointer');
    expect(verify(reacquire(SEEN))).toBeRejected('R1 must be a rcu pointer');
  });

  test('may give NULL', () => {
    expect(verify(`${SLOTS} r1 = *(u64 *)(r9 + ${OWN})\nr0 = *(u64 *)(r1 + 0)`)).toBeRejected(
      "R1 invalid mem access 'rcu_ptr_or_null_'",
    );
  });
});

describe('other access to a kptr', () => {
  test('may store NULL or a pointer in an untrusted one', () => {
    const result = verify(`
      ${acquireTask('r6')}
      ${SLOTS}
      *(u64 *)(r9 + ${SEEN}) = r6
      *(u64 *)(r9 + ${SEEN}) = 0
      r1 = 0
      *(u64 *)(r9 + ${SEEN}) = r1
      ${releaseTask('r6')}
    `);
    expect(result).toBeAccepted();
  });

  test.each([
    [`*(u64 *)(r9 + ${TASK}) = 0`, 'kptr-direct-store'],
    [`*(u64 *)(r9 + ${SEEN}) = 1`, 'kptr-store-of-number'],
    [`*(u64 *)(r9 + ${SEEN}) = r10`, 'kptr-wrong-type'],
    [`r0 = *(u32 *)(r9 + ${TASK})`, 'kptr-partial-access'],
    [`r0 = *(u32 *)(r9 + ${TASK + 4})`, 'kptr-partial-access'],
    [`r1 = 1\nlock *(u64 *)(r9 + ${SEEN}) += r1`, 'kptr-access-mode'],
    ['call bpf_get_prandom_u32\nr0 &= 8\nr9 += r0\nr0 = *(u64 *)(r9 + 0)', 'kptr-variable-offset'],
    [`r1 = r9\nr2 = 8\n${stackPointer('r3', -8)} call bpf_probe_read_kernel`, 'kptr-in-buffer'],
  ])('may not be %j', (access, code) => {
    expect(verify(SLOTS + access)).toBeRejected({ code, errno: 'EACCES' });
  });
});

import { RETURN_0, stackPointer, verifyAssembly } from '@drybpf/test-kit';
import { describe, expect, test } from 'vitest';

const verify = (body, options = {}, functions = '') =>
  verifyAssembly(`${body}\n${RETURN_0}\n${functions}`, { type: 'sched_cls', ...options });
const SLEEPABLE = { type: 'lsm', attachTo: 'file_open', sleepable: true };

const on = (kfunc, at, setUp = '') => `${stackPointer('r1', at)} ${setUp}\ncall bpf_iter_${kfunc}\n`;
const create = (at = -8) => on('num_new', at, 'r2 = 0\nr3 = 1000000');
const next = (at = -8) => on('num_next', at);
const destroy = (at = -8) => on('num_destroy', at);
const turns = (kind, at, body) => `
  turn${-at}:
  ${on(`${kind}_next`, at)}
  if r0 == 0 goto over${-at}
  ${body}
  goto turn${-at}
  over${-at}:
`;
const loop = (body, at = -8) => create(at) + turns('num', at, body) + destroy(at);
const readData = (index) => `\nr1 = map[data][0]+0\nr1 += ${index}\nr1 = *(u8 *)(r1 + 0)\n`;

describe('an iterator', () => {
  test('shows its life in the log', () => {
    const { log } = verify(loop(''), { log: 2 });
    expect(log).toContain('fp-8_w=iter_num(ref_id=1,state=active,depth=0) refs=1');
    expect(log).toContain('iter_num(ref_id=1,state=drained,depth=0)');
    expect(log).toContain('iter_num(ref_id=1,state=active,depth=1)');
  });

  test('leaves its slot free for another', () => {
    expect(verify(create() + destroy() + create() + destroy())).toBeAccepted();
  });

  test('must be destroyed', () => {
    expect(verify(create())).toBeRejected('Unreleased reference id=1');
  });

  test.each([
    ['made twice', create() + create(), 'iterator-already-initialized'],
    ['misaligned', create(-12), 'iterator-misplaced'],
    ['used before it is made', next(), 'iterator-not-initialized'],
    ['destroyed twice', create() + destroy() + destroy(), 'iterator-not-initialized'],
    ['overwritten', `${create()} *(u8 *)(r10 - 8) = 0 ${next()}`, 'iterator-not-initialized'],
    ['taken for another kind', create(-16) + on('bits_next', -16), 'iterator-not-initialized'],
    ['kept in a map', 'r1 = map[data][0]+0\ncall bpf_iter_num_next', 'iterator-not-on-stack'],
  ])('cannot be %s', (_, source, code) => {
    expect(verify(source)).toBeRejected({ code, errno: 'EINVAL' });
  });

  test('cannot be read', () => {
    expect(verify(`${create()} r0 = *(u64 *)(r10 - 8)`)).toBeRejected(
      'invalid read from stack off -8+0 size 8',
    );
  });

  test('can be passed to a subprogram', () => {
    const source = `${create()} ${stackPointer('r1', -8)} call step ${destroy()}`;
    expect(verify(source, {}, `step:\ncall bpf_iter_num_next ${RETURN_0}`)).toBeAccepted();
  });

  test('stays drained', () => {
    const again = `${next()} if r0 == 0 goto +1\nr0 = *(u64 *)(r10 + 8)`;
    expect(verify(create() + turns('num', -8, '') + again + destroy())).toBeAccepted();
  });

  test('gives a number that is read-only and may be missing', () => {
    expect(verify(loop('r1 = *(u32 *)(r0 + 0)'))).toBeAccepted();
    expect(verify(loop('*(u32 *)(r0 + 0) = 0'))).toBeRejected('R0 cannot write into rdonly_mem');
    expect(verify(`${create()} ${next()} r0 = *(u32 *)(r0 + 0)`)).toBeRejected(
      "R0 invalid mem access 'scalar'",
    );
  });

  test('takes its elements with it', () => {
    const source = `${create()} ${next()} r6 = r0 ${destroy()} if r6 == 0 goto +1\nr0 = *(u32 *)(r6 + 0)`;
    expect(verify(source)).toBeRejected("R6 invalid mem access 'scalar'");
  });
});

describe('a loop over an iterator', () => {
  test('converges although it counts', () => {
    const result = verify(`r6 = 0 ${loop('r6 += 1')}`);
    expect(result).toBeAccepted();
    expect(result.statistics.insns).toBeLessThan(50);
  });

  test('may nest', () => {
    expect(verify(`r6 = 0 ${loop(loop('r6 += 1', -16))}`)).toBeAccepted();
  });

  test('is checked for its later turns too', () => {
    expect(verify(`r6 = 0 ${loop(`${readData('r6')} r6 = 63`)}`)).toBeAccepted();
    expect(verify(`r6 = 0 ${loop(`${readData('r6')} r6 = 64`)}`)).toBeRejected('value_size=64 off=64 size=1');
  });

  test('does not bound a counter that is used as an index', () => {
    expect(verify(`r6 = 0 ${loop(`${readData('r6')} r6 += 1`)}`)).toBeRejected('invalid access to map value');
  });

  test('checks an inner loop against every turn of the outer one', () => {
    const nested = (step) => verify(`r6 = 0 ${loop(`${loop(readData('r6'), -16)} ${step}`)}`);
    expect(nested('r6 = 0')).toBeAccepted();
    expect(nested('r6 = 64')).toBeRejected(
      'math between map_value pointer and register with unbounded min value',
    );
  });

  test('must call next', () => {
    const source = `${create()} ${next()} r6 = r0\nspin: if r6 != 0 goto spin ${destroy()}`;
    expect(verify(source)).toBeRejected('infinite loop detected');
  });
});

describe('may_goto', () => {
  const repeat = (body) => `r6 = 0\nturn:\nmay_goto over\n${body}\ngoto turn\nover:`;

  test('ends a loop that nothing else does', () => {
    const result = verify(repeat('r6 += 1'));
    expect(result).toBeAccepted();
    expect(result.statistics.insns).toBeLessThan(50);
  });

  test('does not bound an index', () => {
    expect(verify(repeat(`${readData('r6')} r6 += 1`))).toBeRejected('invalid access to map value');
    expect(verify(repeat(`${readData('r6')} r6 += 1\nr6 &= 63`))).toBeAccepted();
  });
});

describe('the task iterator', () => {
  const USE = 'r1 = r0\ncall bpf_task_acquire\nif r0 == 0 goto +2\nr1 = r0\ncall bpf_task_release';
  const [start, walk, end] = [
    on('task_new', -24, 'r2 = 0\nr3 = 0'),
    turns('task', -24, USE),
    on('task_destroy', -24),
  ];
  const [lock, unlock] = ['call bpf_rcu_read_lock\n', 'call bpf_rcu_read_unlock\n'];

  test('gives tasks that RCU protects', () => {
    expect(verify(start + walk + end, { log: 2 }).log).toContain('R0_w=rcu_ptr_task_struct(');
    expect(verify(lock + start + walk + end + unlock, SLEEPABLE)).toBeAccepted();
  });

  test.each([
    ['without a section', start + walk + end],
    ['in a later section', lock + start + unlock + lock + walk + end + unlock],
  ])('cannot run %s in a program that sleeps', (_, source) => {
    expect(verify(source, SLEEPABLE)).toBeRejected({ code: 'iterator-outside-rcu', errno: 'EPROTO' });
  });
});

describe('the css_task iterator', () => {
  // A cgroup starts with its own css.
  const source = `
    r1 = 1
    call bpf_cgroup_from_id
    if r0 == 0 goto done
    r6 = r0
    ${on('css_task_new', -8, 'r2 = r6\nr3 = 0')}
    ${turns('css_task', -8, '')}
    ${on('css_task_destroy', -8)}
    r1 = r6
    call bpf_cgroup_release
  done:
  `;

  test('gives trusted tasks to an LSM program', () => {
    const result = verify(source, { ...SLEEPABLE, sleepable: false, log: 2 });
    expect(result).toBeAccepted();
    expect(result.log).toContain('R0_w=trusted_ptr_task_struct(');
  });

  test('is kept from hooks that could hold its lock', () => {
    expect(verify(source)).toBeRejected({ code: 'css-task-iterator-not-allowed' });
  });
});

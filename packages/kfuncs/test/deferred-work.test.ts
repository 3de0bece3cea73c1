import { EXIT_IF_NULL, lookup, stackPointer } from '@drybpf/test-kit';
import { describe, expect, test } from 'vitest';
import { verifier } from './support.js';

const jobs = { value: { count: 'u64', work: 'bpf_wq' } };
const verify = verifier({ maps: { jobs, others: jobs } });
const SLEEP = `${stackPointer('r1', -8)} r2 = 8\nr3 = 0\nr4 = 0\ncall bpf_copy_from_user_str\n`;
const callback = (body) => `later:\n${body}\nr0 = 0\nexit`;

describe('a work queue', () => {
  const find = (off = 8) => `${lookup('jobs')} ${EXIT_IF_NULL} r6 = r0\nr6 += ${off}\n`;
  const init = (map = 'jobs') => `r1 = r6\nr2 = map[${map}]\nr3 = 0\ncall bpf_wq_init\n`;
  const START = `
    r1 = r6
    r2 = subprog[later]
    r3 = 0
    r4 = 0
    call bpf_wq_set_callback_impl
    r1 = r6
    r2 = 0
    call bpf_wq_start
  `;

  test('runs a callback that gets the element and may sleep', () => {
    expect(verify(find() + init() + START, {}, callback(`*(u64 *)(r3 + 0) = 1 ${SLEEP}`))).toBeAccepted();
  });

  test('is closed to its own callback', () => {
    expect(verify(find() + START, {}, callback('*(u64 *)(r3 + 8) = 1'))).toBeRejected(
      'bpf_wq cannot be accessed directly by load/store',
    );
  });

  test('belongs to one map', () => {
    expect(verify(find() + init('others'))).toBeRejected("workqueue pointer in R1 map_uid=0 doesn't match");
  });

  test('with a plain map gets no verdict, since the kernel crashes on it', () => {
    expect(verify(find() + init('hash')).verdict).toBe('unsupported');
  });

  test('is found by its exact offset', () => {
    expect(verify(find(0) + init())).toBeRejected({
      code: 'work-queue-wrong-offset',
      message: "off 0 doesn't point to 'struct bpf_wq' that is at 8",
    });
  });

  test('is no timer', () => {
    expect(verify(`${lookup('timers')} ${EXIT_IF_NULL} r6 = r0\n${init('timers')}`)).toBeRejected(
      "off 0 doesn't point to 'struct bpf_wq' that is at -22",
    );
  });

  test('does not live on the stack', () => {
    expect(verify(stackPointer('r6', -16) + init())).toBeRejected({ code: 'work-queue-not-in-map' });
  });
});

describe('a timer', () => {
  const SET = `
    ${lookup('timers')} ${EXIT_IF_NULL}
    r1 = r0
    r2 = subprog[later]
    call bpf_timer_set_callback
  `;

  test('runs a callback that gets the element', () => {
    expect(verify(SET, {}, callback('*(u64 *)(r3 + 16) = 1'))).toBeAccepted();
  });

  test('does not let it sleep', () => {
    expect(verify(SET, {}, callback(SLEEP))).toBeRejected('program must be sleepable');
  });

  test('wants 0 from it', () => {
    expect(verify(SET, {}, 'later:\nr0 = 1\nexit')).toBeRejected('At async callback return the register R0');
  });
});

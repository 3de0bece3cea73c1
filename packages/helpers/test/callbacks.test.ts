import { RETURN_0 } from '@drybpf/test-kit';
import { describe, expect, test } from 'vitest';
import { call, valueOf, verifyBody } from './programs.js';

const EACH = 'subprog[each]';

function verifyWithCallback(body, callback, options = {}) {
  return verifyBody(body, { callbacks: `each:\n${callback}\n${RETURN_0}`, ...options });
}

describe('bpf_loop', () => {
  const count = 'r1 = *(u64 *)(r2 + 0)\nr1 += 1\n*(u64 *)(r2 + 0) = r1';
  const indexAfter = (turns) => `
    *(u64 *)(r10 - 8) = 61
    ${call('bpf_loop', turns, EACH, 'fp-8', 0)}
    r1 = *(u64 *)(r10 - 8)
    r2 = map[data][0]+0
    r2 += r1
    r0 = *(u8 *)(r2 + 0)
  `;

  test('the callback runs no more often than the count says', () => {
    expect(verifyWithCallback(indexAfter(2), count)).toBeAccepted();
    expect(verifyWithCallback(indexAfter(3), count)).toBeRejected('invalid access to map value');
  });

  test('the detailed log says when the count is reached', () => {
    expect(verifyWithCallback(call('bpf_loop', 0, EACH, 0, 0), '', { log: 2 }).log).toContain(
      'frame0 bpf_loop iteration limit reached',
    );
  });

  test('the count is a number', () => {
    expect(verifyWithCallback(call('bpf_loop', 'fp-8', EACH, 0, 0), '')).toBeRejected(
      'R1 type=fp expected=scalar',
    );
  });

  test('it is inlined, at a cost in stack, if its flags are 0 on every path', () => {
    const depth = (flags) => {
      const body = `call bpf_get_prandom_u32\nr4 = 0\nif r0 == 0 goto +1\nr4 = ${flags}${call('bpf_loop', 1, EACH, 0, 'r4')}`;
      return verifyWithCallback(body, '').statistics.subprograms[0].stackDepth;
    };
    expect([depth(0), depth(1)]).toEqual([24, 0]);
  });
});

describe('bpf_for_each_map_elem', () => {
  const over = (map, callback) =>
    verifyWithCallback(call('bpf_for_each_map_elem', `map[${map}]`, EACH, 'fp-8', 0), callback);

  test('the callback gets the map, a key to read, a value and the data', () => {
    expect(
      over(
        'hash',
        'r0 = *(u32 *)(r2 + 0)\n*(u64 *)(r3 + 0) = r0\n*(u64 *)(r4 + 0) = r0\ncall bpf_map_delete_elem',
      ),
    ).toBeAccepted();
    expect(over('hash', '*(u32 *)(r2 + 0) = 0')).toBeRejected('write to change key R2 not allowed');
  });

  test('only hashes and arrays can be walked', () => {
    expect(over('percpu_array', '')).toBeAccepted();
    expect(over('lpm_trie', '')).toBeRejected({ code: 'map-not-iterable', errno: 'ENOTSUPP' });
  });
});

test("bpf_find_vma's callback gets an area to read", () => {
  const body = `call bpf_get_current_task_btf${call('bpf_find_vma', 'r0', 0, EACH, 0, 0)}`;
  expect(
    verifyWithCallback(body, 'r0 = *(u64 *)(r2 + 0)\ncall bpf_task_pt_regs', { type: 'kprobe' }),
  ).toBeAccepted();
  expect(verifyWithCallback(body, '*(u64 *)(r2 + 0) = 0', { type: 'kprobe' })).toBeRejected(
    'only read is supported',
  );
});

test("bpf_user_ringbuf_drain's callback gets a dynptr that is not its own", () => {
  const body = call('bpf_user_ringbuf_drain', 'map[user_ringbuf]', EACH, 0, 0);
  expect(verifyWithCallback(body, call('bpf_dynptr_data', 'r1', 0, 8))).toBeAccepted();
  expect(verifyWithCallback(body, call('bpf_ringbuf_submit_dynptr', 'r1', 0))).toBeRejected({
    code: 'dynptr-not-owned',
  });
});

test("a timer's callback gets the map, the key and the value", () => {
  const body = valueOf('timers') + call('bpf_timer_set_callback', 'r6', EACH);
  expect(
    verifyWithCallback(body, `r0 = *(u32 *)(r2 + 0)\nr6 = r1${call('bpf_timer_init', 'r3', 'r6', 0)}`),
  ).toBeAccepted();
  expect(verifyWithCallback(body, 'r0 = r4')).toBeRejected('R4 !read_ok');
});

import { EXIT_IF_NULL, kernel } from '@drybpf/test-kit';
import { describe, expect, test } from 'vitest';
import { call, valueOf, verifyBody } from './programs.js';

const lock = (register = 'r6') => call('bpf_spin_lock', register);
const unlock = (register = 'r6') => call('bpf_spin_unlock', register);
const start = call('bpf_timer_start', 'r6', 0, 0);

describe.each([
  ['spin-lock', 'locks', lock() + unlock()],
  ['timer', 'timers', start],
])('a %s', (code, map, use) => {
  const maps = { plain: { value: 'u64' } };

  test('is passed by its own address', () => {
    expect(verifyBody(valueOf(map) + use)).toBeAccepted();
    expect(verifyBody(`${valueOf(map)}r6 += 4${use}`)).toBeRejected({
      code: `${code}-wrong-offset`,
      message: "off 4 doesn't point to",
    });
  });

  test('is at a constant offset', () => {
    expect(verifyBody(`${valueOf(map)}call bpf_get_prandom_u32\nr0 &= 4\nr6 += r0${use}`)).toBeRejected({
      code: `${code}-variable-offset`,
    });
  });

  test("is declared in the map's BTF", () => {
    expect(verifyBody(valueOf('counters') + use)).toBeRejected({ code: `${code}-map-without-btf` });
    expect(verifyBody(valueOf('plain') + use, { maps })).toBeRejected({
      code: `${code}-missing`,
      message: "map 'plain' has no valid",
    });
  });
});

describe('spin locks', () => {
  test('one that is not held cannot be dropped', () => {
    expect(verifyBody(valueOf('locks') + unlock())).toBeRejected({ code: 'spin-unlock-without-lock' });
  });

  test('two lookups give two locks', () => {
    expect(verifyBody(valueOf('locks') + valueOf('locks', 'r7') + lock() + unlock('r7'))).toBeRejected({
      code: 'spin-unlock-of-other-lock',
    });
  });

  test("so do two pointers to a cgroup's storage", () => {
    const get = (register) => `${call('bpf_get_local_storage', 'map[storage]', 0)}${register} = r0`;
    const options = {
      type: 'cgroup_skb',
      maps: { storage: { type: 'cgroup_storage', key: 'u64', value: { lock: 'bpf_spin_lock' } } },
    };
    expect(verifyBody(get('r6') + lock() + unlock(), options)).toBeAccepted();
    expect(verifyBody(get('r6') + get('r7') + lock() + unlock('r7'), options)).toBeRejected('different lock');
  });

  test('no other helper is called under one', () => {
    expect(verifyBody(`${valueOf('locks')}${lock()}call bpf_ktime_get_ns${unlock()}`)).toBeRejected(
      'not allowed while holding a lock',
    );
  });

  test('an allocated object may have one', () => {
    const body = (struct) => `
      ${call('bpf_obj_new_impl', `type[${struct}]`, 0)}
      ${EXIT_IF_NULL}
      r6 = r0
      ${lock() + unlock() + call('bpf_obj_drop_impl', 'r6', 0)}
    `;
    const structs = { guarded: { lock: 'bpf_spin_lock' }, bare: { count: 'u32' } };
    expect(verifyBody(body('guarded'), { structs })).toBeAccepted();
    expect(verifyBody(body('bare'), { structs })).toBeRejected("local 'kptr' has no valid bpf_spin_lock");
  });
});

describe('timers', () => {
  test('one is initialised with its own map', () => {
    const init = (map) => verifyBody(valueOf('timers') + call('bpf_timer_init', 'r6', `map[${map}]`, 0));
    expect(init('timers')).toBeAccepted();
    expect(init('counters')).toBeRejected({ code: 'timer-map-mismatch' });
  });

  test('a real-time kernel has none', () => {
    const config = (name) => (name === 'CONFIG_PREEMPT_RT' ? 'y' : kernel.config(name));
    const realTime = Object.create(kernel, { config: { value: config } });
    expect(verifyBody(valueOf('timers') + start, { kernel: realTime })).toBeRejected({
      code: 'timer-on-realtime-kernel',
      errno: 'EOPNOTSUPP',
    });
  });
});

import { describe, expect, test } from 'vitest';
import { bytes, call, defineMap, hex, load, run, thrown } from './support.js';

const ETHERNET = '020000000001020000000002';
const IP = '4500001c00000000401166cf0a0000010a000002';
const UDP = '1234003500080000';
const frame = `${ETHERNET}0800${IP}${UDP}`;
const packet = bytes(frame);

const on = (type, source, input = {}) => run(`r6 = r1\n${source}\nexit`, { type }, { packet, ...input });
const field = (offset) => `r0 = *(u32 *)(r6 +${offset})`;

describe('a socket buffer', () => {
  test('starts at layer 2 for tc, and at layer 3 otherwise', () => {
    expect([on('sched_cls', field(0)).returnValue, on('socket_filter', field(0)).returnValue]).toEqual([
      42, 28,
    ]);
    expect(hex(on('cgroup_skb', '').packet)).toBe('00'.repeat(14) + IP + UDP);
  });

  test('takes and returns its context', () => {
    const { returnValue, context } = on('sched_cls', `${field(52)}\n*(u32 *)(r6 +8) = 9`, {
      context: { cb: [1, 2], priority: 3 },
    });
    expect(returnValue).toBe(2);
    expect(context).toMatchObject({ mark: 9, priority: 3, cb: [1, 2, 0, 0, 0], ifindex: 1, wire_len: 42 });
  });

  test('refuses what the kernel refuses', () => {
    expect(() => on('sched_cls', '', { context: { len: 1 } })).toThrow(
      "there is no settable context field 'len'",
    );
    for (const input of [
      { packet: packet.slice(0, 13) },
      { packet: packet.slice(0, 30) },
      { packet: undefined },
      { context: { wire_len: 1 } },
    ]) {
      expect(thrown(() => on('sched_cls', '', input)).code).toBe('EINVAL');
    }
  });

  test('faults past its linear part until that is pulled', () => {
    const read = `${field(76)}\nr0 = *(u8 *)(r0 +37)`;
    const input = { context: { data_end: 34 } };
    expect(() => on('sched_cls', read, input)).toThrow('offset 37 of the packet, which has 34 bytes');
    expect(on('sched_cls', `${call('bpf_skb_pull_data', 'ctx', 42)}\n${read}`, input).returnValue).toBe(0x35);
  });

  test('counts a broadcast as a multicast, as the loopback device does', () => {
    expect(on('sched_cls', field(4), { packet: packet.with(0, 0).fill(0xff, 0, 6) }).returnValue).toBe(2);
  });

  test.each([
    ['r0 = *(u16 *)skb[0]', 0x4500],
    ['r7 = 10\nr0 = *(u32 *)skb[r7 + 2]', 0x0a000001],
    ['r0 = *(u16 *)skb[-2097140]', 0x0800],
    ['r0 = *(u16 *)skb[27]\nr0 = 1', 0],
  ])('%s', (source, expected) => {
    expect(on('socket_filter', source).returnValue).toBe(expected);
  });

  const push = call('bpf_skb_vlan_push', 'ctx', 0x81, 5);
  test.each([
    ['change_tail', call('bpf_skb_change_tail', 'ctx', 44, 0), `${frame}0000`],
    ['change_head', call('bpf_skb_change_head', 'ctx', 2, 0), `0000${frame}`],
    ['adjust_room', call('bpf_skb_adjust_room', 'ctx', 2, 0, 0), `${ETHERNET}0800${IP}0000${UDP}`],
    ['adjust_room, shrinking', call('bpf_skb_adjust_room', 'ctx', -8, 0, 0), `${ETHERNET}0800${IP}`],
    [
      'change_proto',
      call('bpf_skb_change_proto', 'ctx', 0xdd86, 0),
      `${ETHERNET}0800${'00'.repeat(20)}${IP}${UDP}`,
    ],
    ['vlan_push', `${push}\n${push}`, `${ETHERNET}810000050800${IP}${UDP}`],
    ['vlan_pop', `${push}\n${push}\n${call('bpf_skb_vlan_pop', 'ctx')}`, frame],
  ])('%s', (_name, source, expected) => {
    const result = on('sched_cls', source);
    expect([result.returnValue, hex(result.packet)]).toEqual([0, expected]);
  });

  test('cannot pop a tag that the frame is too short for', () => {
    expect(
      on('sched_cls', call('bpf_skb_vlan_pop', 'ctx'), { packet: bytes(`${ETHERNET}8100`) }).returnValue,
    ).toBe(-12);
  });

  test.each([
    ['by field', call('bpf_l3_csum_replace', 'ctx', 24, 0x0200000a, 0x0900000a, 4)],
    [
      'by difference',
      `*(u32 *)(r10 -8) = 0x0200000a\n${call('bpf_csum_diff', 'fp-8', 4, 'fp-4', 4, 0)}\n${call('bpf_l3_csum_replace', 'ctx', 24, 0, 'r0', 0)}`,
    ],
  ])('keeps a checksum right %s', (_name, mend) => {
    const result = on(
      'sched_cls',
      `*(u32 *)(r10 -4) = 0x0900000a\n${mend}\n${call('bpf_skb_store_bytes', 'ctx', 30, 'fp-4', 4, 0)}`,
    );
    expect(hex(result.packet.slice(24, 34))).toBe('66c80a0000010a000009');
  });

  test('leaves a UDP checksum of 0 alone', () => {
    expect(on('sched_cls', call('bpf_l4_csum_replace', 'ctx', 40, 1, 2, 0x22)).packet).toEqual(packet);
  });

  test('records where it was sent', () => {
    const result = on(
      'sched_cls',
      `${call('bpf_clone_redirect', 'ctx', 3, 1)}\n${call('bpf_redirect', 4, 0)}`,
    );
    expect(result).toMatchObject({
      returnValue: 7,
      redirect: { ifindex: 4 },
      clones: [{ ifindex: 3, flags: 1, packet }],
    });
  });
});

describe('an XDP buffer', () => {
  test.each([
    ['head', -2, 0, `0000${frame}`],
    ['head', 28, 0, frame.slice(56)],
    ['head', 29, -22, frame],
    ['head', -217, -22, frame],
    ['tail', -8, 0, frame.slice(0, -16)],
    ['tail', 4000, -22, frame],
    ['meta', -4, 0, `00000000${frame}`],
    ['meta', -3, -13, frame],
  ])('adjusts its %s by %i', (end, delta, returned, expected) => {
    const result = on('xdp', call(`bpf_xdp_adjust_${end}`, 'ctx', delta));
    expect([result.returnValue, hex(result.packet)]).toEqual([returned, expected]);
  });

  test('takes metadata and a device', () => {
    const result = on('xdp', field(12), { context: { data: 8, ingress_ifindex: 5 } });
    expect(result).toMatchObject({ returnValue: 5, context: { data: 8, data_end: 42 } });
  });

  test('reaches fragments through a dynptr', () => {
    const source = `${call('bpf_dynptr_from_xdp', 'ctx', 0, 'fp-16')}\n${call('bpf_dynptr_slice', 'fp-16', 4999, 'fp-24', 1)}\nr0 = *(u8 *)(r0 +0)`;
    expect(on('xdp', source, { packet: new Uint8Array(5000).with(4999, 9) }).returnValue).toBe(9);
  });

  test('is redirected through a map, or else takes the fallback', () => {
    const source = `${call('bpf_redirect_map', 'map[0]', 1, 2)}\nexit`;
    const {
      program,
      maps: [ports],
    } = load(source, { type: 'xdp', maps: [defineMap('devmap', { valueSize: 4 })] });
    expect(program.run({ packet })).toMatchObject({ returnValue: 2, redirect: undefined });
    ports.set(1, 8);
    expect(program.run({ packet })).toMatchObject({ returnValue: 4, redirect: { map: 'm', key: 1 } });
  });
});

test('a flow dissector fills in its keys', () => {
  const { context } = on(
    'flow_dissector',
    'r1 = *(u64 *)(r6 +144)\n*(u16 *)(r1 +2) = 999\n*(u8 *)(r1 +9) = 17',
  );
  expect(context).toMatchObject({ nhoff: 14, thoff: 42, n_proto: 8, ip_proto: 17 });
});

test('testRun goes only as far as the kernel', () => {
  const program = (type) => load('r0 = *(u64 *)(r1 +8)\nexit', { type }).program;
  expect(program('raw_tracepoint').testRun({ args: [1, -2] }).returnValue).toBe(-2);
  expect(thrown(() => program('raw_tracepoint').testRun({ packet })).code).toBe('EINVAL');
  expect(thrown(() => program('lsm').testRun()).code).toBe('ENOTSUPP');
  expect(program('lsm').run({ args: [0, 3] }).returnValue).toBe(3);
});

test('a syscall program hands its context back', () => {
  expect(run('*(u8 *)(r1 +1) = 9\nexit', {}, { context: bytes('0102') }).context).toEqual(bytes('0109'));
});

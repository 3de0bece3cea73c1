import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import { drybpf, jsonLines, scratch } from './support.js';

const object = (path) =>
  fileURLToPath(new URL(`../../../packages/testing/test/${path}.bpf.o`, import.meta.url));
const firewall = ['run', object('firewall'), 'firewall'];
const frameFrom = (address) => `${'00'.repeat(12)}0800${'00'.repeat(12)}${address}00000000`;
const frame = frameFrom('0a000001');
const block = ['--update', 'blocked[[10,0,0,1]]={"hits": 4}'];

function capture(...frames) {
  const length = (hex) => (hex.length / 2).toString(16).padStart(8, '0');
  const records = frames.map((hex) => '00'.repeat(8) + length(hex).repeat(2) + hex);
  return Buffer.from(`a1b2c3d400020004${'00'.repeat(12)}00000001${records.join('')}`, 'hex');
}

describe('run', () => {
  test('shows the result, the prints and what changed', async () => {
    const { status, out } = await drybpf([...firewall, '--packet', frame, ...block, '-G', 'verbose = 1']);
    expect([status, ...out.replace(/\d+ instructions/, 'N').split('\n')]).toEqual([
      0,
      'returned 1 (XDP_DROP) after N',
      'output: unchanged',
      'print: dropped 10.0.0.1',
      'blocked["hex:0a000001"] = {"hits":5} (was {"hits":4})',
      '',
    ]);
  });

  test('goes through a capture, past a packet that is of no use', async () => {
    const path = scratch({ 'a.pcap': capture(frameFrom('0a000002'), '00', frame) });
    const { status, out, err } = await drybpf([...firewall, '--pcap', path('a.pcap'), ...block, '--json']);
    expect(jsonLines(out)).toMatchObject([
      { number: 1, retval: 2, changes: [{ key: 'passed', before: 0, after: 1 }] },
      { number: 3, retval: 1, changes: [{ map: 'blocked' }] },
    ]);
    expect([status, err]).toEqual([
      2,
      'drybpf: packet 2: the packet is shorter than an Ethernet header (EINVAL)\n',
    ]);
  });

  test('reads a packet from a file', async () => {
    const path = scratch({ packet: Buffer.from(frame, 'hex') });
    expect((await drybpf([...firewall, '--packet-file', path('packet'), '--repeat', '3'])).out).toContain(
      'passed = 3 (was 0)',
    );
  });

  test('takes arguments', async () => {
    const { out } = await drybpf([
      'run',
      object('fixtures/tracing'),
      'on_fork',
      '--arg',
      '{"parent": {"pid": 5}}',
    ]);
    expect(out).toContain('parent_pid = 5 (was 0)');
  });

  test('exits 1 on a rejection or a fault', async () => {
    expect(await drybpf(['run', object('fixtures/control'), 'unchecked', '--packet', frame])).toMatchObject({
      status: 1,
      out: '',
      err: expect.stringContaining('unchecked is rejected'),
    });
    expect(await drybpf([...firewall, '--packet', frame, '--step-limit', '2'])).toMatchObject({
      status: 1,
      err: expect.stringContaining('firewall.bpf.c:'),
    });
  });

  test.each([
    [[], 'firewall needs a packet: give --packet, --packet-file or --pcap'],
    [['--packet', 'abc'], "--packet: 'abc' is not whole bytes in hex"],
    [['--pcap', object('firewall')], 'not a pcap file'],
    [['--packet', frame, '--update', 'blocked'], 'is not MAP[KEY]=VALUE'],
    [['--packet', frame, '--update', 'nope[1]=2'], "there is no map 'nope'"],
    [['--packet', frame, '--context', '{'], 'is neither a number, JSON nor hex:BYTES'],
    [['--packet', frame, '--cpu', '99'], 'there is no CPU 99'],
  ])('refuses %j', async (args, message) => {
    expect(await drybpf([...firewall, ...args])).toMatchObject({
      status: 2,
      out: '',
      err: expect.stringContaining(message),
    });
  });
});

describe('conformance-plugin', () => {
  const EXIT = '95 00 00 00 00 00 00 00';

  test.each([
    [`71 10 01 00 00 00 00 00  0f 20 00 00 00 00 00 00 ${EXIT}`, ['00 f0'], { status: 0, out: 'f2\n' }],
    [
      `b7 01 00 00 ff ff ff ff  85 00 00 00 05 00 00 00 ${EXIT}\n`,
      [],
      { status: 0, out: 'ffffffffffffffff\n' },
    ],
    [`71 10 02 00 00 00 00 00 ${EXIT}`, ['00 f0'], { status: 1, out: '' }],
    ['95 00', [], { status: 2, out: '' }],
    ['', [], { status: 2, out: '' }],
  ])('%j', async (input, args, expected) => {
    expect(await drybpf(['conformance-plugin', ...args], { input })).toMatchObject(expected);
  });
});

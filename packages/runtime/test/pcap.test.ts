import fc from 'fast-check';
import { expect, test } from 'vitest';
import { PcapError, readPcap } from '../src/index.js';
import { bytes } from './support.js';

const little = bytes(
  'd4c3b2a1 02000400 00000000 00000000 ffff0000 01000000  01000000 02000000 02000000 3c000000 aabb',
);
const big = bytes(
  'a1b23c4d 00020004 00000000 00000000 0000ffff 00000001  00000001 000007d0 00000002 0000003c aabb',
);
const section = '0a0d0d0a 1c000000 4d3c2b1a 01000000 ffffffffffffffff 1c000000';
const ethernet = '01000000 14000000 01000000 02000000 14000000';
const packet = '06000000 24000000 00000000 00000000 42420f00 02000000 3c000000 aabb0000 24000000';
const littleNg = bytes(`${section} ${ethernet} ${packet}`);
// Its interface counts nanoseconds, from an offset of one second.
const bigNg = bytes(
  '0a0d0d0a 0000001c 1a2b3c4d 00010000 ffffffffffffffff 0000001c ' +
    '00000001 00000028 00010000 00000000 00090001 09000000 000e0008 0000000000000001 00000028 ' +
    '00000006 00000024 00000000 00000000 000007d0 00000002 0000003c aabb0000 00000024',
);

test.each([[little], [big], [littleNg], [bigNg]])('reads either format, byte order and precision', (file) => {
  expect(readPcap(file)).toEqual([{ time: 1_000_002_000n, bytes: bytes('aabb'), wireLength: 60 }]);
});

test('pcapng may have several sections, simple packets, and blocks of other kinds', () => {
  const simple = '03000000 14000000 3c000000 aabb0000 14000000';
  const statistics = '05000000 0c000000 0c000000';
  const file = Uint8Array.from([...bigNg, ...bytes(`${section} ${ethernet} ${statistics} ${simple}`)]);
  expect(readPcap(file)).toEqual([
    { time: 1_000_002_000n, bytes: bytes('aabb'), wireLength: 60 },
    { time: 0n, bytes: bytes('aabb'), wireLength: 60 },
  ]);
});

test.each([
  [new Uint8Array(3), 'the file is too short for a pcap header (at byte 0)'],
  [new Uint8Array(24), 'not a pcap file (at byte 0)'],
  [bytes('0a0d0d0a'.repeat(6)), 'not a pcapng section (at byte 0)'],
  [bytes(`${section} ${packet}`), 'there is no interface 0 (at byte 36)'],
  [littleNg.with(36, 113), 'the link type is 113, not Ethernet (at byte 36)'],
  [littleNg.with(68, 5), 'a packet is longer than its block (at byte 56)'],
  [littleNg.slice(0, -1), 'the file ends inside a block (at byte 48)'],
  [little.with(20, 113), 'the link type is 113, not Ethernet (at byte 20)'],
  [little.slice(0, -1), 'the file ends inside packet 1 (at byte 24)'],
])('says what is wrong', (file, message) => {
  expect(() => readPcap(file)).toThrow(message);
});

test.each([[little], [littleNg], [bigNg]])('a damaged file gives packets or its own error', (file) => {
  fc.assert(
    fc.property(fc.nat(file.length - 1), fc.nat(255), fc.nat(2 * file.length), (at, byte, length) => {
      try {
        return readPcap(file.with(at, byte).slice(0, length)).length <= 1;
      } catch (error) {
        return error instanceof PcapError;
      }
    }),
    { seed: 1, numRuns: 3000 },
  );
});

test('pcapng has a limit on the blocks that are not packets', () => {
  const withInterfaces = (count) => Buffer.concat([bytes(section), ...Array(count).fill(bytes(ethernet))]);
  expect(readPcap(withInterfaces(99_999))).toEqual([]);
  expect(() => readPcap(withInterfaces(100_000))).toThrow('more than the limit of 100000 blocks');
});

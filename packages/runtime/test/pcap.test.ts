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

test.each([[little], [big]])('reads either byte order and precision', (file) => {
  expect(readPcap(file)).toEqual([{ time: 1_000_002_000n, bytes: bytes('aabb'), wireLength: 60 }]);
});

test.each([
  [new Uint8Array(3), 'the file is too short for a pcap header (at byte 0)'],
  [new Uint8Array(24), 'not a pcap file (at byte 0)'],
  [bytes('0a0d0d0a'.repeat(6)), 'this is pcapng'],
  [little.with(20, 113), 'the link type is 113, not Ethernet (at byte 20)'],
  [little.slice(0, -1), 'the file ends inside packet 1 (at byte 24)'],
])('says what is wrong', (file, message) => {
  expect(() => readPcap(file)).toThrow(message);
});

test('a damaged file gives packets or its own error', () => {
  fc.assert(
    fc.property(fc.nat(little.length - 1), fc.nat(255), fc.nat(60), (at, byte, length) => {
      try {
        return readPcap(little.with(at, byte).slice(0, length)).length <= 1;
      } catch (error) {
        return error instanceof PcapError;
      }
    }),
    { seed: 1, numRuns: 3000 },
  );
});

import { readFile } from 'node:fs/promises';
import { loadObject } from '@drybpf/testing';
import { expect, test } from 'vitest';

const bytes = await readFile(new URL('firewall.bpf.o', import.meta.url));

function packetFrom(address: number[]) {
  const packet = new Uint8Array(34);
  packet.set([0x08, 0x00], 12);
  packet.set(address, 26);
  return packet;
}

test('drops blocked addresses and counts the rest', async () => {
  const object = await loadObject(bytes, { presets: ['verbose = 1'] });
  const firewall = object.program('firewall');
  object.map('blocked').set([10, 0, 0, 1], { hits: 0 });

  const dropped = firewall.run({ packet: packetFrom([10, 0, 0, 1]) });
  expect(dropped.returnValue).toBe(1); // XDP_DROP
  expect(dropped.prints).toEqual(['dropped 10.0.0.1']);
  expect(object.map('blocked').get([10, 0, 0, 1])).toEqual({ hits: 1n });

  expect(firewall.run({ packet: packetFrom([10, 0, 0, 2]) }).returnValue).toBe(2); // XDP_PASS
  expect(object.globals.passed).toBe(1);
});

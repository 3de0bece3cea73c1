import { readFileSync } from 'node:fs';
import { loadBundledKernel } from '@drybpf/linux';
import { openObject } from '@drybpf/loader';
import { expect, test } from 'vitest';
import { loadObject, prepareAnnotatedTest, testmodKfuncs } from '../src/index.js';

const kernel = await loadBundledKernel('next');
const read = (name) =>
  readFileSync(new URL(`../../linux/test/newer/fixtures/${name}.bpf.o`, import.meta.url));

test('annotated tests run on `next`', () => {
  const { subtests } = prepareAnnotatedTest(openObject(read('annotated')), { kernel });
  expect(subtests.map((subtest) => subtest.run().status)).toEqual(['OK', 'OK', 'OK']);
});

test('a kfunc with a __prog argument reaches the map that its caller is associated with', async () => {
  const object = await loadObject(read('association'), { kernel, kfuncs: testmodKfuncs });
  const ask = object.program('ask');
  object.structOps('doubler').attach();
  object.structOps('tripler').attach();
  expect(ask.run().returnValue).toBe(-1);
  object.runtime.associate(ask, object.structOps('tripler'));
  expect(ask.run().returnValue).toBe(21);
});

test('a qdisc keeps a packet from one call to the next, until it drops or returns it', async () => {
  const object = await loadObject(read('qdisc'), { kernel, programs: [] });
  const { memory } = object.runtime;
  const slot = object.structOps('slot');
  const qdisc = memory.allocateStruct('Qdisc');
  // The packet's length is the first word of its control block.
  const enqueue = (hash) => slot.call('enqueue', { hash, cb: [60] }, qdisc).returnValue;
  slot.attach();

  expect([enqueue(1), enqueue(2), object.globals.last_hash]).toEqual([0, 1, 2]);
  const packet = slot.call('dequeue', qdisc).r0;
  expect(memory.readStruct('sk_buff', packet)).toMatchObject({ hash: 2, tstamp: 7n });
  expect(memory.readStruct('Qdisc', qdisc).bstats).toEqual({
    bytes: { v: { a: { a: { counter: 60n } } } },
    packets: { v: { a: { a: { counter: 1n } } } },
    syncp: {},
  });
  expect(slot.call('dequeue', qdisc).r0).toBe(0n);

  slot.call('enqueue', packet, qdisc);
  slot.call('reset', qdisc);
  expect(() => memory.read(packet, 1)).toThrow('was freed');
});

import { readFileSync } from 'node:fs';
import { ProgramFlag } from '@drybpf/uapi';
import { expect, test } from 'vitest';
import * as linux from '../src/index.js';

const { loadBundledKernel, ObjectError, openObject, prepareVerification, SettingError, verifyObject } = linux;
const example = (name) => readFileSync(new URL(`../../../examples/${name}.bpf.o`, import.meta.url));
const tree = example('process_tree');

test('one call verifies an object on the bundled kernel', async () => {
  expect(await verifyObject(tree)).toMatchObject({
    verdict: 'success',
    programs: [
      { program: { name: 'report_ancestors' }, errno: 0, statistics: { insns: 74, totalStates: 4 } },
    ],
  });
});

test('a rejection is a result, with its source line', async () => {
  const { verdict, programs } = await verifyObject(example('unchecked_lookup'), { log: { level: 1 } });
  expect(verdict).toBe('failure');
  expect(programs[0]).toMatchObject({
    stage: 'verifier',
    errno: 13,
    rejection: { insn: 7, message: "R0 invalid mem access 'map_value_or_null'" },
    source: { line: 19 },
    log: expect.stringContaining('6: (85) call bpf_map_lookup_elem#1'),
  });
});

test('presets, overrides, capabilities and CPUs reach the loader and the verifier', async () => {
  expect((await verifyObject(tree, { presets: ['depth = 17'] })).programs[0].stage).toBe('verifier');
  expect((await verifyObject(tree, { presets: ['depth = 17'] })).verdict).toBe('failure');
  expect((await verifyObject(tree, { mapOverrides: ['events.key_size=4'] })).programs).toMatchObject([
    { stage: 'loader', verdict: 'failure', errno: 22, refusal: { code: 'map-rejected' } },
  ]);
  expect((await verifyObject(tree, { capabilities: ['bpf'] })).programs[0].errno).toBe(1);
  expect((await verifyObject(tree, { kernel: '6.12', cpus: 3 })).kernel.cpus).toBe(3);
});

test('programs are chosen by name or by a test', async () => {
  expect((await verifyObject(tree, { programs: ['report_ancestors'] })).programs).toHaveLength(1);
  expect((await verifyObject(tree, { programs: ({ type }) => type === 'xdp' })).programs).toEqual([]);
});

test('bad input is a typed error', async () => {
  await expect(verifyObject(new Uint8Array(99))).rejects.toThrow(ObjectError);
  await expect(verifyObject(tree, { programs: ['absent'] })).rejects.toThrow(SettingError);
  await expect(verifyObject(tree, { presets: ['absent = 1'] })).rejects.toThrow(SettingError);
});

test('the per-program form gives the request, and takes flags and an observer', async () => {
  const { strictAlignment, testRegisterInvariants } = ProgramFlag;
  const verification = prepareVerification(openObject(tree), await loadBundledKernel(), {
    flags: strictAlignment,
  });
  let steps = 0;
  const report = verification.verify('report_ancestors', {
    flags: testRegisterInvariants,
    observer: { step: () => steps++ },
  });
  expect(report.request.flags).toBe(strictAlignment | testRegisterInvariants);
  expect(steps).toBe(74);
});

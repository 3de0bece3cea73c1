import { HELPER_NAMES } from '@drybpf/isa';
import { kernel } from '@drybpf/test-kit';
import { MAP_TYPES, PROGRAM_TYPES } from '@drybpf/uapi';
import { expect, test } from 'vitest';
import * as helpers from '../src/index.js';

const ofKind = (kind) => helpers.helperModels.filter((model) => model.kind === kind);

test('the package exports its models and nothing else', () => {
  expect(Object.keys(helpers)).toEqual(['helperModels']);
});

test('every helper has a model, with at most five arguments', () => {
  const modelled = ofKind('helper').map(({ name }) => name);
  expect(HELPER_NAMES.filter((name) => !modelled.includes(name))).toEqual(['bpf_unspec', 'bpf_kptr_xchg']);
  expect(ofKind('helper').filter((model) => model.arguments.length > 5)).toEqual([]);
});

test('every program type has a set', () => {
  expect(ofKind('helper-set').map(({ name }) => name)).toEqual(
    expect.arrayContaining(PROGRAM_TYPES.slice(1)),
  );
});

test('every map type has a model, whose struct the kernel has', () => {
  const known = ofKind('map-type').filter(({ kernelStruct }) => kernel.vmlinux.find(kernelStruct, 'struct'));
  expect(known.map(({ type }) => type).sort()).toEqual(MAP_TYPES.slice(1).sort());
});

test("the kernel's configuration is read only for a helper that depends on it", () => {
  const asked = [];
  const program = {
    capable: () => true,
    kernel: { behaviours: kernel.behaviours, config: (name) => void asked.push(name) },
  };
  const { lookup } = ofKind('helper-set').find(({ name }) => name === 'sched_cls');
  expect(lookup('bpf_map_lookup_elem', program)).toBe(true);
  expect(asked).toEqual([]);
  expect(lookup('bpf_skb_get_xfrm_state', program)).toBe(false);
  expect(asked).toEqual(['CONFIG_XFRM']);
});

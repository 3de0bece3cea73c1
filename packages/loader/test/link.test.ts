import { isSubprogramCall, isSubprogramLoad } from '@drybpf/isa';
import * as loader from '@drybpf/loader';
import { Errno, type LoadRequest } from '@drybpf/uapi';
import { expect, test } from 'vitest';
import { kernel, link, open, prepare, refusal, thrown } from './support.js';

const functionAt = ({ funcInfo, btf }: LoadRequest, at: number) =>
  btf?.types.type(funcInfo.find(({ insn }) => insn === at)?.typeId ?? 0).name;

const functionsOf = (request: LoadRequest) => request.funcInfo.map(({ insn }) => functionAt(request, insn));

const calleesOf = (request: LoadRequest) =>
  request.instructions.flatMap((insn, at) =>
    isSubprogramCall(insn) || isSubprogramLoad(insn) ? [functionAt(request, at + insn.imm + 1)] : [],
  );

test('subprograms are appended once each, depth first', () => {
  const { request } = link('calls', 'nested');
  expect(functionsOf(request)).toEqual(['nested', 'branch', 'leaf', 'hidden']);
  expect(calleesOf(request)).toEqual(['branch', 'hidden', 'leaf', 'leaf']);
});

test('line information moves with its function', () => {
  const { funcInfo, lineInfo } = link('calls', 'nested').request;
  expect(lineInfo.find(({ insn }) => insn === funcInfo[2].insn)?.text).toContain('int leaf(');
});

test('a hidden function is static for the verifier', () => {
  const types = link('calls', 'nested').request.btf?.types;
  expect(types?.find('hidden', 'func')?.linkage).toBe('static');
  expect(types?.find('on_exception', 'func')?.linkage).toBe('global');
});

test('a callback is linked by its address', () => {
  expect(calleesOf(link('calls', 'looping').request)).toEqual(['each']);
});

test('an exception callback is linked by its name', () => {
  expect(functionsOf(link('calls', 'throwing').request)).toEqual(['throwing', 'on_exception']);
  expect(refusal('calls', 'hidden_callback')).toMatchObject({
    code: 'exception-callback',
    errno: Errno.EINVAL,
  });
  expect(refusal('calls', 'missing_callback')).toMatchObject({
    code: 'exception-callback',
    errno: Errno.ENOENT,
  });
});

test('BTF that the kernel refuses is left out, with a note', () => {
  const { request, notes } = link('bad_btf', 'nameless');
  expect(request).toMatchObject({ btf: undefined, funcInfo: [], lineInfo: [] });
  expect(notes.map(({ code }) => code)).toEqual(['unusable-btf']);
});

test('without privileges a program loads without BTF', () => {
  const { request } = link('portable', 'count', { capabilities: [] });
  expect(request.btf).toBeUndefined();
  expect(request.maps.map(({ types }) => types)).toEqual([undefined, undefined, undefined]);
});

test('an object that needs nothing of the kernel reads nothing of it', () => {
  const guarded = new Proxy(kernel, {
    get(target, key: keyof typeof kernel) {
      if (['vmlinux', 'modules', 'config', 'hasSymbol'].includes(key)) throw new Error(`read ${key}`);
      return target[key];
    },
  });
  expect(loader.prepareObject(open('portable'), guarded).link('count').ok).toBe(true);
});

test('linking leaves the object as it was', () => {
  const prepared = prepare('core');
  const first = prepared.link('moved');
  expect(prepared.object.programs).toEqual(open('core').programs);
  expect(prepared.link('moved')).toEqual(first);
});

test('an object lists its programs and what they refer to', () => {
  const { programs, license } = open('maps');
  expect(license).toBe('Dual BSD/GPL');
  expect(programs.map(({ name, section, autoload }) => [name, section, autoload])).toEqual([
    ['second', 'xdp', false],
    ['first', 'xdp', true],
  ]);
  expect([...programs[1].references.values()].sort()).toEqual(['budget', 'dropped', 'hot', 'port', 'stages']);
});

test('an unknown program is an error', () => {
  expect(thrown(() => prepare('calls').link('leaf'))).toMatchObject({ code: 'unknown-program' });
});

test('the exported names', () => {
  expect(Object.keys(loader).sort()).toEqual([
    'OBJECT_LIMITS',
    'ObjectError',
    'SettingError',
    'findObjects',
    'openObject',
    'parseMapOverride',
    'parsePreset',
    'prepareObject',
    'rewriteLog',
  ]);
});

test("a literal map descriptor does not pass for one of the object's maps", () => {
  const { instructions, maps } = link('descriptor', 'literal').request;
  expect(maps).toHaveLength(1);
  expect(instructions[0]).toMatchObject({ src: 1, imm: -1 });
});

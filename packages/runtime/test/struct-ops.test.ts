import { beforeEach, describe, expect, test } from 'vitest';
import { Runtime } from '../src/index.js';
import { defineMap, kernel, request, thrown } from './support.js';

let runtime;
beforeEach(() => {
  runtime = new Runtime({ kernel, kfuncs: { own_kfunc: ({ structOps }) => Number(structOps?.name ?? 0) } });
});

/** Returns the name of the map that it is associated with, which in these tests is a number. */
const asker = (type = 'struct_ops') => runtime.loadProgram(request('call own_kfunc\nexit', { type }));
const ops = (name, usesLink, member = asker(), type = 'ops') =>
  runtime.createStructOps({ name, type, usesLink, members: new Map([['ask', member]]) });
const codeOf = (action) => thrown(action).code;

function ready(name, member?, type?) {
  const map = ops(name, true, member, type);
  map.update();
  return map;
}

test('without a link, an update registers and a delete unregisters', () => {
  const map = ops('1', false);
  expect(codeOf(() => map.delete())).toBe('ENOENT');
  map.update();
  expect([map.state, map.call('ask').returnValue, runtime.registered('ops').length]).toEqual(['INUSE', 1, 1]);
  expect([codeOf(() => map.update()), codeOf(() => map.link())]).toEqual(['EBUSY', 'EINVAL']);
  map.delete();
  expect([map.state, codeOf(() => map.delete())]).toEqual(['TOBEFREE', 'EINPROGRESS']);
  expect(() => map.call('ask')).toThrow('not registered');
});

test('with a link, an update only makes ready', () => {
  expect(codeOf(() => ops('1', true).link())).toBe('EINVAL');
  const map = ready('1');
  expect([map.state, map.isRegistered, codeOf(() => map.delete())]).toEqual(['READY', false, 'EOPNOTSUPP']);
  map.link();
  expect(map.isRegistered).toBe(true);
});

test('a link can be updated until it is detached', () => {
  const [first, second] = [ready('1'), ready('2')];
  const link = first.link();
  expect(codeOf(() => link.update(second, second))).toBe('EPERM');
  expect(codeOf(() => link.update(ready('3', asker(), 'other')))).toBe('EINVAL');
  link.update(second, first);
  expect(runtime.registered('ops').map(({ name }) => name)).toEqual(['2']);
  link.detach();
  link.detach();
  expect([runtime.registered('ops'), codeOf(() => link.update(first))]).toEqual([[], 'ENOLINK']);
});

describe('association', () => {
  test('a member of two maps is ambiguous for good', () => {
    const shared = asker();
    const first = ready('1', shared);
    expect(shared.run().returnValue).toBe(1);
    ready('2', shared).close();
    first.close();
    ready('3', shared);
    expect(shared.run().returnValue).toBe(0);
  });

  test('another program belongs to one map', () => {
    const [program, map] = [asker('syscall'), ready('1')];
    expect(program.run().returnValue).toBe(0);
    runtime.associate(program, map);
    runtime.associate(program, map);
    expect(program.run().returnValue).toBe(1);
    expect(codeOf(() => runtime.associate(program, ready('2')))).toBe('EBUSY');
    expect(codeOf(() => runtime.associate(asker(), map))).toBe('EINVAL');
    expect(codeOf(() => runtime.associate(program, runtime.map(defineMap('hash'))))).toBe('EINVAL');
  });

  test('keeps the map alive', () => {
    const [program, member] = [asker('syscall'), asker()];
    const map = ready('1', member);
    runtime.associate(program, map);
    map.close();
    expect([map.isAlive, program.run().returnValue]).toEqual([true, 1]);
    runtime.release(program);
    expect([map.isAlive, member.run().returnValue]).toEqual([false, 0]);
  });
});

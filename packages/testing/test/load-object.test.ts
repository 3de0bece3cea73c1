import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { loadObject } from '../src/index.js';

const read = (path) => readFileSync(new URL(path, import.meta.url));
const load = (name, options?) => loadObject(read(`fixtures/${name}.bpf.o`), options);
const packet = new Uint8Array(14);

test('the manual shows the test that runs here', () => {
  expect(read('../../../docs/running.md').toString()).toContain(read('firewall.test.ts').toString());
});

describe('loading', () => {
  test('leaves out optional programs, unless a program array holds them', async () => {
    const object = await load('control');
    expect([...object.programs.keys()]).toEqual(['first', 'throws', 'second']);
    expect(object.program('first').run({ packet }).returnValue).toBe(2);
  });

  test('throws what the verifier says', async () => {
    await expect(load('control', { programs: ['unchecked'] })).rejects.toMatchObject({
      name: 'LoadError',
      verdict: 'failure',
      message: expect.stringMatching(
        /^unchecked is rejected: R1 invalid mem access 'scalar'\n.*control.bpf.c:\d+: return/,
      ),
    });
  });

  test('names an unknown program', async () => {
    await expect(load('control', { programs: ['third'] })).rejects.toThrow("there is no program 'third'");
  });
});

test("an exception goes to the program's callback", async () => {
  expect((await load('control')).program('throws').run({ packet }).returnValue).toBe(42);
});

describe('objects in a tree and a list', () => {
  async function submitted(...priorities) {
    const object = await load('collections');
    const run = (name) => object.program(name).run({ packet }).returnValue;
    for (const priority of priorities) {
      object.globals.next_priority = priority;
      run('submit');
    }
    return { object, run };
  }

  test('come out of each in its order, and live as long as either holds them', async () => {
    const { run } = await submitted(5, 9, 1, 7);
    expect(Array.from({ length: 5 }, () => run('take_urgent'))).toEqual([1, 5, 7, 9, -1]);
    expect(Array.from({ length: 5 }, () => run('take_oldest'))).toEqual([5, 9, 1, 7, -1]);
  });

  test('cannot be removed twice', async () => {
    const { object, run } = await submitted(3, 4);
    expect([run('remove_twice'), object.globals.was_in_tree, run('take_urgent')]).toEqual([3, false, 4]);
  });
});

describe('tracing', () => {
  test("a tracepoint's context is the kernel's struct", async () => {
    const object = await load('tracing', { task: { tgid: 7, comm: 'cat' } });
    object.program('on_open').run({ context: { args: [0, object.runtime.memory.allocate('notes.txt')] } });
    const events = object
      .map('events')
      .drain()
      .map((record) => object.decode('event', record));
    expect(events).toEqual([{ pid: 7, comm: 'cat', path: 'notes.txt' }]);
  });

  test('an argument can be given as what it points to, and a NULL inside it reads as zeros', async () => {
    const object = await load('tracing');
    const parents = [{ parent: { pid: 12 } }, {}].map((task) => {
      object.program('on_fork').run({ args: [task] });
      return object.globals.parent_pid;
    });
    expect(parents).toEqual([12, 0]);
  });

  test('an iterator shows an item again when the program returns 1', async () => {
    const object = await load('tracing');
    object.globals.repeats = 2;
    const { text } = object
      .program('list_tasks')
      .iterate([{ task: { pid: 1, comm: 'init' } }, { task: { pid: 9, comm: 'sh' } }]);
    expect([text, object.globals.repeats]).toEqual(['0: 1 init\n1: 9 sh\nend\n', 0]);
  });

  test('a test run leaves a tracing program alone', async () => {
    const object = await load('tracing');
    expect(() => object.program('on_fork').testRun()).toThrow('EFAULT');
  });
});

test('a member of a registered struct_ops map can be called', async () => {
  const object = await load('congestion');
  const link = object.structOps('halving').attach();
  const [registered] = object.runtime.registered('tcp_congestion_ops');
  expect(registered.call('ssthresh', { sk_sndbuf: 100 }).returnValue).toBe(50);
  link.detach();
  expect(registered.isRegistered).toBe(false);
});

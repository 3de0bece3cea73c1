import { describe, expect, test } from 'vitest';
import { Runtime } from '../src/index.js';
import { call, defineMap, load, run, text, thrown } from './support.js';

const TEXT = 'map[0][0]+0';
const signed = (source, contents = '') =>
  BigInt.asIntN(64, run(`${source}\nexit`, { maps: [text(contents)] }).r0);

describe('bpf_trace_printk', () => {
  const print = (format, arg) =>
    run(`${call('bpf_trace_printk', TEXT, 64, arg)}\nexit`, { maps: [text(format)] });

  test.each([
    ['%d%%\n', -1, '-1%'],
    ['%u', -1, '4294967295'],
    ['%llx', -1, 'ffffffffffffffff'],
    ['[%+05d]', 12, '[+0012]'],
    ['[%-4X]', 171, '[AB  ]'],
    ['%c', 65, 'A'],
    ['é %s', TEXT, 'é é %s'],
    ['[%s]', 0, '[]'],
    ['%20pI4', TEXT, '37.50.48.112'],
    ['%px', 65, '0000000000000041'],
    ['[%-px]', 65, '[41              ]'],
  ])('%j', (format, arg, expected) => {
    expect(print(format, arg).prints).toEqual([expected]);
  });

  test.each(['%f', '%', '%sx', '%d%d%d%d', '\x01'])('refuses %j', (format) => {
    expect(print(format, 0)).toMatchObject({ returnValue: -22, prints: [] });
  });

  test('is not lost in a fault', () => {
    const fault = thrown(() =>
      run(`${call('bpf_trace_printk', TEXT, 64)}\nr0 = *(u8 *)(r0 +0)\nexit`, { maps: [text('so far')] }),
    );
    expect(fault.prints).toEqual(['so far']);
  });
});

test('bpf_snprintf says how much room it needed', () => {
  const source = call('bpf_snprintf', 'fp-8', 3, TEXT, 0, 0);
  expect([signed(source, 'abcd'), signed(`${source}\nr0 = *(u32 *)(r10 -8)`, 'abcd')]).toEqual([5n, 0x6261n]);
});

test.each([
  ['strtol', ' -0x1fz', 0, 6n, -31n],
  ['strtol', '017', 0, 3n, 15n],
  ['strtol', '9223372036854775808', 10, -34n, 0n],
  ['strtoul', '-1', 10, -22n, 0n],
  ['strtoul', 'ff', 16, 2n, 255n],
  ['strtoul', '1', 2, -22n, 0n],
])('%s of %j', (name, input, base, returned, value) => {
  const source = call(`bpf_${name}`, TEXT, 32, base, 'fp-8');
  expect([signed(source, input), signed(`${source}\nr0 = *(u64 *)(r10 -8)`, input)]).toEqual([
    returned,
    value,
  ]);
});

test('bpf_strncmp compares so many bytes', () => {
  const compare = (size) => signed(call('bpf_strncmp', TEXT, size, 'map[0][0]+4'), 'abc\0abd');
  expect([compare(2), compare(3)]).toEqual([0n, -1n]);
});

test('probe reads fail where other accesses fault', () => {
  expect(signed(call('bpf_probe_read_kernel', 'fp-8', 8, 16))).toBe(-14n);
  expect(signed(call('bpf_probe_read_user_str', 'fp-8', 8, TEXT), 'abc')).toBe(4n);
  expect(signed(call('bpf_probe_read_user_str', 'fp-8', 2, TEXT), 'abc')).toBe(2n);
});

test('a dynptr keeps within its bounds', () => {
  const adjusted = `${call('bpf_dynptr_from_mem', TEXT, 4, 0, 'fp-16')}\n${call('bpf_dynptr_adjust', 'fp-16', 1, 3)}`;
  const after = (source) => signed(`${adjusted}\n${source}`, 'abcd');
  expect(after(`${call('bpf_dynptr_clone', 'fp-16', 'fp-32')}\n${call('bpf_dynptr_size', 'fp-32')}`)).toBe(
    2n,
  );
  expect(after(`${call('bpf_dynptr_read', 'fp-24', 2, 'fp-16', 0, 0)}\nr0 = *(u16 *)(r10 -24)`)).toBe(
    0x6362n,
  );
  expect(after(call('bpf_dynptr_write', 'fp-16', 1, 'fp-24', 2, 0))).toBe(-7n);
  expect(after(call('bpf_dynptr_data', 'fp-16', 0, 3))).toBe(0n);
});

test.each([
  ['num', [-2, 5], 7n],
  ['num', [5, 2], 0n],
  ['bits', [TEXT, 1], 0n + 6n + 9n],
])('the %s iterator over %j', (kind, args, sum) => {
  const source = `${call(`bpf_iter_${kind}_new`, 'fp-16', ...args)}\nr7 = 0
    next: ${call(`bpf_iter_${kind}_next`, 'fp-16')}\nif r0 == 0 goto done\nr0 = *(s32 *)(r0 +0)\nr7 += r0\ngoto next\ndone: r0 = r7`;
  expect(signed(source, 'A\x02')).toBe(sum);
});

test('time, chance and the task are given, and the same in every runtime', () => {
  const value = (helper, options?) => run(`call ${helper}\nexit`, options).r0;
  expect(value('bpf_get_prandom_u32')).toBe(value('bpf_get_prandom_u32'));
  expect(value('bpf_get_prandom_u32', { random: () => 4 })).toBe(4n);
  expect(value('bpf_ktime_get_ns', { clock: () => 77n })).toBe(77n);
  expect(value('bpf_get_current_pid_tgid', { task: { pid: 2, tgid: 1 } })).toBe(0x100000002n);
});

test('equal stacks share an id', () => {
  const maps = [defineMap('stack_trace', { valueSize: 16 })];
  const { runtime, program } = load(`${call('bpf_get_stackid', 0, 'map[0]', 0)}\nexit`, { maps });
  const ids = [[], [1n, 2n], [3n], [1n, 2n, 9n], [4n]].map((stack) => {
    runtime.task.kernelStack = stack;
    return program.run().returnValue;
  });
  expect(ids).toEqual([-14, 0, 1, 0, -12]);
});

test('bpf_get_stack skips frames', () => {
  const source = `${call('bpf_get_stack', 0, 'fp-16', 16, 0x101)}\nr1 = *(u64 *)(r10 -16)\nr0 += r1\nexit`;
  expect(run(source, { task: { userStack: [100n, 200n] } }).r0).toBe(208n);
});

describe("a test's own", () => {
  test('helper can use memory and callbacks', () => {
    const helpers = {
      bpf_find_vma: ({ memory, callback }, name, subprogram) =>
        callback(subprogram, BigInt(memory.readString(name).length)),
    };
    const source = `${call('bpf_find_vma', TEXT, 'subprog[f]')}\nexit\nf: r0 = r1\nr0 *= 2\nexit`;
    expect(run(source, { maps: [text('abc')], helpers }).r0).toBe(6n);
  });

  test('kfunc is found by name, and faults like any other', () => {
    expect(() => run('call own_kfunc\nexit')).toThrow('the kfunc own_kfunc has no implementation');
    const { program } = load('r1 = 8\ncall own_kfunc\nexit', {
      kfuncs: { own_kfunc: ({ memory }, at) => memory.read(at, 1)[0] },
    });
    expect(thrown(() => program.run())).toMatchObject({ kind: 'memory', site: { index: 1 } });
  });

  test('mistakes are named', () => {
    expect(() => new Runtime({ helpers: { bpf_nothing: () => 0 } })).toThrow(
      "there is no helper 'bpf_nothing'",
    );
    expect(thrown(() => new Runtime().memory.read(8n, 1)).name).toBe('InputError');
  });
});

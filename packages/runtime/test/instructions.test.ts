import { assemble, instruction } from '@drybpf/isa';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Fault, InputError, runInstructions, Runtime } from '../src/index.js';
import { call, defineMap, load, request, run, thrown } from './support.js';

const raw = (source, options?) => runInstructions(assemble(source).instructions, options);

const edge = fc.tuple(fc.constantFrom(0n, 5n, 16n, 31n, 32n, 53n, 63n, 64n), fc.bigInt(-2n, 2n));
const word = fc
  .oneof(
    fc.bigInt(0n, 2n ** 64n - 1n),
    fc.bigInt(0n, 2n ** 53n),
    fc.bigInt(-64n, 64n),
    edge.map(([bit, near]) => (1n << bit) + near),
  )
  .map((value) => BigInt.asUintN(64, value));

/** Runs `body` on two values at both widths, beside a model that gets them unsigned and signed. */
function agrees(body, model) {
  fc.assert(
    fc.property(word, word, fc.constantFrom(32, 64), (x, y, bits) => {
      const [a, b] = [x, y].map((value) => BigInt.asUintN(bits, value));
      const [sa, sb] = [x, y].map((value) => BigInt.asIntN(bits, value));
      const result = raw(
        `r0 = ${x} ll\nr1 = ${y} ll\n${body.replaceAll('R', bits === 32 ? 'w' : 'r')}\nexit`,
      );
      expect(result).toBe(BigInt.asUintN(bits, BigInt(model({ a, b, sa, sb, shift: b % BigInt(bits) }))));
    }),
    { seed: 1, numRuns: 250 },
  );
}

describe('arithmetic agrees with BigInt', () => {
  test.each(
    Object.entries({
      '+=': ({ a, b }) => a + b,
      '-=': ({ a, b }) => a - b,
      '*=': ({ a, b }) => a * b,
      '/=': ({ a, b }) => (b ? a / b : 0),
      '%=': ({ a, b }) => (b ? a % b : a),
      's/=': ({ sa, sb }) => (sb ? sa / sb : 0),
      's%=': ({ sa, sb }) => (sb ? sa % sb : sa),
      '|=': ({ a, b }) => a | b,
      '&=': ({ a, b }) => a & b,
      '^=': ({ a, b }) => a ^ b,
      '<<=': ({ a, shift }) => a << shift,
      '>>=': ({ a, shift }) => a >> shift,
      's>>=': ({ sa, shift }) => sa >> shift,
      '=': ({ b }) => b,
      '= (s8)': ({ b }) => BigInt.asIntN(8, b),
      '= (s16)': ({ b }) => BigInt.asIntN(16, b),
    }),
  )('%s', (operator, model) => agrees(`R0 ${operator} R1`, model));

  test('negation', () => agrees('R0 = -R0', ({ a }) => -a));

  test.each(
    Object.entries({
      '==': ({ a, b }) => a === b,
      '!=': ({ a, b }) => a !== b,
      '&': ({ a, b }) => (a & b) !== 0n,
      '>': ({ a, b }) => a > b,
      '>=': ({ a, b }) => a >= b,
      '<': ({ a, b }) => a < b,
      '<=': ({ a, b }) => a <= b,
      's>': ({ sa, sb }) => sa > sb,
      's>=': ({ sa, sb }) => sa >= sb,
      's<': ({ sa, sb }) => sa < sb,
      's<=': ({ sa, sb }) => sa <= sb,
    }),
  )('if %s', (operator, model) => agrees(`r2 = 1\nif R0 ${operator} R1 goto +1\nr2 = 0\nr0 = r2`, model));
});

test.each([
  ['r0 = be16 r0', 0x8877n],
  ['r0 = le32 r0', 0x55667788n],
  ['r0 = bswap64 r0', 0x8877665544332211n],
  ['r0 = (s32)r0', 0x55667788n],
  ['r0 = *(s8 *)(r10 -8)', 0xffffffffffffff88n],
  ['*(u16 *)(r10 -8) = -1\nr0 = *(u32 *)(r10 -8)', 0x5566ffffn],
  ['r1 = 1\nlock *(u64 *)(r10 -8) += r1\nr0 = load_acquire((u8 *)(r10 -8))', 0x89n],
  ['r0 = atomic_fetch_xor((u32 *)(r10 -4), r0)', 0x11223344n],
  ['r1 = 7\nr0 = atomic_cmpxchg((u32 *)(r10 -8), r0, r1)\nr0 = *(u64 *)(r10 -8)', 0x1122334400000007n],
  ['r1 = 7\nr0 = atomic_cmpxchg((u32 *)(r10 -4), r0, r1)', 0x11223344n],
  ['r1 = 7\nr1 = atomic64_xchg((u64 *)(r10 -8), r1)\nr0 = *(u64 *)(r10 -8)', 7n],
])('%s', (source, expected) => {
  expect(raw(`r0 = 0x1122334455667788\n*(u64 *)(r10 -8) = r0\n${source}\nexit`)).toBe(expected);
});

test('raw memory is at r1, its length in r2, and changes in place', () => {
  const memory = Uint8Array.of(1, 2, 3);
  expect(raw('*(u8 *)(r1 +2) = r2\n*(u8 *)(r1 +0) = 9\nr0 = *(u8 *)(r1 +1)\nexit', { memory })).toBe(2n);
  expect([...memory]).toEqual([9, 2, 3]);
});

describe('control', () => {
  test('a call keeps r6 to r9 and has a stack of its own', () => {
    const source = `r6 = 1\n*(u64 *)(r10 -8) = 2\ncall f\nr0 = *(u64 *)(r10 -8)\nr0 += r6\nexit
      f: r6 = 50\n*(u64 *)(r10 -8) = 60\nexit`;
    expect(raw(source)).toBe(3n);
  });

  test('may_goto gives up after 8 Mi rounds', () => {
    expect(raw('again: may_goto out\nr0 += 1\ngoto again\nout: exit')).toBe(8n * 1024n * 1024n);
  });

  test('bpf_loop stops when its callback says so', () => {
    const source = `${call('bpf_loop', 10, 'subprog[f]', 0, 0)}\nexit\nf: r0 = 0\nif r1 < 3 goto +1\nr0 = 1\nexit`;
    expect(run(source).returnValue).toBe(4);
  });

  test('a program can tail-call 33 times', () => {
    const maps = [defineMap('prog_array', { valueSize: 4 }), defineMap('array', { maxEntries: 1 })];
    const {
      program,
      maps: [programs, counter],
    } = load(
      `r6 = r1\nr1 = map[1][0]+0\nr2 = 1\nlock *(u64 *)(r1 +0) += r2\n${call('bpf_tail_call', 'ctx', 'map[0]', 1)}\nr0 = 5\nexit`,
      { maps },
    );
    programs.set(1, program);
    expect(program.run().returnValue).toBe(5);
    expect(counter.get(0)).toBe(34n);
  });

  test('an exception leaves every frame, and its cookie is the result', () => {
    expect(run(`call f\nr0 = 1\nexit\nf: ${call('bpf_throw', 42)}\nexit`).returnValue).toBe(42);
  });

  test('a hook sees the registers before each instruction', () => {
    const seen = [];
    const onStep = ({ index, frame, registers }) => seen.push([index, frame, registers[0]]);
    expect(run('r0 = 7\ncall f\nexit\nf: r0 += 1\nexit', { onStep }).steps).toBe(5);
    expect(seen).toEqual([
      [0, 0, 0n],
      [1, 0, 7n],
      [3, 1, 7n],
      [4, 1, 8n],
      [2, 0, 8n],
    ]);
  });
});

describe('faults', () => {
  test.each([
    [
      'r0 = *(u64 *)(r10 -4)',
      'memory',
      'read of 8 bytes at offset 508 of the stack of frame 0, which has 512 bytes',
    ],
    [
      '*(u8 *)(r10 -513) = 0',
      'memory',
      'write of 1 byte at offset -1 of the stack of frame 0, which has 512 bytes',
    ],
    ['r0 = *(u32 *)(r0 +8)', 'memory', 'read of 4 bytes at 0x8, where nothing is mapped'],
    [
      'call f\nr0 = *(u8 *)(r0 -1)\nf: r0 = r10',
      'memory',
      'read of 1 byte at offset 511 of the stack of frame 1, which has 0 bytes',
    ],
    ['call bpf_map_lookup_elem', 'memory', '0x0 is not a map'],
    [
      '.insn 0xff, 0, 0, 0, 0',
      'invalid-instruction',
      'the instruction is invalid, or leads outside the program',
    ],
    ['goto +5', 'invalid-instruction', 'the instruction is invalid, or leads outside the program'],
    [
      'goto +1\nexit\nr0 = 0 ll\ngoto -2',
      'invalid-instruction',
      'the instruction is invalid, or leads outside the program',
    ],
    ['goto -1', 'step-limit', 'the run has taken 1000 steps, which is the limit'],
    ['f: call f', 'call-depth', 'more than 272 calls are nested'],
    [
      'call bpf_d_path',
      'unimplemented',
      "the helper bpf_d_path has no implementation; a test can supply one in the option 'helpers'",
    ],
  ])('%s', (source, kind, reason) => {
    expect(thrown(() => raw(`${source}\nexit`, { stepLimit: 1000 }))).toMatchObject({ kind, reason });
  });

  test('name the instruction and the source line', () => {
    const lineInfo = [{ insn: 0, file: 'a.c', line: 3, column: 1, text: '\treturn *p;' }];
    const program = new Runtime().loadProgram(request('r1 = 0\nr0 = *(u8 *)(r1 +0)\nexit', { lineInfo }));
    expect(thrown(() => program.run()).message).toBe(
      'prog: read of 1 byte at 0x0, where nothing is mapped\n  1: (71) r0 = *(u8 *)(r1 +0)\n  a.c:3: return *p;',
    );
  });

  test('probe loads forgive only what is mapped nowhere', () => {
    expect(raw('r0 = 8\nr0 = *(u64 *)(r0 +0)\nexit', { probeLoads: true })).toBe(0n);
    expect(() => raw('r0 = *(u64 *)(r10 +0)\nexit', { probeLoads: true })).toThrow(Fault);
  });

  test('any instructions end in a result or an error of ours', () => {
    const small = fc.oneof(fc.integer({ min: -16, max: 211 }), fc.integer());
    const code = fc.oneof(fc.nat(255), fc.constantFrom(0x85, 0xb7, 0xbf, 0x07));
    const slot = fc.tuple(
      code,
      fc.nat(11),
      fc.constantFrom(0, 0, 1, 2, 10),
      fc.constantFrom(0, 0, 1, -8),
      small,
    );
    fc.assert(
      fc.property(fc.array(slot, { maxLength: 6 }), (slots) => {
        const instructions = [...slots.map((parts) => instruction(...parts)), instruction(0x95)];
        try {
          return (
            typeof runInstructions(instructions, { stepLimit: 100, memory: new Uint8Array(16) }) === 'bigint'
          );
        } catch (error) {
          if (error instanceof Fault || error instanceof InputError) return true;
          throw error;
        }
      }),
      { seed: 2, numRuns: 5000 },
    );
  });
});

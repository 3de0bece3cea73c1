import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  assemble,
  AssemblyError,
  helperId,
  helperName,
  instruction,
  printInstruction,
  printProgram,
  wideLoad,
} from '../src/index.js';

const LOG = `
(b7) r0 = 0
(b4) w1 = -5
(0f) r1 += r2
(c4) w3 s>>= 4
(3f) r1 s/= r2
(94) w1 s%= -3
(bf) r1 = (s16)r2
(bc) w1 = (s8)w2
(87) r1 = -r1
(dc) r1 = be16 r1
(d4) r1 = le64 r1
(d7) r1 = bswap32 r1
(bf) r1 = addr_space_cast(r2, 0, 1)
(bf) r1 = &(void __percpu *)(r2)
(18) r1 = 0x5
(18) r1 = 0xffffffffffffffff
(71) r0 = *(u8 *)(r1 +0)
(89) r0 = *(s16 *)(r10 -2)
(7b) *(u64 *)(r10 -8) = r1
(62) *(u32 *)(r1 +4) = -1
(28) r0 = *(u16 *)skb[12]
(50) r0 = *(u8 *)skb[r7 + -4]
(db) lock *(u64 *)(r1 +0) += r2
(c3) r2 = atomic_fetch_xor((u32 *)(r1 +0), r2)
(db) r2 = atomic64_xchg((u64 *)(r1 -8), r2)
(db) r0 = atomic64_cmpxchg((u64 *)(r1 +0), r0, r2)
(d3) r2 = load_acquire((u8 *)(r1 +1))
(cb) store_release((u16 *)(r1 +2), r2)
(c2) nospec
(05) goto pc-1
(06) gotol pc+70000
(e5) may_goto pc+1
(15) if r1 == 0xffffffff goto pc+0
(ce) if w1 s< w2 goto pc-3
(45) if r1 & 0x8 goto pc+2
(85) call bpf_map_lookup_elem#1
(85) call unknown#999
(85) call pc+2
(85) call kernel-function#77
(95) exit`
  .trim()
  .split('\n');

const slots = (source, options?) => assemble(source, options).instructions;

describe('printing and assembling', () => {
  test.each(LOG)('%s', (line) => {
    expect(printInstruction(slots(line), 0)).toBe(line);
  });

  test('whatever prints as an instruction assembles to one that prints the same', () => {
    const field = fc.oneof(
      fc.constantFrom(0, 1, -1, 8, 16, 32, 64, 0x41, 0xe1, 0xf1, 0x100, 0x110),
      fc.integer(),
    );
    const slot = fc
      .tuple(fc.nat(255), fc.nat(10), fc.nat(10), field, field)
      .map((parts) => instruction(...parts));
    const text = (program) => printInstruction(program, 0).slice(5);
    let compared = 0;
    fc.assert(
      fc.property(slot, fc.integer(), (insn, upper) => {
        const program = [insn, instruction(0, 0, 0, 0, upper)];
        const printed = printInstruction(program, 0);
        if (/BUG|null|jmp|exit .|(le|be|bswap)(?!(16|32|64) )|unknown/.test(printed)) return;
        compared++;
        expect(text(slots(insn.code === 0x18 ? printed : text(program)))).toBe(text(program));
      }),
      { seed: 2, numRuns: 5000 },
    );
    expect(compared).toBeGreaterThan(2000);
  });

  test('a printed program assembles to itself', () => {
    const program = slots(LOG.join('\n'));
    expect(slots(printProgram(program))).toEqual(program);
  });
});

describe('the printer', () => {
  test.each([
    [0x00, 'BUG_ld_00'],
    [0x01, 'BUG_ldx_01'],
    [0x02, 'BUG_st_02'],
    [0x03, 'BUG_03'],
    [0xe7, '(e7) r0 (null) 0'],
    [0x0d, '(0d) if r0 jmp r0 goto pc+0'],
  ])('shows the invalid opcode %i as the kernel does', (code, text) => {
    expect(printInstruction([instruction(code)], 0)).toBe(text);
  });

  test('hides pointers, but not constants', () => {
    expect(printInstruction(wideLoad(1, 7n, 1), 0, { hidePointers: true })).toBe('(18) r1 = 0x0');
    expect(printInstruction(wideLoad(1, 7n), 0, { hidePointers: true })).toBe('(18) r1 = 0x7');
  });

  test('asks for names', () => {
    expect(printInstruction(wideLoad(1, 7n, 1), 0, { wideImmediate: (_, value) => `map[${value}]` })).toBe(
      '(18) r1 = map[7]',
    );
    expect(printInstruction([instruction(0x85, 0, 2, 0, 9)], 0, { kfuncName: () => 'f' })).toBe(
      '(85) call f#9',
    );
  });
});

describe('the assembler', () => {
  test('resolves labels, skips comments and remembers lines', () => {
    const { instructions, labels, lines } = assemble(`top: r1 = 1 ll // a /* that opens nothing
      /* a comment
         of two lines */ if r1 > 2 goto done ; why
      call done # again
      goto top
      done:
      exit`);
    expect(instructions.map(({ off, imm }) => [off, imm])).toEqual([
      [0, 1],
      [0, 0],
      [2, 2],
      [0, 1],
      [-5, 0],
      [0, 0],
    ]);
    expect([...labels]).toEqual([
      ['top', 0],
      ['done', 5],
    ]);
    expect(lines).toEqual([1, 1, 3, 4, 5, 7]);
  });

  test('resolves names', () => {
    const options = {
      map: () => 3,
      kfunc: () => ({ id: 40, module: 1 }),
      variable: () => ({ id: 50, module: 2 }),
    };
    const fields = (source) => slots(source, options).map(({ src, off, imm }) => [src, off, imm]);
    expect(fields('r1 = map[counters]')).toEqual([
      [1, 0, 3],
      [0, 0, 0],
    ]);
    expect(fields('r1 = map[.data][0]+8')).toEqual([
      [2, 0, 3],
      [0, 0, 8],
    ]);
    expect(fields('r1 = var[runqueues]')).toEqual([
      [3, 0, 50],
      [0, 0, 2],
    ]);
    expect(fields('r1 = subprog[f]\nf:')).toEqual([
      [4, 0, 1],
      [0, 0, 0],
    ]);
    expect(fields('call bpf_task_acquire')).toEqual([[2, 1, 40]]);
    expect(fields('call bpf_loop\ncall 5')).toEqual([
      [0, 0, 181],
      [0, 0, 5],
    ]);
  });

  test('takes two slots only for a constant that needs them', () => {
    expect(slots('r1 = 0xffffffff')).toEqual([instruction(0xb7, 1, 0, 0, -1)]);
    expect(slots('r1 = 0x100000000')).toEqual(wideLoad(1, 1n << 32n));
  });

  test('writes raw slots', () => {
    expect(slots('.insn 0xff, r1, r2, -3, 4')).toEqual([instruction(0xff, 1, 2, -3, 4)]);
  });

  test.each([
    ['r1 = = 2', 'not an instruction'],
    ['goto nowhere', "there is no label 'nowhere'"],
    ['a: a: exit', "the label 'a' is already defined"],
    ['r16 = 0', 'there is no register r16'],
    ['r1 += w2', 'r1 and w2 differ in width'],
    ['r1 = -r2', 'r1 and r2 must be the same register'],
    ['w1 = 0x100000000', '0x100000000 does not fit in 32 bits'],
    ['r0 = *(u8 *)(r1 + 32768)', 'the offset 32768 does not fit in 16 bits'],
    ['goto pc+40000', 'the distance 40000 does not fit in 16 bits'],
    ['r1 = map[m]', "there is no map 'm'"],
    ['call f', "there is no label, helper or kfunc 'f'"],
    ['call bpf_loop#3', 'bpf_loop is helper 181, not 3'],
    ['(b4) r0 = 0', 'the opcode of this instruction is (b7)'],
    ['/* never closed', 'not an instruction'],
  ])('refuses %s', (text, reason) => {
    expect(() => assemble(`exit\n ${text}`)).toThrow(new AssemblyError(reason, 2, text));
  });

  test('answers mutated text with instructions or its own error', () => {
    const insertion = fc.oneof(
      fc.string({ maxLength: 3 }),
      fc.constantFrom('-', '0x', '9'.repeat(30), ':', '\n', ' ', '/*', 'll', '\0', 'é'),
    );
    fc.assert(
      fc.property(fc.constantFrom(...LOG), fc.nat(45), fc.nat(3), insertion, (line, at, cut, inserted) => {
        const text = line.slice(5, 5 + at) + inserted + line.slice(5 + at + cut);
        let outcome;
        try {
          outcome = assemble(text);
        } catch (error) {
          return error instanceof AssemblyError;
        }
        return outcome.lines.length === outcome.instructions.length;
      }),
      { seed: 3, numRuns: 10_000 },
    );
  });
});

test('helpers are found by name and by number', () => {
  expect([helperId('bpf_cgrp_storage_delete'), helperId('nothing')]).toEqual([211, undefined]);
  expect([helperName(6), helperName(-1), helperName(212)]).toEqual([
    'bpf_trace_printk',
    undefined,
    undefined,
  ]);
});

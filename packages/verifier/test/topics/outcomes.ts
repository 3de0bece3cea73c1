import { kernel, lookup, RETURN_0, verifyAssembly } from '@drybpf/test-kit';
import { expect, test } from 'vitest';
import { RegType, TypeFlag, verifyProgram } from '../../src/index.js';
import { XDP } from '../snippets.js';

test('a rejection has its instruction, its operands and the state', () => {
  const result = verifyAssembly(`
    ${lookup('counters')}
    r0 = *(u32 *)(r0 + 4)
    exit
  `);
  if (result.verdict !== 'failure') return expect.unreachable();
  const { state, ...rejection } = result.rejection;
  expect(rejection).toEqual({
    code: 'unchecked-null',
    message: "R0 invalid mem access 'map_value_or_null'",
    insn: 6,
    operands: { register: 0, off: 4, size: 4 },
  });
  expect(state?.frames[0].registers[0].type).toBe(RegType.mapValue | TypeFlag.nullable);
});

test('a rejection before any path is explored has no state', () => {
  expect(verifyAssembly(`${RETURN_0} exit`)).toMatchObject({ rejection: { insn: 2, state: undefined } });
});

test('a load that is refused before the verifier starts has no log and no statistics', () => {
  const result = verifyAssembly(RETURN_0, { ...XDP, capabilities: [] });
  expect(result).toMatchObject({ verdict: 'failure', log: '', statistics: undefined });
});

test('a program type without a model is unsupported, and never accepted', () => {
  const { request } = verifyAssembly(RETURN_0);
  expect(verifyProgram(request, { kernel, models: [] })).toMatchObject({
    verdict: 'unsupported',
    feature: 'program type socket_filter',
  });
});

test("the statistics are the log's, and list the functions", () => {
  const { statistics, log } = verifyAssembly(`
    r6 = 0
  again:
    call callee
    r6 += 1
    if r6 < 50 goto again
    exit
  callee:
    *(u64 *)(r10 - 24) = 0
    ${RETURN_0}
  `);
  if (!statistics) return expect.unreachable();
  const { insns, maxStatesPerInsn, totalStates, peakStates, longestMarkReadWalk, duration } = statistics;
  expect(insns).toBe(302);
  expect(log).toBe(
    `verification time ${duration} usec\nstack depth 0+24\n` +
      `processed ${insns} insns (limit 1000000) max_states_per_insn ${maxStatesPerInsn} ` +
      `total_states ${totalStates} peak_states ${peakStates} mark_read ${longestMarkReadWalk}\n`,
  );
  expect(statistics.subprograms).toEqual([
    { name: 'main', start: 0, stackDepth: 0 },
    { name: 'callee', start: 5, stackDepth: 24 },
  ]);
});

test('the estimate of memory grows with the states that are held', () => {
  const peakOf = (branches: number) =>
    verifyAssembly(`${'call bpf_get_prandom_u32\nif r0 == 0 goto +0\n'.repeat(branches)} exit`).statistics
      ?.peakMemory ?? NaN;
  expect(peakOf(100)).toBeGreaterThan(2 * peakOf(1));
});

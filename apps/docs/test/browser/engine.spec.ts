import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { PlaygroundEngine } from '../../src/engine/engine.js';
import { MOST_BLOCKS } from '../../src/engine/parts.js';
import { ASSEMBLY_EXAMPLES } from '../../src/playground/assembly-examples.js';

const SETTINGS = { kernel: '6.12', privileged: true };

async function open(source, { type = 'socket_filter', attachTo = '', ...settings } = {}) {
  const engine = new PlaygroundEngine();
  const opened = await engine.open(
    { kind: 'assembly', source, type, attachTo },
    { ...SETTINGS, ...settings },
  );
  return { engine, ...opened };
}

async function verdictOf(source, options) {
  return (await open(source, options)).engine.verify(0).verdict;
}

test('the examples in assembly do what their comments say', async () => {
  const [packet, counter] = ASSEMBLY_EXAMPLES;
  expect(await verdictOf(packet.source, packet)).toBe('failure');
  expect(await verdictOf(packet.source.replace('+= 12', '+= 14'), packet)).toBe('success');
  expect(await verdictOf(counter.source)).toBe('success');
  expect(await verdictOf(counter.source.replace(/if r0.*/, ''))).toBe('failure');
});

test('the settings reach the verifier', async () => {
  expect(await verdictOf('r0 = r10\nexit')).toBe('success');
  expect(await verdictOf('r0 = r10\nexit', { privileged: false })).toBe('failure');
  expect(await verdictOf('r0 = 0\nexit', { type: 'tracing', attachTo: ' vfs_read ' })).toBe('success');
});

test.each([
  ['r0 = 0\nr1 = what', {}, { line: 2 }],
  ['// nothing', {}, { message: 'there are no instructions' }],
  ['exit', { type: 'other' }, { message: "there is no program type 'other'" }],
  ['exit', { type: 'tracing', attachTo: 'no_such' }, { message: "there is no 'no_such' to attach to" }],
  ['exit', { kernel: '2.6' }, { message: expect.stringContaining("no kernel '2.6'") }],
])('bad input is a problem, and no verdict: %j %j', async (source, options, problem) => {
  expect((await open(source, options)).problem).toMatchObject(problem);
});

test.each(['\n', '\r\n', '\r'])('a rejection in assembly has its line, with line ends of %j', async (end) => {
  const { engine } = await open(['\ufeff// first', 'r1 = map[hash]', '', 'r0 = r2', 'exit'].join(end));
  expect(engine.diagnose(0)).toMatchObject({ insn: 2, location: { line: 4 } });
  expect(engine.atStep(0, 1)).toMatchObject({ insn: 2, source: { line: 4 } });
  expect(engine.atStep(0, 1).instructions[0].text).toBe('r1 = map[hash]');
});

test.each([
  'goto +5\nexit',
  'exit\nexit',
  'r0 = 0',
  '.insn 0x18, r0, r1, 0, 9',
  '.insn 0x85, r0, r2, 7, -1\nexit',
])('a program that is refused before any path still has a listing and a graph: %j', async (source) => {
  const { engine } = await open(source);
  expect(engine.verify(0).verdict).toBe('failure');
  expect(engine.diagnose(0).help).not.toBe('');
  expect(engine.explore(0).steps).toBe(0);
  expect(engine.atInstruction(0, 0, 0).step).toBeUndefined();
  expect(engine.graph(0, 0).blocks[0].visits).toBe(0);
});

test('the graph counts visits, and an instruction leads to its next visit', async () => {
  const { engine } = await open('r0 = 0\nagain: r0 += 1\nif r0 < 5 goto again\nexit');
  const { blocks, edges } = engine.graph(0, 0);
  expect(blocks.map(({ visits }) => visits)).toEqual([1, 5, 1]);
  expect(blocks[1].heat).toBeGreaterThan(blocks[0].heat);
  expect(edges.map(({ isJump, isOnPath }) => [isJump, isOnPath]).sort()).toEqual([
    [false, true],
    [false, true],
    [true, true],
  ]);
  expect([0, 2, 100].map((from) => engine.atInstruction(0, 1, from).step)).toEqual([1, 3, 9]);
});

test('what is sent of a huge program stays small', async () => {
  const { engine } = await open(`r0 = 0\n${'if r0 == 1 goto +1\nr1 = 1\n'.repeat(10_000)}exit`);
  const { parts, partCount } = engine.explore(0);
  expect([parts.length, partCount]).toEqual([100, 334]);
  const { blocks, part } = engine.graph(0, 15_000);
  expect(blocks).toHaveLength(MOST_BLOCKS);
  expect(part.start <= 15_000 && 15_000 < part.end).toBe(true);
  expect(engine.atInstruction(0, 15_000, 0).instructions).toHaveLength(150);
});

test('an object without its C shows the lines that it carries', async () => {
  const engine = new PlaygroundEngine();
  const file = new Blob([
    readFileSync(new URL('../../../../examples/unchecked_lookup.bpf.o', import.meta.url)),
  ]);
  await engine.open({ kind: 'object', name: 'a.o', file }, SETTINGS);
  const { source } = engine.atStep(0, engine.explore(0).steps - 1);
  expect(source.rows.find(({ number }) => number === source.line).text).toContain('*count += 1;');
  expect(engine.log(0)).toContain("invalid mem access 'map_value_or_null'");
});

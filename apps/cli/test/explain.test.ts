import { linkSync, readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { accepted, drybpf, jsonLines, mixed, rejected, renamed, scratch } from './support.js';

test('--json has a diagnostic for a rejection, and none otherwise', async () => {
  const [good, bad] = jsonLines((await drybpf(['verify', '--json', accepted, rejected])).out);
  expect(good).not.toHaveProperty('diagnostic');
  expect(bad.diagnostic).toMatchObject({
    code: 'unchecked-null',
    location: { file: './unchecked_lookup.bpf.c', line: 19, column: 9 },
    steps: [{ location: { line: 17 }, message: 'bpf_map_lookup_elem may return NULL' }],
    help: expect.stringContaining('if (!p)'),
  });
});

test('a diagnostic is coloured only on request', async () => {
  expect((await drybpf(['verify', rejected])).out).not.toContain('\x1b');
  expect((await drybpf(['verify', rejected], { colour: true })).out).toContain(
    '\x1b[31merror[unchecked-null]',
  );
});

test('a line without text is read from a source file beside the object, and from no other kind', async () => {
  const bare = renamed(readFileSync(rejected), '\t*count += 1;', '\0*count += 1;');
  const source = `${'\n'.repeat(18)}\tfrom_disk += 1;\n`;
  const path = scratch({
    'c.o': bare,
    'key.o': renamed(bare, 'lookup.bpf.c', 'lookup.b.key'),
    'unchecked_lookup.bpf.c': source,
    'unchecked_lookup.b.key': source,
  });
  expect((await drybpf(['verify', path('c.o')])).out).toContain('19 |     from_disk += 1;');
  expect((await drybpf(['verify', path('key.o')])).out).toMatch(/19 \| \d+: \(79\) r1 = /);
});

test('an annotation is one line, which text from the object cannot end', async () => {
  const path = scratch({
    'a.o': renamed(readFileSync(rejected), 'unchecked_lookup.bpf.c', 'u\n::stop,%lookup.bpf.c'),
  });
  const { status, out } = await drybpf(['verify', '--format', 'github', accepted, path('a.o')]);
  expect(status).toBe(1);
  expect(out.split('\n')).toEqual([
    expect.stringMatching(
      /^::error file=u\\x0a%3A%3Astop%2C%25lookup.bpf.c,line=19,col=9,title=[^:]*::error\[unchecked-null\].*%0A/,
    ),
    '2 programs: 1 accepted, 1 rejected',
    '',
  ]);
});

test('SARIF has the results, their rules and the files that could not be read', async () => {
  const { status, out } = await drybpf(['verify', '--format', 'sarif', rejected, accepted, 'absent.o']);
  const [{ tool, results, invocations }] = JSON.parse(out).runs;
  expect([status, invocations[0].executionSuccessful]).toEqual([2, false]);
  expect(tool.driver.rules).toMatchObject([
    { id: 'unchecked-null', help: { markdown: expect.stringContaining('Corrected') } },
  ]);
  expect(results).toMatchObject([
    {
      ruleId: 'unchecked-null',
      level: 'error',
      locations: [
        {
          physicalLocation: {
            artifactLocation: { uri: 'unchecked_lookup.bpf.c' },
            region: { startLine: 19, startColumn: 9 },
          },
        },
      ],
      relatedLocations: [{ physicalLocation: { region: { startLine: 17 } } }],
    },
  ]);
});

test('a rejection without a line is put on the object', async () => {
  const path = scratch({ 'bare.o': renamed(readFileSync(rejected), '.BTF.ext', '.unknown') });
  const { out } = await drybpf(['verify', '--format', 'github', path('bare.o')]);
  expect(out).toMatch(/^::error file=[^,]*bare\.o,title=/);
});

test.each(['unchecked-null', 'error[unchecked-null]:', ' UNCHECKED_NULL\r'])(
  'explain %j prints the page',
  async (code) => {
    const { status, out } = await drybpf(['explain', code]);
    expect(status).toBe(0);
    expect(out).toMatch(/^unchecked-null\n[^]*Wrong:[^]*Corrected:[^]* {8}if \(!count\)/);
    expect(out).not.toContain('```');
  },
);

test('explain lists the codes, and suggests one for a misspelling', async () => {
  expect((await drybpf(['explain'])).out).toMatch(/^too-complex +The verifier runs out of its budget\.$/m);
  expect(await drybpf(['explain', 'uncheked-null'])).toMatchObject({
    status: 2,
    err: expect.stringContaining('did you mean unchecked-null?'),
  });
});

test('profile accounts for every instruction, in its tables and in its flame graph', async () => {
  const path = scratch();
  const [{ stats }] = jsonLines((await drybpf(['verify', '--json', accepted])).out);
  const { status, out } = await drybpf(['profile', accepted, '--flame-graph', path('a.folded')]);
  expect([status, out]).toEqual([0, expect.stringContaining(`${stats.total_insns} 100.0%  count_packets`)]);
  const counts = readFileSync(path('a.folded'), 'utf8').match(/\d+$/gm);
  expect(counts.reduce((sum, count) => sum + Number(count), 0)).toBe(stats.total_insns);
  await drybpf(['profile', accepted, '--flame-graph', path('a.svg')]);
  expect(readFileSync(path('a.svg'), 'utf8')).toMatch(/^<svg[^]*>count_packets</);
});

test('a flame graph replaces the earlier file in one step', async () => {
  const path = scratch();
  writeFileSync(path('earlier'), 'earlier');
  linkSync(path('earlier'), path('a.svg'));
  await drybpf(['profile', accepted, '--flame-graph', path('a.svg')]);
  expect(readFileSync(path('a.svg'), 'utf8')).toMatch(/^<svg/);
  expect(readFileSync(path('earlier'), 'utf8')).toBe('earlier');
});

test('profile gives each verdict, and no profile where the verifier never ran', async () => {
  const { status, out } = await drybpf(['profile', '--json', mixed]);
  expect(status).toBe(1);
  expect(jsonLines(out).map(({ prog, profile }) => [prog, Array.isArray(profile?.visits)])).toEqual([
    ['good', true],
    ['bad', true],
    ['homeless', false],
    ['replacement', false],
  ]);
});

test.each([
  [['profile', 'absent.o'], 'absent.o'],
  [['profile', accepted, '-p', 'nobody'], 'no program that matches nobody'],
  [['profile', accepted, '--flame-graph', 'graph.o'], 'must end in .svg or .folded'],
  [['profile', accepted, '--flame-graph', 'absent/graph.svg'], 'absent/graph.svg'],
  [['verify', accepted, '--format', 'xml'], 'sarif'],
])('bad usage %$ exits 2', async (args, message) => {
  expect(await drybpf(args)).toMatchObject({ status: 2, err: expect.stringContaining(message) });
});

// docs/diagnostics is the source of the pages. After a change there, `npx vitest run packages/explain -u`
// rewrites src/pages.json and the index. A C example must also be changed in `mistakes`, and rebuilt.
import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { diagnose, DIAGNOSTIC_CODES, diagnosticPage, renderDiagnostic } from '../src/index.js';
import { assembly, diagnoseAssembly, programsOf } from './support.js';

const docs = new URL('../../../docs/diagnostics/', import.meta.url);
const mistakes = new URL('mistakes/', import.meta.url);
const read = (folder, name) => readFileSync(new URL(name, folder), 'utf8');
const namesIn = (folder, ending) =>
  readdirSync(folder)
    .filter((name) => name.endsWith(ending))
    .map((name) => name.slice(0, -ending.length))
    .sort();

const codes = namesIn(docs, '.md').filter((name) => name !== 'index');
const pairs = namesIn(mistakes, '.fixed.bpf.c');
const EXAMPLE =
  /(?:<!-- loaded with (.*) -->\n\n)?Wrong:\n\n```(c|asm)\n([^`]*)```\n\nCorrected:\n\n```\2\n([^`]*)```/g;
const examplesOf = (code) =>
  [...read(docs, `${code}.md`).matchAll(EXAMPLE)].map(([, settings = '{}', language, wrong, corrected]) => ({
    settings: JSON.parse(settings),
    language,
    wrong,
    corrected,
  }));

test('the package has the pages of the manual', async () => {
  const pages = codes.map((code) => [code, read(docs, `${code}.md`).replace(/<!--.*-->\n\n/g, '')]);
  await expect(`${JSON.stringify(Object.fromEntries(pages), undefined, 2)}\n`).toMatchFileSnapshot(
    '../src/pages.json',
  );
});

test('the index lists every page', async () => {
  const [introduction] = read(docs, 'index.md').split('## Codes\n');
  const entries = codes.map(
    (code) => `- [\`${code}\`](${code}.md): ${read(docs, `${code}.md`).split('\n\n')[1]}\n`,
  );
  await expect(`${introduction}## Codes\n\n${entries.join('')}`).toMatchFileSnapshot(
    '../../../docs/diagnostics/index.md',
  );
});

test('only a code has a page', () => {
  expect(DIAGNOSTIC_CODES.map((code) => diagnosticPage(code).markdown.split('\n')[0])).toEqual(
    codes.map((code) => `# ${code}`),
  );
  expect(diagnosticPage('constructor')).toBeUndefined();
});

test('every C pair is on a page', () => {
  expect(codes.flatMap(examplesOf).filter(({ language }) => language === 'c')).toHaveLength(pairs.length);
});

/** The object must have been built from this very source. */
function load(name) {
  const lines = read(mistakes, `${name}.bpf.c`).split('\n');
  const programs = programsOf(name);
  for (const [{ program }] of programs)
    for (const { line, text } of program.lineInfo) if (line > 0) expect(text).toBe(lines[line - 1]);
  return programs;
}

describe.each(codes.filter((code) => code !== 'other'))('%s', (code) => {
  const examples = examplesOf(code);
  test('has an example', () => expect(examples).not.toEqual([]));

  test.each(examples)(
    'the wrong example gets the code, and the corrected one loads (%#)',
    async (example) => {
      const { language, settings, wrong, corrected } = example;
      if (language === 'asm') {
        expect(diagnoseAssembly(wrong, settings).code).toBe(code);
        expect(assembly(corrected, settings)[0]).toBeAccepted();
        return;
      }
      const name = pairs.find(
        (pair) => pair.startsWith(code) && read(mistakes, `${pair}.bpf.c`).endsWith(wrong),
      );
      expect(read(mistakes, `${name}.fixed.bpf.c`)).toContain(corrected);
      const diagnostic = diagnose(...load(name).at(-1));
      expect(diagnostic.code).toBe(code);
      expect(renderDiagnostic(diagnostic)).toMatchSnapshot();
      for (const [report] of load(`${name}.fixed`)) expect(report.verdict).toBe('success');
    },
  );
});

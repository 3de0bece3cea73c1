// Where a diagnostic points when no instruction is at fault.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { diagnose } from '../src/index.js';
import { diagnoseMistake, programsOf } from './support.js';

const sourceOf = (file) => readFileSync(new URL(`mistakes/${file}`, import.meta.url), 'utf8');

function locate(name, edit = (text) => text) {
  const [report, options] = programsOf(name).at(-1);
  return diagnose(report, { ...options, readSource: (file) => edit(sourceOf(file)) }).location;
}

test.each([
  ['unknown-section', 'SEC("xdp_filter")'],
  ['attach-not-allowed', 'SEC("fentry.s/vfs_read")'],
])('%s points at the section, if the source is there', (name, text) => {
  expect(locate(name)).toMatchObject({ line: 3, column: 0, text });
  expect(locate(name, (source) => source.replaceAll('\n', '\r\n')).text).toBe(text);
  expect(diagnoseMistake(name).location.line).toBe(6);
});

test('a source that has changed since is not searched', () => {
  expect(locate('unknown-section', (source) => `\n${source}`).line).toBe(6);
});

test("an earlier function's section is not taken for the program's", () => {
  const edit = (source) =>
    source.replace('\n\nSEC("xdp_filter")', '\nSEC("xdp_filter") int other(void) {\n}');
  expect(locate('unknown-section', edit).line).toBe(6);
});

test('a map is refused at its definition, if the source is there', () => {
  expect(locate('invalid-map').text).toBe('} totals SEC(".maps");');
});

test.each([
  ['program-not-loaded', '&stages'],
  ['missing-symbol', 'bpf_rcu_readlock()'],
])('%s points at a use, in any function of the object', (name, use) => {
  const [report, options] = programsOf(name).at(-1);
  expect(diagnose(report, options).location.text).toContain(use);

  const bystander = { ...report, program: { ...report.program, name: 'other', references: new Map() } };
  expect(diagnose(bystander, options).function).toBe(report.program.name);
  expect(diagnose(bystander, { ...options, object: undefined })).toMatchObject({
    function: 'other',
    label: 'this program fails with the rest of its object',
  });
});

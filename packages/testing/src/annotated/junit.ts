import { problemLog, type SubtestResult, type TestResult } from './results.js';

type Attributes = Readonly<Record<string, string | number>>;

/** XML has no way to write these, not even as references. */
const FORBIDDEN = /[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;

function escape(text: string, special: RegExp): string {
  return text.replace(FORBIDDEN, '\ufffd').replace(special, (character) => `&#${character.charCodeAt(0)};`);
}

function element(name: string, attributes: Attributes, content = ''): string {
  const pairs = Object.entries(attributes).map(
    ([key, value]) => ` ${key}="${escape(String(value), /[&<>"\t\n\r]/g)}"`,
  );
  return `<${name}${pairs.join('')}${content === '' ? '/>' : `>${content}</${name}>`}`;
}

const lines = (elements: readonly string[]): string => `\n${elements.map((text) => `${text}\n`).join('')}`;
const seconds = (milliseconds: number): string => (milliseconds / 1000).toFixed(3);

/** A problem outside any subtest needs a case too, or a reader of the report would miss it. */
function casesOf(test: TestResult): readonly SubtestResult[] {
  if (test.problems.length === 0) return test.subtests;
  const reason = test.problems[0].split('\n')[0];
  return [
    { number: 0, name: test.name, status: 'FAIL', reason, log: problemLog(test), milliseconds: 0 },
    ...test.subtests,
  ];
}

function totalsOf(cases: readonly SubtestResult[]): Attributes {
  return {
    tests: cases.length,
    failures: cases.filter(({ status }) => status === 'FAIL').length,
    errors: 0,
    skipped: cases.filter(({ status }) => status === 'SKIP').length,
    time: seconds(cases.reduce((sum, { milliseconds }) => sum + milliseconds, 0)),
  };
}

function formatOutcome({ status, reason: message = '', log }: SubtestResult): string {
  if (status === 'OK') return '';
  return status === 'SKIP'
    ? element('skipped', { message })
    : element('failure', { message }, escape(log, /[&<>\r]/g));
}

function formatSuite(test: TestResult): string {
  const cases = casesOf(test);
  const seen = new Set<string>();
  const elements = cases.map((subtest) => {
    // Readers merge cases of one name, which could hide a failure.
    const name = seen.has(subtest.name) ? `${subtest.name} #${subtest.number}` : subtest.name;
    seen.add(subtest.name);
    return element(
      'testcase',
      { classname: test.name, name, time: seconds(subtest.milliseconds) },
      formatOutcome(subtest),
    );
  });
  return element('testsuite', { name: test.name, ...totalsOf(cases) }, lines(elements));
}

/** JUnit XML, with a suite for each test and a case for each subtest. */
export function formatJunit(results: readonly TestResult[]): string {
  const suites = element('testsuites', totalsOf(results.flatMap(casesOf)), lines(results.map(formatSuite)));
  return `<?xml version="1.0" encoding="UTF-8"?>\n${suites}\n`;
}

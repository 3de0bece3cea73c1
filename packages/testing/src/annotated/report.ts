import { countSubtests, hasFailed, problemLog, type SubtestResult, type TestResult } from './results.js';

/** What `test_progs -J` writes. */
export interface JsonSummary {
  /** Tests with no failure. */
  readonly success: number;
  readonly success_subtest: number;
  /** Subtests. */
  readonly skipped: number;
  /** Tests. */
  readonly failed: number;
  /** The failed tests, each with its failed subtests. */
  readonly results: readonly (JsonResult & { readonly subtests: readonly JsonResult[] })[];
}

interface JsonResult {
  readonly name: string;
  readonly number: number;
  readonly message: string;
  readonly failed: boolean;
}

const isFailure = ({ status }: SubtestResult): boolean => status === 'FAIL';

function statusLine(number: string, name: string, status: string): string {
  return `${`#${number.padEnd(7)} ${name}:${status}`.replaceAll('\n', '\\n')}\n`;
}

function statusOf(test: TestResult): string {
  if (hasFailed(test)) return 'FAIL';
  const skipped = countSubtests([test], 'SKIP');
  if (skipped === 0) return 'OK';
  return skipped === test.subtestCount ? 'SKIP' : `OK (SKIP: ${skipped}/${test.subtestCount})`;
}

/** A test's status lines as `test_progs` prints them, each after its log if it failed or `verbose` is set. */
export function formatTest(test: TestResult, { verbose = false } = {}): string {
  const subtests = test.subtests.map((subtest) => {
    const { number, name, status, reason, log, statistics = '' } = subtest;
    const why = status === 'SKIP' && reason !== undefined ? ` (${reason})` : '';
    const line = statusLine(`${test.number}/${number}`, `${test.name}/${name}`, status + why);
    return (verbose || isFailure(subtest) ? log : '') + statistics + line;
  });
  return problemLog(test) + subtests.join('') + statusLine(String(test.number), test.name, statusOf(test));
}

function failuresOf(results: readonly TestResult[]): TestResult[] {
  return results.filter(hasFailed).map((test) => ({ ...test, subtests: test.subtests.filter(isFailure) }));
}

export function summarise(results: readonly TestResult[]): JsonSummary {
  const failures = failuresOf(results);
  return {
    success: results.length - failures.length,
    success_subtest: countSubtests(results, 'OK'),
    skipped: countSubtests(results, 'SKIP'),
    failed: failures.length,
    results: failures.map((test) => ({
      name: test.name,
      number: test.number,
      message: problemLog(test),
      failed: true,
      subtests: test.subtests.map(({ name, number, log }) => ({ name, number, message: log, failed: true })),
    })),
  };
}

/** The end of a run: the failures once more, unless `verbose` is set, and the totals. */
export function formatSummary(results: readonly TestResult[], { verbose = false } = {}): string {
  const { success, success_subtest: subtests, skipped, failed } = summarise(results);
  const totals = `Summary: ${success}/${subtests} PASSED, ${skipped} SKIPPED, ${failed} FAILED\n`;
  if (verbose || failed === 0) return totals;
  const logs = failuresOf(results).map((test) => formatTest(test));
  return `\nAll error logs:\n${logs.join('')}${totals}`;
}

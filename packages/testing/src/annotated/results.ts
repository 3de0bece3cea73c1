export type TestStatus = 'OK' | 'FAIL' | 'SKIP';

export interface SubtestResult {
  /** From 1, whatever is selected. */
  readonly number: number;
  readonly name: string;
  readonly status: TestStatus;
  /** One line on why it failed or was skipped. */
  readonly reason?: string;
  /** Empty, or whole lines. */
  readonly log: string;
  /** The end of the verifier's log with its statistics, if they were asked for. */
  readonly statistics?: string;
  readonly milliseconds: number;
}

/** The result of one object. */
export interface TestResult {
  readonly number: number;
  readonly name: string;
  /** What went wrong outside any subtest. Each fails the test. */
  readonly problems: readonly string[];
  /** Those that ran. */
  readonly subtests: readonly SubtestResult[];
  /** With those that were not selected. */
  readonly subtestCount: number;
}

export function hasFailed({ problems, subtests }: TestResult): boolean {
  return problems.length > 0 || subtests.some(({ status }) => status === 'FAIL');
}

export function countSubtests(results: readonly TestResult[], wanted: TestStatus): number {
  return results.flatMap(({ subtests }) => subtests).filter(({ status }) => status === wanted).length;
}

export function problemLog({ problems }: TestResult): string {
  return problems.map((problem) => `${problem}\n`).join('');
}

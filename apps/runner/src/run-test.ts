import { isInputError, stackOf } from '@drybpf/common/errors';
import { readFile } from '@drybpf/common/files';
import type { Environment, KernelSettings } from '@drybpf/common/kernel';
import { describeProblem, objectsOf } from '@drybpf/common/objects';
import { isSelected, prepareAnnotatedTest } from '@drybpf/testing';
import type { AnnotatedTestOptions, Selection, Subtest, SubtestResult, TestResult } from '@drybpf/testing';
import type { Test } from './find-tests.js';
import { finishesWithin } from './watchdog.js';

/** What every test of a run shares. It crosses to worker threads, so it is plain data. */
export interface Settings extends KernelSettings {
  readonly selection: Selection;
  /** Seconds for each test. */
  readonly timeout: number;
  readonly checks: Pick<AnnotatedTestOptions, 'logLevel' | 'statistics' | 'stepLimit'>;
}

export function failedTest({ number, name }: Test, problem: string): TestResult {
  return { number, name, problems: [problem], subtests: [], subtestCount: 0 };
}

export function describeTimeout(seconds: number): string {
  return `the test did not finish in ${seconds} s; --timeout gives it longer`;
}

function failedSubtest({ number, name }: Subtest, problem: string): SubtestResult {
  return {
    number,
    name,
    status: 'FAIL',
    reason: problem.split('\n')[0],
    log: `${problem}\n`,
    milliseconds: 0,
  };
}

function runSubtest(subtest: Subtest): SubtestResult {
  try {
    return subtest.run();
  } catch (error) {
    return failedSubtest(subtest, isInputError(error) ? error.message : `internal error: ${stackOf(error)}`);
  }
}

/** Runs a test's selected subtests. Whatever goes wrong fails this test alone. */
export function runTest(test: Test, settings: Settings, environment: Environment): TestResult {
  const { number, name, input, index } = test;
  const result = { number, name, problems: [] as string[], subtests: [] as SubtestResult[], subtestCount: 0 };
  let running = undefined as Subtest | undefined;

  function work(): void {
    const object = objectsOf(input)[index].open();
    const { subtests, problems } = prepareAnnotatedTest(object, {
      ...environment,
      ...settings.checks,
      readFile,
    });
    result.problems.push(...problems);
    result.subtestCount = subtests.length;
    for (running of subtests)
      if (isSelected(settings.selection, test, running)) result.subtests.push(runSubtest(running));
  }

  try {
    if (finishesWithin(settings.timeout, work)) return result;
  } catch (error) {
    return failedTest(
      test,
      isInputError(error) ? describeProblem(input.path, error) : `internal error: ${stackOf(error)}`,
    );
  }
  const problem = describeTimeout(settings.timeout);
  if (running) result.subtests.push(failedSubtest(running, problem));
  else result.problems.push(problem);
  return result;
}

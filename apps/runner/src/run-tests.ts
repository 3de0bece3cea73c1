import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { UsageError } from '@drybpf/common/errors';
import type { Io } from '@drybpf/common/io';
import { openReport } from '@drybpf/common/report-file';
import { openEnvironment, parseKernelOptions, reportKernelNotes } from '@drybpf/common/kernel';
import { escapeLines, escapeName } from '@drybpf/stats/text';
import { formatJunit, formatSummary, formatTest, isSelected, summarise } from '@drybpf/testing';
import type { Selection, TestResult } from '@drybpf/testing';
import { findTests, type Test } from './find-tests.js';
import type { RunnerOptions } from './options.js';
import type { Settings } from './run-test.js';
import { schedule } from './schedule.js';
import { parseSelection } from './selection.js';

/** As `test_progs` has them. */
const Exit = { passed: 0, failed: 1, noTest: 2 } as const;

function settingsOf(options: RunnerOptions, selection: Selection): Settings {
  const { timeout, verbose = 0, verifierStats: statistics, stepLimit } = options;
  const logLevel = verbose >= 3 ? 2 : verbose > 0 ? 1 : 0;
  return { ...parseKernelOptions(options), selection, timeout, checks: { logLevel, statistics, stepLimit } };
}

/** Only a failure's log is needed again, and a verbose run has a long one for every subtest. */
function withoutPassedLogs(result: TestResult): TestResult {
  const subtests = result.subtests.map((subtest) =>
    subtest.status === 'FAIL' ? subtest : { ...subtest, log: '' },
  );
  return { ...result, subtests };
}

async function printResults(
  tests: readonly Test[],
  settings: Settings,
  options: RunnerOptions,
  io: Io,
): Promise<TestResult[]> {
  // Also when threads do the work, so that a bad kernel or plugin is reported once.
  const environment = await openEnvironment(settings);
  reportKernelNotes('drybpf-test', environment, io);
  const debug = (message: string): void => {
    if (options.debug) io.err(`[${performance.now().toFixed(0)} ms] ${escapeName(message)}\n`);
  };

  const results: TestResult[] = [];
  for await (const result of schedule(tests, settings, environment, { workers: options.workers, debug })) {
    debug(`#${result.number}:${result.name} done.`);
    await io.out(escapeLines(formatTest(result, { verbose: Boolean(options.verbose) })));
    results.push(withoutPassedLogs(result));
  }
  return results.sort((left, right) => left.number - right.number);
}

async function runSelected(
  tests: readonly Test[],
  settings: Settings,
  options: RunnerOptions,
  io: Io,
): Promise<number> {
  const { jsonSummary, junit } = options;
  if (jsonSummary && junit && resolve(jsonSummary) === resolve(junit))
    throw new UsageError('--json-summary and --junit name the same file');
  const [writeJson, writeJunit] = [jsonSummary, junit].map((path) =>
    path === undefined ? undefined : openReport(path, io),
  );

  const results = await printResults(tests, settings, options, io);
  const summary = summarise(results);
  try {
    await writeJson?.(`${JSON.stringify(summary)}\n`);
    await writeJunit?.(formatJunit(results));
  } finally {
    await io.out(escapeLines(formatSummary(results, { verbose: Boolean(options.verbose) })));
  }

  if (summary.failed > 0) return Exit.failed;
  if (summary.success_subtest + summary.skipped === 0) io.err('drybpf-test: note: no subtest was selected\n');
  return tests.length > 0 ? Exit.passed : Exit.noTest;
}

export async function runTests(files: readonly string[], options: RunnerOptions, io: Io): Promise<number> {
  if (options.includeDir) {
    // This code is always in a chunk, one folder below the bundle's root.
    await io.out(`${fileURLToPath(new URL('../include', import.meta.url))}\n`);
    return Exit.passed;
  }
  if (files.length === 0)
    throw new UsageError('name the objects or folders to test; --help lists the options');
  const selection = parseSelection(options);
  const tests = (await findTests(files, io)).filter((test) => isSelected(selection, test));
  if (!options.count && !options.list) return runSelected(tests, settingsOf(options, selection), options, io);

  await io.out(
    options.count ? `${tests.length}\n` : tests.map(({ name }) => `${escapeName(name)}\n`).join(''),
  );
  return tests.length > 0 ? Exit.passed : Exit.noTest;
}

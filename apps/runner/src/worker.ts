import { workerData } from 'node:worker_threads';
import workerpool from 'workerpool';
import { openEnvironment, type Environment } from '@drybpf/common/kernel';
import type { Test } from './find-tests.js';
import { runTest, type Settings } from './run-test.js';

const settings = workerData as Settings;
// Opened within the first test, so that a plugin that hangs or exits here has a test to fail.
let environment: Environment | undefined;

workerpool.worker({
  run: async (test: Test) => runTest(test, settings, (environment ??= await openEnvironment(settings))),
});

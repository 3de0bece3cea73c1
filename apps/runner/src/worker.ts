import { workerData } from 'node:worker_threads';
import { openEnvironment, type Environment } from '@drybpf/common/kernel';
import { serveLane } from '@drybpf/common/lane';
import type { Test } from './find-tests.js';
import { runTest, type Settings } from './run-test.js';

const settings = workerData as Settings;
// Opened within the first test, so that a plugin that hangs or exits here has a test to fail.
let environment: Environment | undefined;

serveLane(async (test: Test) => runTest(test, settings, (environment ??= await openEnvironment(settings))));

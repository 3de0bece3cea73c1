import { workerData } from 'node:worker_threads';
import type { Input } from '@drybpf/common/inputs';
import { openEnvironments } from '@drybpf/common/kernel';
import { serveLane } from '@drybpf/common/lane';
import type { Checker, Settings } from './batch/checker.js';
import { createCheckerForAll } from './batch/kernels.js';

const settings = workerData as Settings;
let check: Checker | undefined;

serveLane(async (input: Input) => {
  check ??= await createCheckerForAll(settings, await openEnvironments(settings));
  return check(input, true);
});

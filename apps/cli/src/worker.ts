import { workerData } from 'node:worker_threads';
import workerpool from 'workerpool';
import { openEnvironments } from '@drybpf/common/kernel';
import type { Settings } from './batch/checker.js';
import { createCheckerForAll } from './batch/kernels.js';

const settings = workerData as Settings;
void openEnvironments(settings)
  .then((environments) => createCheckerForAll(settings, environments))
  .then((check) => {
    workerpool.worker({ check });
  });

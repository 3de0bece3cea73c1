import { workerData } from 'node:worker_threads';
import workerpool from 'workerpool';
import { openEnvironment } from '@drybpf/common/kernel';
import { createChecker, type Settings } from './batch/checker.js';

const settings = workerData as Settings;
void openEnvironment(settings)
  .then((environment) => createChecker(settings, environment))
  .then((check) => {
    workerpool.worker({ check });
  });

import { workerData } from 'node:worker_threads';
import workerpool from 'workerpool';
import { createChecker, type Settings } from './batch/checker.js';
import { openEnvironment } from './environment.js';

const settings = workerData as Settings;
workerpool.worker({ check: await createChecker(settings, await openEnvironment(settings)) });

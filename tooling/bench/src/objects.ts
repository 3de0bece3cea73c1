// Whole processes on real objects.
import { basename } from 'node:path';
import { formatRatio, formatTime, medians, seconds } from './measure.js';
import { type Command, drybpf, execute, peakMemory, verifierSeconds } from './processes.js';

export interface Plan {
  readonly files: readonly string[];
  readonly runs: number;
  readonly veristat?: string;
  /** Also take a batch of this many times the objects. */
  readonly scale?: number;
}

const timed = (command: Command) => (): number => seconds(() => execute(command));

function* besideVeristat({ files, runs }: Plan, veristat: string): Generator<string> {
  const [ours, theirs, inOurs, inKernel] = medians(runs, [
    timed(drybpf('stat', '-q', ...files)),
    timed([veristat, '-q', ...files]),
    () => verifierSeconds(drybpf('stat', '-j', '1', ...files)),
    () => verifierSeconds([veristat, ...files]),
  ]);
  yield `whole process: ${formatTime(ours)}; veristat ${formatTime(theirs)}, which is ${formatRatio(theirs, ours)} ours`;
  yield `in the verifier: ${formatTime(inOurs)}, which is ${formatRatio(inOurs, inKernel)} the kernel's ${formatTime(inKernel)}`;
}

function* batches({ files, runs, scale }: Plan): Generator<string> {
  const stat = drybpf('stat', '-q', ...files);
  const [all, one] = medians(runs, [timed(stat), timed([...stat, '-j', '1'])]);
  const memory = peakMemory(stat);
  yield `threads: ${formatTime(all)} by default; ${formatTime(one)} with -j 1, which is ${formatRatio(one, all)} that`;
  yield `peak memory: ${memory.toFixed(0)} MiB`;
  if (scale === undefined) return;

  const large = drybpf('stat', '-q', ...Array.from({ length: scale }, () => files).flat());
  let largeMemory = 0;
  const time = seconds(() => (largeMemory = peakMemory(large)));
  yield (
    `${scale} times the batch: ${formatTime(time)} (${formatRatio(time, all)}), ` +
    `${largeMemory.toFixed(0)} MiB (${formatRatio(largeMemory, memory)})`
  );
}

/** A short process varies more, so it is run more often. */
const START_UP_RUNS = 5;

function startUp({ files: [file], runs }: Plan): string {
  const verify = timed(drybpf('verify', file));
  // The first run fills the compile cache.
  verify();
  const [ours, bare] = medians(runs * START_UP_RUNS, [verify, timed([process.execPath, '-e', '0'])]);
  return `verify ${basename(file)}: ${formatTime(ours)}, which is ${formatTime(ours - bare)} more than node -e 0`;
}

export function* benchmarkObjects(plan: Plan): Generator<string> {
  if (plan.files.length === 1) yield startUp(plan);
  if (plan.veristat !== undefined) yield* besideVeristat(plan, plan.veristat);
  yield* batches(plan);
}

// The long runs. Each prints what it finds and its totals, and gives the number of findings.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Kernel } from '@drybpf/uapi';
import { compareWithKernel } from './differences.js';
import { readFixtures } from './inputs/fixtures.js';
import { TARGETS, tryInput } from './inputs/try-input.js';
import { Watchdog } from './inputs/watchdog.js';
import { type Case, printCase } from './programs/case.js';
import { featuresOf } from './programs/features.js';
import { generateCase } from './programs/generate.js';
import { Random } from './random.js';
import { type Judge, shrink } from './shrink.js';
import { checkSoundness } from './soundness/check.js';

export interface Campaign {
  readonly seed: number;
  readonly first: number;
  readonly count: number;
  /** Whether findings are shrunk. */
  readonly shrink?: boolean;
  readonly budget?: number;
}

const PROGRAMS_PER_BOOT = 5000;

class Totals {
  private readonly counts = new Map<string, number>();

  add(name: string, count = 1): void {
    this.counts.set(name, this.of(name) + count);
  }

  of(name: string): number {
    return this.counts.get(name) ?? 0;
  }

  join(separator: string): string {
    return [...this.counts]
      .map(([name, count]) => `${name}: ${count}`)
      .sort()
      .join(separator);
  }
}

function caseAt({ seed, budget }: Campaign, index: number): Case {
  return { ...generateCase(new Random(seed, index)), budget };
}

function countVerdict(totals: Totals, program: Case, verdict: string): void {
  totals.add(verdict);
  if (verdict === 'over budget') return;
  for (const feature of featuresOf(program)) totals.add(`${verdict} with ${feature}`);
}

function printFinding(program: Case, kernel: Kernel, campaign: Campaign, judge: Judge): void {
  if (campaign.shrink) console.log(`${printCase(shrink(program, kernel, judge))}\n`);
}

export function soundnessCampaign(campaign: Campaign, kernel: Kernel): number {
  const { first, count } = campaign;
  const totals = new Totals();
  for (let index = first; index < first + count; index++) {
    const program = caseAt(campaign, index);
    const { verdict, paths, walked, covered, problem, flaw } = checkSoundness(program, kernel);
    countVerdict(totals, program, verdict);
    totals.add('success on 4 paths or more', Number(paths >= 4));
    totals.add('steps on walked paths', walked);
    totals.add('steps beyond pruning', covered);
    if (flaw !== undefined) totals.add(`Linux's own flaw, ${flaw}`);
    totals.add('unsound', Number(problem !== undefined));
    if (problem === undefined) continue;
    console.log(`case ${index}: ${problem}`);
    printFinding(program, kernel, campaign, (programs) =>
      programs.map((smaller) => checkSoundness(smaller, kernel).problem !== undefined),
    );
  }
  console.log(totals.join('\n'));
  return totals.of('unsound');
}

export function kernelCampaign(campaign: Campaign, kernel: Kernel, guest: readonly string[]): number {
  const { first, count } = campaign;
  const totals = new Totals();
  for (let start = first; start < first + count; start += PROGRAMS_PER_BOOT) {
    const length = Math.min(PROGRAMS_PER_BOOT, first + count - start);
    const programs = Array.from({ length }, (_, at) => caseAt(campaign, start + at));
    for (const [at, { verdict, difference }] of compareWithKernel(programs, kernel, guest).entries()) {
      countVerdict(totals, programs[at], verdict);
      totals.add('different', Number(difference !== undefined));
      if (!difference) continue;
      console.log(
        `case ${start + at}: ${difference.aspect}\n  ours: ${difference.ours}\n  kernel: ${difference.kernel}`,
      );
      printFinding(programs[at], kernel, campaign, (smaller) =>
        compareWithKernel(smaller, kernel, guest).map(
          (other) => other.difference?.aspect === difference.aspect,
        ),
      );
    }
    console.log(`${start + length - first} of ${count} programs done`);
  }
  console.log(totals.join('\n'));
  return totals.of('different');
}

export async function inputCampaign(
  { seed, first, count }: Campaign,
  kernel: Kernel,
  names: readonly string[],
  objects: string,
): Promise<number> {
  const fixtures = readFixtures(objects);
  if (fixtures.length === 0) throw new RangeError(`${objects} holds no objects`);
  const scratch = mkdtempSync(join(tmpdir(), 'drybpf-fuzz-'));
  let problems = 0;
  for (const name of names) {
    const totals = new Totals();
    const watchdog = new Watchdog(name);
    let slowest = { index: first, milliseconds: 0 };
    for (let index = first; index < first + count; index++) {
      watchdog.begin(index);
      const trial = TARGETS[name].trial(new Random(seed, index), { kernel, fixtures, scratch });
      const start = process.cpuUsage();
      const { kind, problem } = await tryInput(TARGETS[name], trial);
      const { user, system } = process.cpuUsage(start);
      const milliseconds = Math.round((user + system) / 1000);
      if (milliseconds > slowest.milliseconds) slowest = { index, milliseconds };
      totals.add(kind);
      if (problem === undefined) continue;
      const path = join(scratch, `${name}-${index}`);
      writeFileSync(path, trial.input);
      console.log(`${name} case ${index}, kept as ${path}: ${problem}`);
      problems++;
    }
    await watchdog.stop();
    console.log(
      `${name}: ${totals.join(', ')}; slowest: case ${slowest.index}, ${slowest.milliseconds} ms of CPU`,
    );
  }
  if (problems === 0) rmSync(scratch, { recursive: true });
  return problems;
}

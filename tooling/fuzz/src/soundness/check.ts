import { Fault, Runtime } from '@drybpf/runtime';
import type { Kernel, LoadRequest } from '@drybpf/uapi';
import type { VerifierResult } from '@drybpf/verifier';
import { AREA, type Case, requestOf, verifyWithinBudget } from '../programs/case.js';
import { Random } from '../random.js';
import { Exploration } from './exploration.js';
import { Follower, Unsound } from './follower.js';
import { KNOWN_FLAWS } from './known-flaws.js';

const RUNS = 6;
/** Only `may_goto` loops for longer, and it would for millions of turns. */
const STEP_LIMIT = 600;

export interface Runs {
  /** Steps at which every register was checked. */
  readonly walked: number;
  /** Steps beyond a pruned path. */
  readonly covered: number;
  readonly problem?: string;
}

export interface Soundness extends Runs {
  readonly verdict: VerifierResult['verdict'] | 'over budget';
  readonly paths: number;
  /** In place of a problem that goes away when this flaw of Linux's is avoided. */
  readonly flaw?: string;
}

/** Values on either side of the program's own constants take both sides of its branches. */
function inputValue(random: Random, { instructions }: LoadRequest): bigint {
  const near = BigInt(random.pick(instructions).imm + random.between(-1, 1));
  const upper = BigInt(random.pick([1, -1, 2 ** 31, 2 ** 31 - 1, random.word()])) << 32n;
  const edge = (1n << BigInt(random.pick([7, 8, 15, 16, 31, 32, 63]))) - BigInt(random.below(2));
  const any = upper | BigInt(random.word());
  return BigInt.asUintN(
    64,
    random.pick([near, near, near, near ^ upper, edge, any, BigInt(random.below(9))]),
  );
}

/** Runs the program on several inputs, and holds each step against what the verifier explored. */
export function checkRuns(request: LoadRequest, exploration: Exploration, kernel: Kernel): Runs {
  const steps = { walked: 0, covered: 0 };
  for (let run = 0; run < RUNS; run++) {
    const random = new Random(0, run);
    const value = (): bigint => inputValue(random, request);
    const data = new Uint8Array(BigUint64Array.from({ length: AREA / 8 }, value).buffer);
    const maps = request.maps.map((map) => (map.frozen ? map : { ...map, data }));
    const follower = new Follower(exploration, request.instructions);
    const { onStep } = follower;
    const runtime = new Runtime({
      kernel,
      onStep,
      stepLimit: STEP_LIMIT,
      random: () => Number(value() & 0xffffffffn),
    });
    try {
      runtime.loadProgram({ ...request, maps }).run({ packet: random.bytes(random.between(14, 48)) });
    } catch (error) {
      if (!(error instanceof Fault || error instanceof Unsound)) throw error;
      if (!(error instanceof Fault && error.kind === 'step-limit'))
        return { ...steps, problem: error.message };
    }
    steps.walked += follower.steps.walked;
    steps.covered += follower.steps.covered;
  }
  return steps;
}

function checkProgram(program: Case, kernel: Kernel): Soundness {
  const request = requestOf(program, kernel);
  const exploration = new Exploration();
  const verdict = verifyWithinBudget(request, kernel, program, exploration.step)?.verdict ?? 'over budget';
  if (verdict !== 'success') return { verdict, paths: 0, walked: 0, covered: 0 };
  return { verdict, paths: exploration.paths, ...checkRuns(request, exploration, kernel) };
}

export function checkSoundness(program: Case, kernel: Kernel): Soundness {
  const result = checkProgram(program, kernel);
  if (result.problem === undefined) return result;
  const flaw = Object.keys(KNOWN_FLAWS).find((name) => {
    const source = KNOWN_FLAWS[name](program.source);
    return checkProgram({ ...program, source }, kernel).problem === undefined;
  });
  return flaw === undefined ? result : { ...result, problem: undefined, flaw };
}

// Whole objects, on each way that the commands take them.
import { ObjectError, openObject, prepareVerification } from '@drybpf/linux';
import { BpfError, Fault, InputError, LoadError, loadObject, prepareAnnotatedTest } from '@drybpf/testing';
import { BUDGET } from '../programs/case.js';
import type { Random } from '../random.js';
import { explainFully } from './explain.js';
import type { Fixture } from './fixtures.js';
import { mutateBinary } from './mutate.js';
import type { Target } from './target.js';

const STEP_LIMIT = 10_000;

function mutateObject(random: Random, fixtures: readonly Fixture[]): Uint8Array {
  const { bytes, spans } = random.pick(fixtures);
  return mutateBinary(random, bytes, spans);
}

/** As `verify` and `profile` do. */
export const object: Target = {
  isRefusal: (error) => error instanceof ObjectError,
  trial(random, { fixtures, kernel }) {
    const input = mutateObject(random, fixtures);
    const log = { level: random.pick([0, 0, 1, 2] as const) };
    const capabilities = random.chance(0.1) ? [] : undefined;
    const run = (): unknown => {
      const opened = openObject(input);
      const verification = prepareVerification(opened, kernel, { capabilities });
      return opened.programs.map((program) => {
        const report = verification.verify(program);
        // The log of a million instructions takes as long as thousands of cases.
        if (log.level > 0 && (report.statistics?.insns ?? 0) < BUDGET) verification.verify(program, { log });
        return explainFully(report, kernel, (observer) => verification.verify(program, { observer }));
      });
    };
    return { input, run };
  },
};

/** As `run` does. A program that was accepted may lack a helper or take too long, but must not go astray. */
export const running: Target = {
  isRefusal: (error) =>
    [ObjectError, LoadError, BpfError, InputError].some((type) => error instanceof type) ||
    (error instanceof Fault && (error.kind === 'unimplemented' || error.kind === 'step-limit')),
  trial(random, { fixtures, kernel }) {
    const input = mutateObject(random, fixtures);
    const packet = random.bytes(64);
    const run = async (): Promise<unknown> => {
      const { programs, maps, globals } = await loadObject(input, { kernel, stepLimit: STEP_LIMIT });
      for (const program of programs.values()) {
        if (program.request.attachType === 'trace_iter') program.iterate([{}]);
        else program.run(program.takesPacket ? { packet } : {});
      }
      return [Object.values(globals), [...maps.values()].map((map) => map.entries())];
    };
    return { input, run };
  },
};

/** As `drybpf-test` does. */
export const annotations: Target = {
  isRefusal: (error) => error instanceof ObjectError,
  trial(random, { fixtures, kernel }) {
    const annotated = fixtures.filter(({ btf }) => btf && Buffer.from(btf).includes('comment:test_'));
    const input = mutateObject(random, annotated.length > 0 ? annotated : fixtures);
    const run = (): unknown =>
      prepareAnnotatedTest(openObject(input), { kernel, stepLimit: STEP_LIMIT }).subtests.map((subtest) =>
        subtest.run(),
      );
    return { input, run };
  },
};

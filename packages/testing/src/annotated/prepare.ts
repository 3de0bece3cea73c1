import type { BpfObject } from '@drybpf/loader';
import type { Kernel } from '@drybpf/uapi';
import { AnnotationError, parseAnnotations, type Annotations, type Mode } from './annotations.js';
import { checkCase } from './check.js';
import { CaseLoader } from './load.js';
import type { AnnotatedTestOptions } from './options.js';
import type { SubtestResult } from './results.js';

const MODES: readonly Mode[] = ['priv', 'unpriv'];

export interface Subtest {
  /** From 1. */
  readonly number: number;
  /** The description or the program's name, with ` @unpriv` for the unprivileged variant. Names may repeat. */
  readonly name: string;
  /** Each run starts with new maps. */
  run(): SubtestResult;
}

export interface AnnotatedTest {
  readonly subtests: readonly Subtest[];
  /** One line for each program whose annotations cannot be read. It has no subtest, and the test has failed. */
  readonly problems: readonly string[];
}

function annotationsOf({ types }: BpfObject, program: string, kernel: Kernel): Annotations {
  if (!types) throw new AnnotationError('the object has no BTF; compile it with -g');
  const func = types.find(program, 'func');
  if (!func) throw new AnnotationError("the object's BTF has no function of that name");
  return parseAnnotations(types.declTags(func.id), kernel);
}

/** Finds the subtests of an object, as the kernel's `test_loader.c` does. Nothing is verified until one runs. */
export function prepareAnnotatedTest(object: BpfObject, options: AnnotatedTestOptions): AnnotatedTest {
  const problems: string[] = [];
  const programs = object.programs.flatMap(({ name: program }) => {
    try {
      return [{ program, annotations: annotationsOf(object, program, options.kernel) }];
    } catch (error) {
      if (!(error instanceof AnnotationError)) throw error;
      problems.push(`Can't parse test spec for program '${program}': ${error.message}`);
      return [];
    }
  });

  const loader = new CaseLoader(object, options);
  const auxiliary = programs.filter(({ annotations }) => annotations.isAuxiliary);
  const subtests = programs
    .filter(({ annotations }) => !annotations.isAuxiliary)
    .flatMap((test) =>
      MODES.filter((mode) => test.annotations.modes[mode]).map((mode) => ({ ...test, mode })),
    )
    .map((test, index): Subtest => {
      const { program, annotations, mode } = test;
      const number = index + 1;
      const name = `${annotations.description ?? program}${mode === 'unpriv' ? ' @unpriv' : ''}`;
      const auxiliaries = auxiliary
        .filter((other) => other.annotations.modes[mode])
        .map((other) => other.program);
      return {
        number,
        name,
        run() {
          const start = performance.now();
          const outcome = checkCase(loader, { ...test, auxiliaries }, options);
          return { number, name, ...outcome, milliseconds: performance.now() - start };
        },
      };
    });
  return { subtests, problems };
}

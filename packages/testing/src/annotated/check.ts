import { BpfError, Fault, Runtime } from '@drybpf/runtime';
import { ProgramFlag, type Kernel } from '@drybpf/uapi';
import { instantiate } from '../instantiate.js';
import { testmodKfuncs } from '../testmod-kfuncs.js';
import { POINTER_VALUE, TEST_DATA_LEN, type Expectation } from './annotations.js';
import { TypesError, type Case, type CaseLoader, type Load } from './load.js';
import { findMissing } from './messages.js';
import type { AnnotatedTestOptions } from './options.js';
import type { SubtestResult } from './results.js';

type Outcome = Pick<SubtestResult, 'status' | 'reason' | 'log' | 'statistics'>;
type Loaded = Extract<Load, { verdict: 'success' }>;

/** A check that failed, or could not be made. */
interface Finding {
  readonly status: 'FAIL' | 'SKIP';
  readonly reason: string;
  readonly detail?: string;
}

const fail = (reason: string, detail?: string): Finding => ({ status: 'FAIL', reason, detail });
const skip = (reason: string): Finding => ({ status: 'SKIP', reason });

function needsUnalignedAccess({ annotations }: Case, kernel: Kernel): boolean {
  const isEfficient = kernel.config('CONFIG_HAVE_EFFICIENT_UNALIGNED_ACCESS') === 'y';
  return (annotations.flags & ProgramFlag.anyAlignment) !== 0 && !isEfficient;
}

function screen(test: Case, kernel: Kernel): Finding | undefined {
  const { architectures, unknown } = test.annotations;
  if (architectures.length > 0 && !architectures.includes(kernel.arch))
    return skip(`only for ${architectures.join(', ')}`);
  if (unknown.length > 0) return skip(`unknown annotation ${unknown[0]}`);
  if (test.mode === 'unpriv' && needsUnalignedAccess(test, kernel))
    return skip('unaligned access needs privileges on this architecture');
  return undefined;
}

function checkVerdict(load: Load, { fails }: Expectation): Finding | undefined {
  if (load.verdict === 'success') return fails ? fail('unexpected_load_success') : undefined;
  if (load.verdict === 'unsupported') return skip(`unsupported: ${load.reason}`);
  return fails ? undefined : fail('unexpected_load_failure', `${load.reason}\n`);
}

function checkMessages(load: Load, { messages = [] }: Expectation): Finding | undefined {
  const missing = findMissing(load.log, messages);
  if (missing === undefined) return undefined;
  if (load.log !== '') return fail('expect_msg', missing);
  const cause =
    load.verdict === 'success' ? 'an accepted program has no log without __log_level' : load.reason;
  return fail('expect_msg', `${missing}${cause}\n`);
}

function checkCode(load: Load, { checksXlated, checksJited }: Expectation): Finding | undefined {
  if (!checksXlated && !checksJited) return undefined;
  const [tag, code] = checksXlated ? ['__xlated', 'rewritten'] : ['__jited', 'JIT-compiled'];
  if (load.verdict !== 'success') return fail(`${tag} needs a program that loads`);
  return skip(`${tag} needs the kernel's ${code} code`);
}

function run(
  { prepared, programs }: Loaded,
  { program: name, mode }: Case,
  options: AnnotatedTestOptions,
): number {
  const { kernel, helpers, stepLimit } = options;
  const kfuncs = { ...testmodKfuncs, ...options.kfuncs };
  const runtime = new Runtime({
    kernel,
    helpers,
    kfuncs,
    stepLimit,
    probeLoads: true,
    guardsSpeculation: mode === 'unpriv',
  });
  const object = instantiate(runtime, prepared, programs);
  for (const map of object.structOpsMaps.values()) map.attach();
  options.beforeRun?.(object);
  const program = object.program(name);
  const input = program.type === 'syscall' ? {} : { packet: new Uint8Array(TEST_DATA_LEN), repeat: 1 };
  return program.testRun(input).returnValue;
}

function checkRun(
  load: Load,
  test: Case,
  { returnValue }: Expectation,
  options: AnnotatedTestOptions,
): Finding | undefined {
  if (returnValue === undefined || load.verdict !== 'success') return undefined;
  if (needsUnalignedAccess(test, options.kernel)) return undefined;
  try {
    const actual = run(load, test, options);
    if (actual === returnValue || returnValue === POINTER_VALUE) return undefined;
    return fail(`Unexpected retval: ${actual} != ${returnValue}`);
  } catch (error) {
    if (error instanceof BpfError) return fail(`Unexpected bpf_prog_test_run error: ${error.message}`);
    if (!(error instanceof Fault)) throw error;
    if (error.kind === 'unimplemented') return skip(`unsupported: ${error.reason}`);
    return fail(`the run stopped: ${error.reason}`, `${error.message}\n`);
  }
}

/** A failure outranks a skip, so whatever can be checked still counts. */
function conclude(findings: readonly Finding[], context = ''): Outcome {
  const decisive = findings.find(({ status }) => status === 'FAIL') ?? findings.at(0);
  const lines = findings.map(
    ({ status, reason, detail = '' }) => `run_subtest:${status}:${reason}\n${detail}`,
  );
  return { status: decisive?.status ?? 'OK', reason: decisive?.reason, log: context + lines.join('') };
}

function describeLoad({ notes, log }: Load): string {
  const noted = notes.map((note) => `note: ${note}\n`).join('');
  return `${noted}VERIFIER LOG:\n=============\n${log.replace(/[^\n]$/, '$&\n')}=============\n`;
}

/** Makes the checks of the kernel's `run_subtest`. */
export function checkCase(loader: CaseLoader, test: Case, options: AnnotatedTestOptions): Outcome {
  const screened = screen(test, options.kernel);
  if (screened) return conclude([screened]);
  let load: Load;
  try {
    load = loader.load(test);
  } catch (error) {
    if (error instanceof TypesError) return conclude([fail(`__btf_path: ${error.message}`)]);
    throw error;
  }

  const expected = test.annotations.modes[test.mode] ?? {};
  const verdict = checkVerdict(load, expected);
  const findings = verdict
    ? [verdict]
    : [
        checkMessages(load, expected),
        checkCode(load, expected),
        checkRun(load, test, expected, options),
      ].filter((finding) => finding !== undefined);
  const showsLog =
    Boolean(options.logLevel) || (load.log !== '' && findings.some(({ status }) => status === 'FAIL'));
  return { ...conclude(findings, showsLog ? describeLoad(load) : ''), statistics: load.statistics };
}

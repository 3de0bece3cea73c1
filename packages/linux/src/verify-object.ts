import { openObject, type BpfObject, type ObjectProgram, type OpenOptions } from '@drybpf/loader';
import type { Kernel } from '@drybpf/uapi';
import { loadBundledKernel } from './bundled.js';
import { withCpus } from './kernel.js';
import { prepareVerification, type VerificationOptions } from './prepare.js';
import type { ProgramReport } from './reports.js';

export interface VerifyObjectOptions extends VerificationOptions, OpenOptions {
  /** A kernel, or the name of a bundled one. The default is `6.12`. */
  readonly kernel?: Kernel | string;
  /** The number of possible CPUs, in place of the kernel's. */
  readonly cpus?: number;
  /** The programs to verify, by name or by a test. By default, all. */
  readonly programs?: readonly string[] | ((program: ObjectProgram) => boolean);
}

export interface ObjectReport {
  /** `failure` if any program is rejected, or else `unsupported` if any is that. */
  readonly verdict: ProgramReport['verdict'];
  readonly programs: readonly ProgramReport[];
  readonly object: BpfObject;
  readonly kernel: Kernel;
}

/**
 * Loads and verifies each program of an object, as if it were the only one. A rejection is a result. Bad
 * input is an `ObjectError`, a `SettingError` or a `KernelError`.
 */
export async function verifyObject(
  bytes: Uint8Array,
  options: VerifyObjectOptions = {},
): Promise<ObjectReport> {
  const { kernel: chosen, cpus, programs: wanted = (): boolean => true, name, strict, ...rest } = options;
  const object = openObject(bytes, { name, strict });
  const base = typeof chosen === 'object' ? chosen : await loadBundledKernel(chosen);
  const kernel = cpus === undefined ? base : withCpus(base, cpus);

  const verification = prepareVerification(object, kernel, rest);
  const selected = typeof wanted === 'function' ? object.programs.filter(wanted) : wanted;
  const programs = selected.map((program) => verification.verify(program));
  const worst = (['failure', 'unsupported'] as const).find((verdict) =>
    programs.some((program) => program.verdict === verdict),
  );
  return { verdict: worst ?? 'success', programs, object, kernel };
}

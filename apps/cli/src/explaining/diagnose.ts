// Loaded at the first rejection, so that accepted programs pay nothing for it.
import { stackOf } from '@drybpf/common/errors';
import type { Environment } from '@drybpf/common/kernel';
import { diagnose } from '@drybpf/explain';
import type { ProgramReport, Verification } from '@drybpf/linux';
import type { ProgramResult } from '../batch/results.js';
import { explainOptions } from './options.js';

export { renderDiagnostic } from '@drybpf/explain';

/** A bug in explaining a verdict does not change the verdict. */
export function explanationOf(
  environment: Environment,
  path: string,
  verification: Verification,
  report: ProgramReport,
): Pick<ProgramResult, 'diagnostic' | 'bug'> {
  try {
    return { diagnostic: diagnose(report, explainOptions(environment, path, verification, report)) };
  } catch (error) {
    return { bug: stackOf(error) };
  }
}

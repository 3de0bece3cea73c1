import { diagnose, type ExplainOptions, profileProgram, type Report } from '@drybpf/explain';
import { renderDiagnostic, renderFlameGraph, renderProfile } from '@drybpf/explain';
import { standardModels } from '@drybpf/linux';
import type { Kernel } from '@drybpf/uapi';

/** All that the commands can print of one answer. */
export function explainFully(report: Report, kernel: Kernel, replay: ExplainOptions['replay']): string[] {
  const options = { kernel, models: standardModels, replay };
  const diagnostic = diagnose(report, options);
  const texts = diagnostic ? [renderDiagnostic(diagnostic)] : [];
  if ('refusal' in report || !report.statistics?.insns) return texts;
  const profile = profileProgram(report, options);
  return [...texts, renderProfile(profile), renderFlameGraph(profile.flame)];
}

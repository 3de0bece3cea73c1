import type { ProgramReport } from '@drybpf/linux';

/** An object that the kernel would not load, or of which that is not known. */
export class LoadError extends Error {
  override readonly name = 'LoadError';

  constructor(
    readonly verdict: 'failure' | 'unsupported',
    message: string,
    /** The programs that were not accepted. */
    readonly reports: readonly ProgramReport[],
  ) {
    super(message);
  }

  static of(reports: readonly ProgramReport[]): LoadError {
    const verdict = reports.some((report) => report.verdict === 'failure') ? 'failure' : 'unsupported';
    return new LoadError(verdict, reports.map(explain).join('\n'), reports);
  }
}

function explain(report: ProgramReport): string {
  const { name } = report.program;
  if (report.stage === 'loader') return `${name} is rejected before the verifier: ${report.refusal.message}`;
  if (report.verdict === 'unsupported') return `${name} is unsupported: ${report.feature}`;
  const { source } = report;
  const line = source ? `\n  ${source.file}:${source.line}: ${source.text.trim()}` : '';
  return report.verdict === 'failure'
    ? `${name} is rejected: ${report.rejection.message.trim()}${line}`
    : name;
}

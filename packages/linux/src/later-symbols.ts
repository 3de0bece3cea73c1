// A kernel that borrows an earlier one's types may well have what they lack.
import type { Kernel, LoadRequest } from '@drybpf/uapi';
import type { Model } from '@drybpf/verifier';
import type { ProgramReport } from './reports.js';

function missingSymbol(report: ProgramReport): string | undefined {
  if (report.stage === 'loader')
    return report.refusal.code === 'ksym-not-found' ? String(report.refusal.operands.symbol) : undefined;
  if (report.verdict !== 'failure') return undefined;
  const poison = report.poisoned.find(({ insn }) => insn === report.rejection.insn);
  return poison?.kind === 'kfunc' ? poison.kfunc : undefined;
}

/** Stands for the request of a program that was never linked. */
function emptyRequest({ program: { name, type, attachType } }: ProgramReport): LoadRequest {
  const lists = { instructions: [], maps: [], moduleTypes: [], funcInfo: [], lineInfo: [] };
  return { name, type, attachType, license: '', flags: 0, ...lists };
}

/** Withdraws a rejection that rests on the lack of a symbol that we know nothing of. */
export function withoutGuess(report: ProgramReport, kernel: Kernel, models: readonly Model[]): ProgramReport {
  if (!('hasEarlierTypes' in kernel && kernel.hasEarlierTypes)) return report;
  const name = missingSymbol(report)?.replace(/___.*/, '');
  if (name === undefined) return report;
  if (models.some((model) => model.kind === 'kfunc-set' && Object.hasOwn(model.kfuncs, name))) return report;
  return {
    stage: 'verifier',
    verdict: 'unsupported',
    feature: `${name}, which may be newer than the types that stand in for this kernel's`,
    errno: 0,
    log: '',
    statistics: undefined,
    program: report.program,
    notes: report.notes,
    request: report.stage === 'verifier' ? report.request : emptyRequest(report),
    poisoned: [],
    source: undefined,
  };
}

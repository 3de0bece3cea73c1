import type { Behaviours } from '@drybpf/uapi';
import { forgetMemos } from './memo.js';

export type ScalarRules = Pick<Behaviours, 'deducesAcrossWidths' | 'hasRevisedLog'>;

/** The rules of the kernel being modelled. A run is synchronous, so one setting serves every operation in it. */
export const rules = { deducesAcrossWidths: true, hasRevisedLog: true };

function follow({ deducesAcrossWidths, hasRevisedLog }: ScalarRules): void {
  if (deducesAcrossWidths !== rules.deducesAcrossWidths) forgetMemos();
  rules.deducesAcrossWidths = deducesAcrossWidths;
  rules.hasRevisedLog = hasRevisedLog;
}

/** Runs `action` under a kernel's rules. */
export function withScalarRules<T>(wanted: ScalarRules, action: () => T): T {
  const before = { ...rules };
  follow(wanted);
  try {
    return action();
  } finally {
    follow(before);
  }
}

import { Errno, type FuncInfo, type LineInfo } from '@drybpf/uapi';
import type { ParsedFunction } from '../model.js';
import { refuse } from '../refusal.js';
import type { Layout } from './layout.js';

export interface DebugInfo {
  readonly funcInfo: readonly FuncInfo[];
  readonly lineInfo: readonly LineInfo[];
}

export function linkDebugInfo(program: ParsedFunction, layout: Layout): DebugInfo {
  /** The kernel wants these for every function or for none, and the main one decides. */
  function gather<T extends { readonly insn: number }>(
    what: string,
    of: (func: ParsedFunction) => readonly T[],
  ): T[] {
    if (of(program).length === 0) return [];
    return [...layout].flatMap(([func, { base }]) => {
      const records = of(func);
      if (records.length === 0) {
        const message = `prog '${func.name}': missing .BTF.ext ${what} info.`;
        refuse('missing-debug-info', Errno.ENOENT, message, { function: func.name });
      }
      return base === 0 ? records : records.map((record) => ({ ...record, insn: base + record.insn }));
    });
  }
  return {
    funcInfo: gather('function', (func) => func.funcInfo),
    lineInfo: gather('line', (func) => func.lineInfo),
  };
}

import type { ObjectResult, ProgramResult } from '../batch/results.js';
import { formatJson, formatText, formatTotals, type TextStyle } from '../print/verdicts.js';

export type Format = 'text' | 'json' | 'sarif' | 'github';

/** Turns one batch's results into text: some for each object, and some at the end. */
export interface Printer {
  object(result: ObjectResult): string | Promise<string>;
  end(totals: Readonly<Record<ProgramResult['verdict'], number>>): string;
}

function textPrinter(style: TextStyle): Printer {
  let code: string | undefined;
  return {
    async object(result) {
      const first = result.programs.find(({ diagnostic }) => diagnostic)?.diagnostic;
      code ??= first?.code;
      return formatText(result, style, first && (await import('./diagnose.js')).renderDiagnostic);
    },
    end(totals) {
      const summary = totals.success + totals.failure + totals.unsupported > 1 ? formatTotals(totals) : '';
      return code === undefined
        ? summary
        : `${summary}For an example and its fix, run \`drybpf explain ${code}\`.\n`;
    },
  };
}

export async function createPrinter(
  format: Format,
  style: TextStyle,
  kernels: readonly string[],
): Promise<Printer> {
  if (format === 'text' && kernels.length > 1)
    return (await import('../print/kernel-table.js')).kernelTablePrinter(kernels, style);
  if (format === 'text') return textPrinter(style);
  if (format === 'json') return { object: formatJson, end: () => '' };
  const { annotationsOf, formatGithub, formatSarif } = await import('./annotations.js');
  if (format === 'github')
    return { object: (result) => annotationsOf(result).map(formatGithub).join(''), end: formatTotals };

  const annotations: ReturnType<typeof annotationsOf> = [];
  const problems: string[] = [];
  return {
    object(result) {
      annotations.push(...annotationsOf(result));
      if (result.problem) problems.push(result.problem.message);
      return '';
    },
    end: () => formatSarif(annotations, problems),
  };
}

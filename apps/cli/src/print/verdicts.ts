import picocolors from 'picocolors';
import { labelOf } from '@drybpf/common/objects';
import type { renderDiagnostic } from '@drybpf/explain';
import { escapeLines, escapeName } from '@drybpf/stats/text';
import { Errno } from '@drybpf/uapi';
import type { ObjectResult, ProgramResult } from '../batch/results.js';

export const WORDS = { success: 'accepted', failure: 'rejected', unsupported: 'unsupported' } as const;
export const COLOURS = { success: 'green', failure: 'red', unsupported: 'yellow' } as const;

export interface TextStyle {
  readonly colour: boolean;
  readonly showsLog: boolean;
}

export const count = (number: number, noun: string): string => `${number} ${noun}${number === 1 ? '' : 's'}`;

function errnoName(errno: number): string {
  return Object.entries(Errno).find(([, number]) => number === errno)?.[0] ?? `error ${errno}`;
}

function summarise({ verdict, statistics, stage, errno, message = '' }: ProgramResult): string {
  if (verdict === 'unsupported') return `: ${escapeName(message)}`;
  if (verdict === 'success') return ` (${count(statistics?.insns ?? 0, 'instruction')} processed)`;
  const when = stage === 'loader' ? ` ${statistics ? 'after' : 'before'} the verifier` : '';
  return `${when} (${errnoName(errno)})`;
}

/** `render` is passed in, since it is loaded only once there is a rejection. */
export function formatText(
  { path, embedded, notes, programs }: ObjectResult,
  style: TextStyle,
  render?: typeof renderDiagnostic,
): string {
  const colours = picocolors.createColors(style.colour);
  const label = escapeName(labelOf(path, embedded));
  const blocks = programs.map((result) => {
    const word = colours[COLOURS[result.verdict]](WORDS[result.verdict]);
    const diagnostic = result.diagnostic && render ? `${render(result.diagnostic, colours)}\n` : '';
    const details = result.notes.map(({ message }) => `    note: ${escapeName(message)}\n`);
    const log = style.showsLog && result.log !== '' ? `${escapeLines(result.log.trimEnd())}\n\n` : '';
    return `${label}/${colours.bold(escapeName(result.name))}: ${word}${summarise(result)}\n${details.join('')}${diagnostic}${log}`;
  });
  return [...notes.map(({ message }) => `${label}: note: ${escapeName(message)}\n`), ...blocks].join('');
}

export function formatJson({ path, embedded, notes, programs }: ObjectResult): string {
  const lines = programs.map(({ source, statistics, ...result }) => ({
    file: path,
    object: embedded,
    prog: result.name,
    kernel: result.kernel,
    section: result.section,
    type: result.type,
    verdict: result.verdict,
    errno: result.errno,
    stage: result.stage,
    code: result.code,
    message: result.message,
    hint: result.hint,
    reason: result.reason,
    missing: result.missing,
    insn: result.insn,
    source: source && { file: source.file, line: source.line, column: source.column, text: source.text },
    diagnostic: result.diagnostic,
    notes: [...notes, ...result.notes],
    stats: statistics && {
      total_insns: statistics.insns,
      total_states: statistics.totalStates,
      peak_states: statistics.peakStates,
      max_states_per_insn: statistics.maxStatesPerInsn,
      max_mark_read_len: statistics.longestMarkReadWalk,
    },
    log: result.log,
  }));
  return lines.map((line) => `${JSON.stringify(line)}\n`).join('');
}

export function formatTotals(totals: Readonly<Record<ProgramResult['verdict'], number>>): string {
  const verdicts = (['success', 'failure', 'unsupported'] as const).filter((verdict) => totals[verdict] > 0);
  const all = count(totals.success + totals.failure + totals.unsupported, 'program');
  return `${all}: ${verdicts.map((verdict) => `${totals[verdict]} ${WORDS[verdict]}`).join(', ')}\n`;
}

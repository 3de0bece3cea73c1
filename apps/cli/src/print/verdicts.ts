import picocolors from 'picocolors';
import { labelOf } from '@drybpf/common/objects';
import { escapeLines, escapeName } from '@drybpf/stats/text';
import { Errno } from '@drybpf/uapi';
import type { ObjectResult, ProgramResult } from '../batch/results.js';

const WORDS = { success: 'accepted', failure: 'rejected', unsupported: 'unsupported' } as const;
const COLOURS = { success: 'green', failure: 'red', unsupported: 'yellow' } as const;
/** Lines that an accepted program's log has too. */
const ROUTINE =
  /^(verification time|stack depth|processed \d+ insns|Validating|Func#\d+ .* is safe|arg#0 reference type\('UNKNOWN '\)) /;
/** A rejection takes a few lines at most. What comes earlier is about paths that were fine. */
const MESSAGE_LINES = 8;

export interface TextStyle {
  readonly colour: boolean;
  readonly showsLog: boolean;
}

const count = (number: number, noun: string): string => `${number} ${noun}${number === 1 ? '' : 's'}`;

function errnoName(errno: number): string {
  return Object.entries(Errno).find(([, number]) => number === errno)?.[0] ?? `error ${errno}`;
}

function summarise({ verdict, statistics, stage, errno, message = '' }: ProgramResult): string {
  if (verdict === 'unsupported') return `: ${escapeName(message)}`;
  if (verdict === 'success') return ` (${count(statistics?.insns ?? 0, 'instruction')} processed)`;
  const when = stage === 'loader' ? ` ${statistics ? 'after' : 'before'} the verifier` : '';
  return `${when} (${errnoName(errno)})`;
}

function* explain(result: ProgramResult, showsLog: boolean): Generator<string> {
  const { verdict, source, insn, log, message = '', hint, notes } = result;
  if (verdict === 'failure') {
    if (source) yield `${source.file.replace(/^.*[/\\]/, '')}:${source.line}: ${source.text.trim()}`;
    else if (insn !== undefined) yield `at instruction ${insn}`;
    const logged =
      showsLog || result.stage === 'loader'
        ? []
        : log.split('\n').filter((line) => line !== '' && !ROUTINE.test(line));
    yield* logged.length > 0
      ? logged.slice(-MESSAGE_LINES)
      : message.split('\n').filter((line) => line !== '');
  }
  if (hint !== undefined) yield `hint: ${hint}`;
  if (result.code === 'slot-program-not-loaded') yield 'hint: --together counts the other programs as loaded';
  for (const note of notes) yield `note: ${note.message}`;
}

export function formatText({ path, embedded, notes, programs }: ObjectResult, style: TextStyle): string {
  const colours = picocolors.createColors(style.colour);
  const label = escapeName(labelOf(path, embedded));
  const blocks = programs.map((result) => {
    const word = colours[COLOURS[result.verdict]](WORDS[result.verdict]);
    const details = [...explain(result, style.showsLog)].map(
      (line) => `    ${escapeName(line.replaceAll('\t', ' '))}\n`,
    );
    const log = style.showsLog && result.log !== '' ? `${escapeLines(result.log.trimEnd())}\n\n` : '';
    return `${label}/${colours.bold(escapeName(result.name))}: ${word}${summarise(result)}\n${details.join('')}${log}`;
  });
  return [...notes.map(({ message }) => `${label}: note: ${escapeName(message)}\n`), ...blocks].join('');
}

export function formatJson({ path, embedded, notes, programs }: ObjectResult): string {
  const lines = programs.map(({ source, statistics, ...result }) => ({
    file: path,
    object: embedded,
    prog: result.name,
    section: result.section,
    type: result.type,
    verdict: result.verdict,
    errno: result.errno,
    stage: result.stage,
    code: result.code,
    message: result.message,
    hint: result.hint,
    insn: result.insn,
    source: source && { file: source.file, line: source.line, column: source.column, text: source.text },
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

import { mayBeNull, type Rejection, TypeFlag } from '@drybpf/verifier';
import type { Diagnostic, Site, Step } from '../api/diagnostic.js';
import type { ExplainOptions, Report } from '../api/report.js';
import { headOf } from '../program/head.js';
import type { Listing } from '../program/listing.js';
import { Case } from './case.js';
import { lostPointer } from './causes/lost-pointer.js';
import { originClues } from './causes/origin.js';
import { poisoned } from './causes/unresolved.js';
import { diagnoseRefusal } from './refusals.js';
import type { Clue, Finding, Text } from './rule.js';
import { RULES } from './rules/index.js';

const OTHER: Finding = {
  code: 'other',
  title: 'the verifier rejects the program',
  help: "The kernel's message names the cause. The verifier's log shows the path that led here.",
};

/** To a helper, a pointer that is unchecked or untrusted is just of the wrong type. */
function brokenRule(evidence: Case): string {
  const { code } = evidence.rejection;
  const type = code === 'argument-type' ? (evidence.value?.type ?? 0) : 0;
  if (mayBeNull(type)) return 'unchecked-null-argument';
  const rule = type & TypeFlag.untrusted ? 'untrusted-argument' : code;
  // Trust would not be enough to release it.
  return rule === 'untrusted-argument' && evidence.callee.endsWith('_release')
    ? 'release-unreferenced'
    : rule;
}

function find(evidence: Case): Finding {
  const { report, rejection } = evidence;
  const poison = report.poisoned?.find(({ insn }) => insn === rejection.insn);
  if (poison && rejection.code === 'unknown-helper') return poisoned(evidence, poison);
  const rule = RULES.get(brokenRule(evidence));
  if (!rule) return OTHER;
  const lost = rule.needsPointer ? lostPointer(evidence) : undefined;
  if (lost) return lost;
  const say = (text: Text): string => (typeof text === 'string' ? text : text(evidence));
  const { code, title, help, label, analyse } = rule;
  return { code, title: say(title), help: say(help), label: label && say(label), ...analyse?.(evidence) };
}

function stepsOf(listing: Listing, clues: readonly Clue[]): Step[] {
  return clues
    .toSorted((a, b) => a.index - b.index)
    .map(({ insn, message }) => ({ ...listing.site(insn), message }));
}

function callChainOf(listing: Listing, { state }: Rejection): Site[] {
  const callees = state?.frames.slice(1) ?? [];
  return callees.map(({ activation }) => listing.site(activation.callSite)).reverse();
}

/** A global function is verified on its own, which surprises those who check its arguments in the caller. */
function globalFunctionNotes(listing: Listing, { state, insn = 0 }: Rejection): string[] {
  const outermost = state?.frames[0].activation;
  if (outermost?.role !== 'function' || outermost.subprogram === 0) return [];
  const name = listing.labelAt(state?.frames.at(1)?.activation.callSite ?? insn);
  return [
    `${name} is global, so it is verified on its own, for any arguments: a number may be anything, and a pointer may be NULL. A \`static\` function is verified with what its callers know.`,
  ];
}

/** Explains a rejection, which may take a second, traced pass. Any other report has no diagnostic, and costs nothing. */
export function diagnose(report: Report, options: ExplainOptions): Diagnostic | undefined {
  if ('refusal' in report) return diagnoseRefusal(report, options);
  if (report.verdict !== 'failure') return undefined;

  const { rejection } = report;
  const evidence = new Case(report, rejection, options);
  const { listing } = evidence;
  const finding = find(evidence);
  const { code, title, label, help, notes = [], clues = originClues(evidence, evidence.lineage) } = finding;
  const insn = finding.insn ?? rejection.insn;
  const isMoved = insn !== rejection.insn;
  const hasInstruction = insn !== undefined && insn >= 0 && insn < listing.instructions.length;
  // What concerns the whole program points at its head.
  const head = hasInstruction
    ? undefined
    : headOf(report.program ?? { ...report.request, section: '' }, options.readSource);
  const place = hasInstruction
    ? listing.site(insn)
    : head && { location: head, function: listing.functionAt(0).name };
  return {
    code,
    title,
    message: rejection.message,
    stage: 'verifier',
    ...place,
    label: label ?? (head ? 'in this program' : undefined),
    callChain: isMoved ? [] : callChainOf(listing, rejection),
    steps: stepsOf(listing, clues),
    notes: [...notes, ...(isMoved ? [] : globalFunctionNotes(listing, rejection))],
    help,
  };
}

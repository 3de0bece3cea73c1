import type { RunResult } from '@drybpf/runtime';
import { escapeName } from '@drybpf/stats/text';
import type { ProgramType } from '@drybpf/uapi';
import { toJson, type Change } from './changes.js';

const TC_ACTIONS = ['OK', 'RECLASSIFY', 'SHOT', 'PIPE', 'STOLEN', 'QUEUED', 'REPEAT', 'REDIRECT', 'TRAP'].map(
  (name) => `TC_ACT_${name}`,
);
const VERDICTS: Partial<Record<ProgramType, readonly string[]>> = {
  xdp: ['XDP_ABORTED', 'XDP_DROP', 'XDP_PASS', 'XDP_TX', 'XDP_REDIRECT'],
  sched_cls: TC_ACTIONS,
  sched_act: TC_ACTIONS,
  netfilter: ['NF_DROP', 'NF_ACCEPT'],
};

export interface Outcome {
  readonly type: ProgramType;
  /** The packet's number in a capture, from 1. */
  readonly number?: number;
  readonly input?: Uint8Array;
  readonly showsContext: boolean;
  readonly result: RunResult;
  readonly changes: readonly Change[];
}

function* hexLines(bytes: Uint8Array): Generator<string> {
  for (let at = 0; at < bytes.length; at += 16) {
    const row = Buffer.from(bytes.subarray(at, at + 16)).toString('hex');
    yield `  ${at.toString(16).padStart(4, '0')}  ${row.replace(/..(?!$)/g, '$& ')}`;
  }
}

function describeChange({ map, key, before, after }: Change): string {
  const place = map === undefined ? String(key) : `${map}[${toJson(key)}]`;
  if (after === undefined) return `${place} is gone (was ${toJson(before)})`;
  return `${place} = ${toJson(after)}${before === undefined ? '' : ` (was ${toJson(before)})`}`;
}

function* describe({ type, number, input, showsContext, result, changes }: Outcome): Generator<string> {
  const { returnValue, steps, packet, context, redirect, clones = [], prints } = result;
  const verdict = returnValue >= 0 ? VERDICTS[type]?.at(returnValue) : undefined;
  const label = number === undefined ? '' : `packet ${number}: `;
  yield `${label}returned ${returnValue}${verdict ? ` (${verdict})` : ''} after ${steps} instructions`;
  if (redirect)
    yield `redirect: ${'map' in redirect ? `${redirect.map}[${redirect.key}]` : `ifindex ${redirect.ifindex}`}`;
  for (const clone of clones)
    yield* [`clone to ifindex ${clone.ifindex}: ${clone.packet.length} bytes`, ...hexLines(clone.packet)];
  if (packet && input && Buffer.compare(packet, input) === 0) yield 'output: unchanged';
  else if (packet) yield* [`output: ${packet.length} bytes`, ...hexLines(packet)];
  if (context !== undefined && showsContext) yield `context: ${toJson(context)}`;
  for (const text of prints) yield `print: ${text}`;
  yield* changes.map(describeChange);
}

export function formatText(outcome: Outcome): string {
  return [...describe(outcome)].map((line) => `${escapeName(line)}\n`).join('');
}

export function formatJson({ number, result, changes }: Outcome): string {
  const { returnValue, steps, packet, context, redirect, clones, prints } = result;
  return `${toJson({ number, retval: returnValue, steps, packet, context, redirect, clones, prints, changes })}\n`;
}

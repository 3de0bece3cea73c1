import { appendFileSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { threadId } from 'node:worker_threads';
import type { OurAnswer } from './compare.js';

export interface Recording {
  readonly label: string;
  /** From `encodeLoad`. */
  readonly load: Uint8Array;
  readonly answer: OurAnswer;
}

/** Each thread has a file of its own in the folder, so tests may run in parallel. */
export function saveRecording(folder: string, { label, load, answer }: Recording): void {
  const { verdict, errno, log } = answer;
  const line = JSON.stringify({
    label,
    load: Buffer.from(load).toString('base64'),
    answer: { verdict, errno, log },
  });
  mkdirSync(folder, { recursive: true });
  appendFileSync(join(folder, `${process.pid}-${threadId}.jsonl`), `${line}\n`);
}

export function readRecordings(folder: string): Recording[] {
  const files = readdirSync(folder).filter((name) => name.endsWith('.jsonl'));
  const lines = files
    .sort()
    .flatMap((name) => readFileSync(join(folder, name), 'utf8').split('\n').filter(Boolean));
  return lines.map((line) => {
    const stored = JSON.parse(line) as Omit<Recording, 'load'> & { load: string };
    return { ...stored, load: Buffer.from(stored.load, 'base64') };
  });
}

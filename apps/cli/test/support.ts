import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { Readable } from 'node:stream';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';
import { run } from '../src/program.js';

export const fixture = (name) => fileURLToPath(new URL(`fixtures/${name}`, import.meta.url));
export const example = (name) => fileURLToPath(new URL(`../../../examples/${name}.bpf.o`, import.meta.url));

export const accepted = example('packet_counter');
export const rejected = example('unchecked_lookup');
export const mixed = fixture('mixed.bpf.o');
export const settings = fixture('settings.bpf.o');

/** Starts a command line in this process. `output` grows as it runs. */
export function start(args, { input = '', ...io } = {}) {
  const output = { out: '', err: '' };
  const finished = run(args, {
    out: async (text) => void (output.out += text),
    err: (text) => void (output.err += text),
    stdin: () => Readable.from([Buffer.from(input)]),
    colour: false,
    ...io,
  });
  return { output, finished };
}

export async function drybpf(args, io) {
  const { output, finished } = start(args, io);
  const status = await finished;
  return { status, ...output };
}

export const jsonLines = (text) =>
  text
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));

/** A folder with these files, which goes when the test ends. Gives a function that makes paths in it. */
export function scratch(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'drybpf-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const [name, contents] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), contents);
  }
  return (name = '') => join(folder, name);
}

/** A copy of an object with one name replaced by another of the same length. */
export const renamed = (bytes, from, to) =>
  Buffer.from(bytes.toString('latin1').replaceAll(from, to), 'latin1');

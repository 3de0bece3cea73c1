import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';
import { run } from '../src/program.js';

const path = (relative) => fileURLToPath(new URL(relative, import.meta.url));
export const fixtures = path('fixtures');
export const [bounds, locks, mixed] = ['bounds', 'locks', 'mixed'].map((name) =>
  path(`fixtures/${name}.bpf.o`),
);
export const unannotated = path('../../../examples/packet_counter.bpf.o');

export async function drybpfTest(args, input = '') {
  const output = { out: '', err: '' };
  const status = await run(args, {
    out: async (text) => void (output.out += text),
    err: (text) => void (output.err += text),
    stdin: () => Readable.from([Buffer.from(input)]),
    colour: false,
  });
  return { status, ...output };
}

/** A folder with these files, which goes when the test ends. Gives a function that makes paths in it. */
export function scratch(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'drybpf-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const [name, contents] of Object.entries(files)) writeFileSync(join(folder, name), contents);
  return (name = '') => join(folder, name);
}

/** The arguments for a plugin that runs this code when `locks/lock` is verified. */
export function onLock(code, preamble = '') {
  const model = `{ kind: 'kfunc-set', programTypes: 'all', kfuncs: { bpf_rcu_read_lock: { admit(_, reporter) { ${code} } } } }`;
  return ['--plugin', scratch({ 'plugin.mjs': `${preamble}\nexport default ${model};` })('plugin.mjs')];
}

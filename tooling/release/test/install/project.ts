import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { afterAll } from 'vitest';
import { root } from '../workspace.js';

// A user's shell has neither the checkout's tools nor what `npm run` adds, apart from npm's own settings.
const env = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) => !/^(npm_(?!config)|npm_config_local|NODE_PATH|GIT_)/.test(name),
    ),
  ),
  // In CI, Vitest forces colour on what it starts.
  FORCE_COLOR: '0',
  PATH: process.env.PATH.split(delimiter)
    .filter((folder) => !folder.startsWith(root))
    .join(delimiter),
};

const OBJECTS = {
  'counter.bpf.o': 'examples/packet_counter.bpf.o',
  'probe.bpf.o': 'examples/unchecked_lookup.bpf.o',
  'settings.bpf.o': 'apps/cli/test/fixtures/settings.bpf.o',
  'bounds.bpf.o': 'apps/runner/test/fixtures/bounds.bpf.o',
  'firewall.bpf.o': 'packages/testing/test/firewall.bpf.o',
  'acme.bpf.o': 'packages/testmod/test/fixtures/acme.bpf.o',
};

/** A user's folder outside the checkout, with some objects and nothing installed. It goes after the tests. */
export function createProject() {
  const scratch = realpathSync(mkdtempSync(join(tmpdir(), 'drybpf-install-')));
  afterAll(() => rmSync(scratch, { recursive: true }));
  const folder = join(scratch, 'project');
  const path = (...steps) => join(folder, ...steps);
  function write(files) {
    for (const [name, contents] of Object.entries(files)) {
      mkdirSync(dirname(path(name)), { recursive: true });
      writeFileSync(path(name), contents);
    }
  }
  write({ 'package.json': '{ "private": true, "type": "module" }' });
  for (const [name, source] of Object.entries(OBJECTS)) cpSync(join(root, source), path(name));

  const run = (command, args, cwd = folder) =>
    new Promise((resolve) =>
      execFile(command, args, { cwd, env }, (error, out, err) =>
        resolve({ status: error ? error.code : 0, out, err }),
      ),
    );
  /** Gives the standard output of a command that must succeed. */
  async function succeed(command, args, cwd?) {
    const { status, out, err } = await run(command, args, cwd);
    if (status !== 0) throw new Error(`${command} ${args.join(' ')} ended with ${status}\n${out}${err}`);
    return out;
  }
  return {
    scratch,
    path,
    write,
    succeed,
    install: (...specs) =>
      succeed('npm', ['install', '--prefer-offline', '--no-audit', '--no-fund', ...specs]),
    command: (name, ...args) => run(path('node_modules/.bin', name), args),
  };
}

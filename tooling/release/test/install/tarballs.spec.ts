import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { publint } from 'publint';
import { formatMessage } from 'publint/utils';
import { beforeAll, describe, expect, test } from 'vitest';
import { entryPoints, published, read, root } from '../workspace.js';
import { testCommands } from './commands.js';
import { examples } from './examples.js';
import { createProject } from './project.js';

const [project, alone] = [createProject(), createProject()];
const { scratch, path, write, succeed, command } = project;
const node = (...args) => succeed(process.execPath, args);
const tarballOf = ({ name, version }) =>
  join(scratch, `${name.replace('@', '').replace('/', '-')}-${version}.tgz`);
const sample = (name) => join(root, 'tooling/release/test/formats/0.1', name);

beforeAll(async () => {
  const filters = published.map(({ name }) => `--filter=${name}`);
  const pnpm = join(root, 'node_modules/pnpm/bin/pnpm.cjs');
  await succeed(process.execPath, [pnpm, ...filters, 'pack', '--pack-destination', scratch], root);
  await project.install(...published.map(tarballOf));
  cpSync(sample('kernel'), path('kernel'), { recursive: true });
});

describe.each(published)('$name', (manifest) => {
  test('passes publint', async () => {
    const tarball = new Uint8Array(readFileSync(tarballOf(manifest))).buffer;
    const { messages, pkg } = await publint({ pack: { tarball }, strict: true });
    expect(messages.map((message) => formatMessage(message, pkg))).toEqual([]);
  });

  test('has its README and licence, and nothing of the workspace', () => {
    const folder = path('node_modules', manifest.name);
    const files = readdirSync(folder, { recursive: true });
    expect(files).toEqual(expect.arrayContaining(['README.md', 'LICENSE']));
    expect(files.filter((file) => /^(src|test)\b|\.cache$/.test(file))).toEqual([]);
    expect(read(folder, 'package.json')).not.toMatch(/workspace:|@drybpf\/source/);
  });
});

testCommands(project);

test('a plugin that is installed as a package models a module', async () => {
  write({
    'node_modules/drybpf-acme/package.json': '{ "exports": "./plugin.mjs" }',
    'node_modules/drybpf-acme/plugin.mjs': read(sample('plugin.mjs')),
  });
  const verify = (...args) => command('drybpf', 'verify', '--kernel', 'kernel', ...args, 'acme.bpf.o');
  expect((await verify()).status).toBe(3);
  const { out } = await verify('--plugin', 'drybpf-acme');
  expect(out).toMatch(/read_all: accepted.*read_one: rejected.*unreleased-reference/s);
});

test('@drybpf/btf works alone', async () => {
  await alone.install(tarballOf(published.find(({ name }) => name === '@drybpf/btf')));
  expect(readdirSync(alone.path('node_modules/@drybpf'))).toEqual(['btf']);
  const script = `
    import { readFileSync } from 'node:fs';
    import { Btf } from '@drybpf/btf';
    console.log(Btf.parse(readFileSync(process.argv[1])).find('list_head', 'struct').size);`;
  const args = ['--input-type=module', '--eval', script, sample('kernel/btf/vmlinux')];
  expect(await alone.succeed(process.execPath, args)).toBe('16\n');
});

describe('a TypeScript project', () => {
  let errors;

  beforeAll(async () => {
    const imports = entryPoints.map(
      ({ specifier }, index) => `export * as entry${index} from '${specifier}';\n`,
    );
    const compilerOptions = {
      strict: true,
      module: 'nodenext',
      target: 'es2023',
      lib: ['es2023'],
      types: ['node'],
      typeRoots: [join(root, 'node_modules/@types')],
      skipDefaultLibCheck: true,
    };
    write({
      'tsconfig.json': JSON.stringify({ compilerOptions }),
      'all.ts': imports.join(''),
      ...Object.fromEntries(examples.map(({ name, code }) => [`${name}.ts`, code])),
      'machine/proc/sys/kernel/osrelease': '6.12.0\n',
      'old.csv': 'file_name,prog_name,verdict,total_insns\nprobe.bpf.o,on_exec,success,100\n',
      'new.csv': 'file_name,prog_name,verdict,total_insns\nprobe.bpf.o,on_exec,success,120\n',
    });
    errors = await node(join(root, 'node_modules/typescript/bin/tsc')).catch(({ message }) => message);
  });

  test("compiles the READMEs' examples against the shipped types", () => {
    expect(errors).toBe('');
  });

  test('imports each entry point', async () => {
    expect(await node('all.js')).toBe('');
  });

  test.each(examples)('runs the example $name', async ({ name, code, prints }) => {
    const out = await node(`${name}.js`);
    if (prints !== '') expect(out.trimEnd()).toBe(prints.trimEnd());
    else expect(out !== '').toBe(code.includes('console.log('));
  });
});

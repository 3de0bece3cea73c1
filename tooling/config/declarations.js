// Writes the packages' declarations beside their bundles. One program for all of them costs a fraction of one
// for each. Type errors are `npm run typecheck`'s job.
import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

// Importing it would first scan all of it for the names that it exports.
const ts = createRequire(import.meta.url)('typescript');
const root = fileURLToPath(new URL('../..', import.meta.url));

/**
 * @param {unknown} conditions a manifest's `exports` or `imports`, or a part of one
 * @returns {string[]}
 */
function sourcesIn(conditions) {
  if (typeof conditions !== 'object') return [];
  return conditions['@drybpf/source'] ?? Object.values(conditions).flatMap(sourcesIn);
}

/**
 * Writes the declarations that the entries lead to, and no others.
 * @param {import('typescript').Program} program
 * @param {{ folder: string, entries: string[] }} library
 * @returns {void}
 */
function emit(program, { folder, entries }) {
  const reached = new Set(entries);
  for (const source of reached) {
    const path = relative(join(folder, 'src'), source);
    if (path.startsWith('..')) throw new Error(`${folder} needs a type of ${source} that is not exported`);
    const { diagnostics } = program.emit(program.getSourceFile(source), (_, text) => {
      ts.sys.writeFile(join(folder, 'dist', path.replace(/\.ts$/, '.d.ts')), text);
      for (const { fileName } of ts.preProcessFile(text).importedFiles)
        if (fileName.startsWith('.')) reached.add(resolve(dirname(source), fileName.replace(/\.js$/, '.ts')));
    });
    if (diagnostics.length > 0) throw new Error(ts.formatDiagnostics(diagnostics, ts.createCompilerHost({})));
  }
}

const libraries = readdirSync(join(root, 'packages')).map((name) => {
  const folder = join(root, 'packages', name);
  const { exports, imports } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  return { folder, entries: sourcesIn({ ...exports, ...imports }).map((path) => join(folder, path)) };
});
const { config } = ts.readConfigFile(join(root, 'tsconfig.json'), ts.sys.readFile);
const { fileNames, options } = ts.parseJsonConfigFileContent(
  { ...config, include: ['packages/*/src'] },
  ts.sys,
  root,
);
const program = ts.createProgram(fileNames, {
  ...options,
  emitDeclarationOnly: true,
  noCheck: true,
  noEmit: false,
});
for (const library of libraries) emit(program, library);

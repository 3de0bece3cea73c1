import { cpSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { copyKernels } from './kernels.js';

/**
 * The build of a published package: ESM, its dependencies left as imports. `declarations.js` adds the types.
 * @param {string[]} entry
 * @returns {import('tsup').Options}
 */
export function library(entry = ['src/index.ts']) {
  return {
    entry,
    format: 'esm',
    target: 'es2023',
    clean: true,
    external: [/^#/],
    removeNodeProtocol: false,
  };
}

/**
 * @param {string} code
 * @returns {string} the function that `launcher.cjs` calls
 */
function forLauncher(code) {
  const body = code
    // A script that is compiled from a cache cannot import, so the launcher does it.
    .replaceAll('await import(', 'await importModule(')
    // esbuild escapes all but regular expressions.
    .replace(/[\u0080-\uffff]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
  return `(function (require, moduleUrl, importModule) {${body}\n})`;
}

/**
 * The build of a command: one folder that holds the packages' sources, the libraries and the bundled
 * kernels, needs no other build, and runs from anywhere. `--out-dir` moves all of it. Each entry becomes
 * a bundle in `chunks/` and a copy of `launcher.cjs` that starts it.
 * @param {string[]} sources
 * @returns {(overrides: import('tsup').Options) => import('tsup').Options}
 */
export function application(sources = ['src/main.ts']) {
  const names = sources.map((source) => basename(source, '.ts'));
  return ({ outDir = 'dist' }) => ({
    // A bundle is one folder below the kernels, as the code of @drybpf/linux is in its package.
    entry: Object.fromEntries(names.map((name, i) => [`chunks/${name}`, sources[i]])),
    outDir,
    format: 'cjs',
    outExtension: () => ({ js: '.js' }),
    target: 'node20',
    noExternal: [/./],
    removeNodeProtocol: false,
    minifySyntax: true,
    minifyWhitespace: true,
    define: { 'import.meta.url': 'moduleUrl' },
    plugins: [
      {
        name: 'launcher',
        // The caches belong to the old bundles. tsup's own `clean` would follow links out of the folder.
        buildStart: () => rmSync(join(outDir, 'chunks'), { recursive: true, force: true }),
        renderChunk: (code) => ({ code: forLauncher(code) }),
      },
    ],
    esbuildOptions(options) {
      options.conditions = ['@drybpf/source'];
      options.legalComments = 'external';
      options.lineLimit = 160;
    },
    async onSuccess() {
      for (const name of names) cpSync(new URL('launcher.cjs', import.meta.url), join(outDir, `${name}.js`));
      copyKernels(join(outDir, 'kernels'));
      writeFileSync(join(outDir, 'package.json'), '{ "type": "commonjs" }\n');
    },
  });
}

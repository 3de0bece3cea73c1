import { cpSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';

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
    // A script that is compiled from a cache cannot import, so the launcher does it.
    plugins: [
      {
        name: 'launcher',
        // The caches belong to the old bundles. tsup's own `clean` would follow links out of the folder.
        buildStart: () => rmSync(join(outDir, 'chunks'), { recursive: true, force: true }),
        renderChunk: (code) => ({ code: code.replaceAll('await import(', 'await importModule(') }),
      },
    ],
    esbuildOptions(options) {
      options.conditions = ['@drybpf/source'];
      options.legalComments = 'external';
      options.lineLimit = 160;
    },
    async onSuccess() {
      for (const name of names) cpSync(new URL('launcher.cjs', import.meta.url), join(outDir, `${name}.js`));
      cpSync(new URL('../../packages/linux/kernels', import.meta.url), join(outDir, 'kernels'), {
        recursive: true,
      });
      writeFileSync(join(outDir, 'package.json'), '{ "type": "commonjs" }\n');
    },
  });
}

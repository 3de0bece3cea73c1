import { cpSync, mkdirSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';

/**
 * Writes a package's declarations against those of its dependencies, which are built first.
 * Type errors are `npm run typecheck`'s job; skipping them here makes a build several times cheaper.
 * @returns {Promise<void>}
 */
async function emitDeclarations() {
  const { default: ts } = await import('typescript');
  const { config } = ts.readConfigFile('tsconfig.json', ts.sys.readFile);
  const { fileNames, options } = ts.parseJsonConfigFileContent(config, ts.sys, resolve('.'));
  const { diagnostics } = ts
    .createProgram(fileNames, {
      ...options,
      customConditions: [],
      declaration: true,
      emitDeclarationOnly: true,
      noCheck: true,
      noEmit: false,
      rootDir: resolve('src'),
      outDir: resolve('dist'),
    })
    .emit();
  if (diagnostics.length > 0) throw new Error(ts.formatDiagnostics(diagnostics, ts.createCompilerHost({})));
}

/**
 * The build of a published package: ESM with types, its dependencies left as imports.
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
    plugins: [{ name: 'declarations', buildEnd: emitDeclarations }],
  };
}

/**
 * The build of a command: one folder that holds the packages' sources, the libraries and the bundled
 * kernels, needs no other build, and runs from anywhere. `--out-dir` moves all of it.
 * @param {string[] | Record<string, string>} entry
 * @returns {(overrides: import('tsup').Options) => import('tsup').Options}
 */
export function application(entry = ['src/main.ts']) {
  return ({ outDir = 'dist' }) => ({
    entry,
    outDir,
    format: 'esm',
    target: 'node20',
    clean: true,
    splitting: true,
    noExternal: [/./],
    removeNodeProtocol: false,
    // CommonJS libraries ask for Node's modules with require().
    banner: {
      js: "const require = process.getBuiltinModule('node:module').createRequire(import.meta.url);",
    },
    esbuildOptions(options) {
      options.conditions = ['@drybpf/source'];
      // Every chunk is one folder below the kernels, as the code of @drybpf/linux is in its package.
      options.chunkNames = 'chunks/[name]-[hash]';
    },
    async onSuccess() {
      mkdirSync(outDir, { recursive: true });
      cpSync(new URL('../../packages/linux/kernels', import.meta.url), join(outDir, 'kernels'), {
        recursive: true,
      });
      writeFileSync(join(outDir, 'package.json'), '{ "type": "module" }\n');
    },
  });
}

import js from '@eslint/js';
import { defineConfig, globalIgnores } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';
import { arrows } from './tooling/config/eslint/arrows.js';
import { noCycle } from './tooling/config/eslint/no-cycle.js';

/** The folders of a package, in order: each may use its own layer and those before it. */
const layers = {
  '@drybpf/verifier': [
    ['domain'],
    ['state'],
    ['contracts'],
    ['log'],
    ['types'],
    ['environment'],
    ['tracking'],
    ['explore'],
    ['memory'],
    ['calls'],
    ['instructions'],
    ['passes'],
  ],
};

const unusedVariables = ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }];

/** The rules for all source. The site, in apps/docs, applies them to its own. */
export const sourceConfig = {
  files: ['{packages,apps,tooling}/*/src/**/*.ts'],
  extends: [typescript.configs.strictTypeChecked],
  // One program for the whole workspace is far cheaper than one for each package.
  languageOptions: { parserOptions: { project: './tsconfig.json', tsconfigRootDir: import.meta.dirname } },
  plugins: { drybpf: { rules: { arrows, 'no-cycle': noCycle } } },
  rules: {
    'drybpf/arrows': ['error', layers],
    'drybpf/no-cycle': 'error',
    '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
    '@typescript-eslint/no-confusing-void-expression': [
      'error',
      { ignoreArrowShorthand: true, ignoreVoidReturningFunctions: true },
    ],
    '@typescript-eslint/no-unnecessary-condition': ['error', { allowConstantLoopConditions: true }],
    '@typescript-eslint/no-unused-vars': unusedVariables,
    '@typescript-eslint/restrict-template-expressions': [
      'error',
      { allowNumber: true, allowAny: false, allowBoolean: false, allowNullish: false, allowRegExp: false },
    ],
  },
};

export default defineConfig(
  globalIgnores(['**/dist/', '**/.turbo/']),
  js.configs.recommended,
  { files: ['**/*.{js,mjs,cjs}'], languageOptions: { globals: globals.node } },
  {
    files: ['**/*.ts'],
    extends: [typescript.configs.recommended],
    languageOptions: { parserOptions: { tsconfigRootDir: import.meta.dirname } },
    rules: { '@typescript-eslint/no-unused-vars': unusedVariables },
  },
  sourceConfig,
  {
    files: ['packages/*/src/**/*.ts'],
    ignores: ['packages/*/src/node.ts', 'packages/*/src/node/**'],
    rules: { 'no-restricted-globals': ['error', 'process', 'Buffer', 'require', '__dirname'] },
  },
);

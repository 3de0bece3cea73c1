import js from '@eslint/js';
import vue from 'eslint-plugin-vue';
import { defineConfig, globalIgnores } from 'eslint/config';
import typescript from 'typescript-eslint';
import vueParser from 'vue-eslint-parser';
import { sourceConfig } from '../../eslint.config.js';

// Apart from the workspace's, because the site's dependencies are installed only when they are needed.
export default defineConfig(
  globalIgnores(['.vitepress/{dist,cache,.temp}/']),
  js.configs.recommended,
  {
    files: ['**/*.ts'],
    extends: [typescript.configs.recommended],
    languageOptions: { parserOptions: { tsconfigRootDir: import.meta.dirname } },
  },
  {
    ...sourceConfig,
    files: ['{src,.vitepress}/**/*.{ts,vue}'],
    languageOptions: {
      parserOptions: {
        project: './tsconfig.json',
        tsconfigRootDir: import.meta.dirname,
        extraFileExtensions: ['.vue'],
      },
    },
  },
  {
    files: ['**/*.vue'],
    extends: [vue.configs['flat/essential']],
    languageOptions: { parser: vueParser, parserOptions: { parser: typescript.parser } },
    // vue-tsc finds undefined names. Text from an object must never become markup.
    rules: { 'no-undef': 'off', 'vue/no-v-html': 'error' },
  },
);

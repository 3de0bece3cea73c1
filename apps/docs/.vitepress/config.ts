import { fileURLToPath } from 'node:url';
import { slug } from 'github-slugger';
import { defineConfig, type Plugin } from 'vitepress';
import { LinkedFiles } from '../src/site/linked-files.js';
import { readAsGitHubDoes } from '../src/site/markdown.js';
import { sidebarOf } from '../src/site/navigation.js';
import { NOT_PAGES, pageOf } from '../src/site/pages.js';

const root = fileURLToPath(new URL('../../..', import.meta.url));
const base = process.env.SITE_BASE ?? '/';
const files = new LinkedFiles(root, base);
const sidebar = sidebarOf(root);
const firstPage = sidebar[0].items[0].link;

/** The browser itself then refuses any request that would leave the site. */
const POLICY = "default-src 'self' 'unsafe-inline'; img-src 'self' data:";

/** The pages lie outside this package, where Vue cannot be found. */
const vueForPages: Plugin = {
  name: 'vue-for-pages',
  configResolved({ optimizeDeps }) {
    // These are looked for from the pages too. The development server finds them when they are imported.
    optimizeDeps.include = optimizeDeps.include?.filter((name) => !name.startsWith('vitepress >'));
  },
  resolveId(id, _importer, options) {
    return /^vue(\/|$)/.test(id) ? this.resolve(id, fileURLToPath(import.meta.url), options) : null;
  },
};

export default defineConfig({
  title: 'drybpf',
  description: 'A dry run for BPF: Linux’s verifier, with no root, Linux or VM',
  base,
  srcDir: root,
  srcExclude: NOT_PAGES,
  rewrites: pageOf,
  metaChunk: true,
  // The tests check every link, and its anchor too.
  ignoreDeadLinks: true,
  head: [
    ['meta', { 'http-equiv': 'Content-Security-Policy', content: POLICY }],
    ['link', { rel: 'icon', href: `${base}logo.svg` }],
  ],
  markdown: {
    anchor: { slugify: slug },
    attrs: { disable: true },
    config: (markdown) => readAsGitHubDoes(markdown, root, files),
  },
  themeConfig: {
    logo: '/logo.svg',
    nav: [
      { text: 'Manual', link: firstPage },
      { text: 'Diagnostics', link: '/diagnostics/', activeMatch: '^/diagnostics/' },
      { text: 'API', link: '/api/linux', activeMatch: '^/api/' },
      { text: 'Playground', link: '/playground' },
    ],
    sidebar,
    search: { provider: 'local' },
  },
  vite: {
    publicDir: fileURLToPath(new URL('../public', import.meta.url)),
    plugins: [files.plugin(), vueForPages],
    resolve: { conditions: ['@drybpf/source'] },
    worker: { format: 'es' },
    build: { target: 'es2022', assetsInlineLimit: 0, chunkSizeWarningLimit: 2000 },
  },
});

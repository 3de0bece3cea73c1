import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { pageOf } from './pages.js';

interface Entry {
  readonly text: string;
  readonly link: string;
}

export interface Section {
  readonly text: string;
  readonly collapsed?: boolean;
  readonly items: Entry[];
}

/** The reading order. A page that is not named here comes at the end of the guide. */
const GUIDE = [
  'start',
  'commands',
  'profile',
  'veristat',
  'running',
  'testing',
  'kernels',
  'newer-kernels',
  'kfunc-modules',
];
const BACKGROUND = ['fidelity', 'limits', 'performance', 'architecture', 'formats'];
const IN_TOP_BAR = ['index', 'playground'];

function list(root: string, folder: string): string[] {
  return existsSync(join(root, folder)) ? readdirSync(join(root, folder)).sort() : [];
}

function pageNames(root: string, folder: string): string[] {
  return list(root, folder)
    .filter((name) => name.endsWith('.md'))
    .map((name) => basename(name, '.md'));
}

function entry(path: string, text: string): Entry {
  // The theme takes the text as HTML.
  return {
    text: text.replaceAll('<', '&lt;'),
    link: `/${pageOf(path).replace(/((?<=^|\/)index)?\.md$/, '')}`,
  };
}

function manualEntry(root: string, name: string): Entry {
  const path = `docs/${name}.md`;
  const title = /^# (.+)/m.exec(readFileSync(join(root, path), 'utf8'))?.[1] ?? name;
  return entry(path, title.replaceAll('`', ''));
}

function packageEntries(root: string): Entry[] {
  return list(root, 'packages').flatMap((folder) => {
    const readme = `packages/${folder}/README.md`;
    if (!existsSync(join(root, readme))) return [];
    const text = readFileSync(join(root, 'packages', folder, 'package.json'), 'utf8');
    const manifest = JSON.parse(text) as { name: string; private?: boolean };
    return manifest.private ? [] : [entry(readme, manifest.name)];
  });
}

function diagnosticEntries(root: string): Entry[] {
  const names = pageNames(root, 'docs/diagnostics');
  return [...names.filter((name) => name === 'index'), ...names.filter((name) => name !== 'index')].map(
    (name) => entry(`docs/diagnostics/${name}.md`, name === 'index' ? 'All codes' : name),
  );
}

/** The navigation, from the pages and the published packages that are there. */
export function sidebarOf(root: string): Section[] {
  const names = pageNames(root, 'docs');
  const others = names.filter((name) => ![...GUIDE, ...BACKGROUND, ...IN_TOP_BAR].includes(name));
  const manual = (order: string[]): Entry[] =>
    order.filter((name) => names.includes(name)).map((name) => manualEntry(root, name));
  return [
    { text: 'Guide', items: manual([...GUIDE, ...others]) },
    { text: 'Background', items: manual(BACKGROUND) },
    { text: 'Packages', collapsed: true, items: packageEntries(root) },
    { text: 'Diagnostics', collapsed: true, items: diagnosticEntries(root) },
  ].filter(({ items }) => items.length > 0);
}

// Every Markdown file of the repository is a page where it lies. Paths start at the repository's root.
import { statSync } from 'node:fs';
import { join, posix } from 'node:path';

export const NOT_PAGES = ['**/test/**', '**/CHANGELOG.md'];

/** The place of a Markdown file in the site. */
export function pageOf(path: string): string {
  const name = /^packages\/([^/]+)\/README\.md$/.exec(path)?.[1];
  if (name) return `api/${name}.md`;
  const page = path.replace(/(^|\/)README\.md$/, '$1index.md');
  return page.startsWith('docs/') ? page.slice('docs/'.length) : `repository/${page}`;
}

function isPage(path: string): boolean {
  return path.endsWith('.md') && !/(^|\/)(\.|test\/|CHANGELOG\.md$)/.test(path);
}

export type Target =
  | { readonly kind: 'page'; readonly href: string }
  | { readonly kind: 'file'; readonly path: string }
  | { readonly kind: 'folder' | 'elsewhere' };

/** What a link in the file `from` leads to, when it is read as GitHub reads it. */
export function followLink(root: string, from: string, href: string): Target {
  if (/^(#|\/\/|[a-z][\w+.-]*:|$)/i.test(href)) return { kind: 'elsewhere' };
  const [written, ...fragment] = href.split('#');
  const path = posix.join(written.startsWith('/') ? '.' : posix.dirname(from), decodeURI(written));
  const stats = path.startsWith('..') ? undefined : statSync(join(root, path), { throwIfNoEntry: false });
  // A link that is dead on GitHub must not happen to work on the site, where the tests look for it.
  if (!stats) return { kind: 'page', href: `/not-in-the-repository/${path.replaceAll('../', '')}` };

  const file = stats.isDirectory() ? frontPageOf(root, path) : path;
  if (file === undefined) return { kind: 'folder' };
  if (!isPage(file)) return { kind: 'file', path: file };
  return { kind: 'page', href: [`/${pageOf(file)}`, ...fragment].join('#') };
}

function frontPageOf(root: string, folder: string): string | undefined {
  return ['README.md', 'index.md']
    .map((name) => posix.join(folder, name))
    .find((path) => statSync(join(root, path), { throwIfNoEntry: false }));
}

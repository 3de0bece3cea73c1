import { relative, sep } from 'node:path';
import type { MarkdownEnv, MarkdownRenderer } from 'vitepress';
import type { LinkedFiles } from './linked-files.js';
import { followLink } from './pages.js';

/** The Markdown is written for GitHub: its links name files of the repository, and it knows nothing of Vue. */
export function readAsGitHubDoes(markdown: MarkdownRenderer, root: string, files: LinkedFiles): void {
  markdown.core.ruler.push('repository-links', ({ tokens, env }) => {
    const { realPath, path } = env as Partial<MarkdownEnv>;
    const from = relative(root, realPath ?? path ?? root).replaceAll(sep, '/');
    for (const token of tokens.flatMap(({ children }) => children ?? [])) {
      if (token.type === 'code_inline') token.attrSet('v-pre', '');
      if (token.type !== 'link_open') continue;
      const target = followLink(root, from, token.attrGet('href') ?? '');
      if (target.kind === 'page') token.attrSet('href', target.href);
      if (target.kind === 'folder') token.attrs = [['class', 'no-page']];
      if (target.kind === 'file') {
        const { href, isShown } = files.add(target.path);
        token.attrSet('href', href);
        token.attrSet(isShown ? 'target' : 'download', isShown ? '_self' : '');
      }
    }
  });
}

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Plugin } from 'vitepress';

/** The files other than pages that pages link to, such as C sources. The site serves a copy of each. */
export class LinkedFiles {
  private readonly contents = new Map<string, Buffer>();

  constructor(
    private readonly root: string,
    private readonly base: string,
  ) {}

  /** Gives the file's address in the site, and whether a browser can show it. */
  add(path: string): { readonly href: string; readonly isShown: boolean } {
    const bytes = readFileSync(join(this.root, path));
    const isImage = /\.(png|svg)$/.test(path);
    const isText = !isImage && !bytes.includes(0);
    // Hosts tell text by its extension, and some hide names that start with a dot.
    const name = `files/${path.replace(/(^|\/)\./g, '$1dot-')}${isText ? '.txt' : ''}`;
    this.contents.set(name, bytes);
    return { href: this.base + name, isShown: isImage || isText };
  }

  plugin(): Plugin {
    const { contents } = this;
    return {
      name: 'linked-files',
      configureServer({ middlewares, config }) {
        middlewares.use((request, response, next) => {
          const bytes = contents.get(request.url?.slice(config.base.length) ?? '');
          if (bytes) response.end(bytes);
          else next();
        });
      },
      generateBundle() {
        for (const [fileName, source] of contents) this.emitFile({ type: 'asset', fileName, source });
      },
    };
  }
}

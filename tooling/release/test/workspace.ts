import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('../../..', import.meta.url));
export const read = (...path) => readFileSync(join(...path), 'utf8');

export const workspace = ['packages', 'apps', 'tooling']
  .flatMap((group) => readdirSync(join(root, group)).map((name) => join(root, group, name)))
  .filter((folder) => existsSync(join(folder, 'package.json')))
  .map((folder) => ({ ...JSON.parse(read(folder, 'package.json')), folder }));

export const published = workspace.filter((manifest) => !manifest.private);
export const libraries = published.filter((manifest) => !manifest.bin);

/** Each specifier that a user can import code from, and its source. */
export const entryPoints = libraries.flatMap(({ name, exports, folder }) =>
  Object.entries(exports)
    .filter(([, conditions]) => typeof conditions === 'object')
    .map(([subpath, conditions]) => ({
      specifier: name + subpath.slice(1),
      source: join(folder, conditions['@drybpf/source']),
    })),
);

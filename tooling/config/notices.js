import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

/**
 * @param {string} folder an installed package
 * @returns {string}
 */
function noticeOf(folder) {
  const read = (/** @type {string} */ file) => readFileSync(join(folder, file), 'utf8').trim();
  const { name, version, license } = JSON.parse(read('package.json'));
  const texts = readdirSync(folder).filter((file) => /^(licen[cs]e|notice)/i.test(file));
  return `==== ${name} ${version} (${license})\n\n${texts.map(read).join('\n\n')}\n`;
}

/**
 * Writes the licences of the libraries in a bundle beside it, as they ask.
 * @type {import('esbuild').Plugin}
 */
export const notices = {
  name: 'notices',
  setup(build) {
    const { outdir } = build.initialOptions;
    build.onEnd(({ metafile }) => {
      const folders = Object.keys(metafile?.inputs ?? {}).flatMap(
        (path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? [],
      );
      mkdirSync(outdir, { recursive: true });
      writeFileSync(
        join(outdir, 'THIRD-PARTY-LICENSES'),
        [...new Set(folders)].map(noticeOf).sort().join('\n'),
      );
    });
  },
};

import { existsSync, readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';

/**
 * @typedef {{ name: string, dependencies?: object, devDependencies?: object, peerDependencies?: object }} Manifest
 * @typedef {{ folder: string, manifest: Manifest }} Package
 */

/**
 * @param {string} path
 * @returns {Package} the package that holds the file
 */
export function packageOf(path) {
  const folder = dirname(path);
  const manifest = join(folder, 'package.json');
  if (!existsSync(manifest) && folder !== path) return packageOf(folder);
  return { folder, manifest: JSON.parse(readFileSync(manifest, 'utf8')) };
}

/**
 * @param {string} importer
 * @param {string} specifier a relative one, which names a TypeScript file by its `.js` name
 * @returns {string}
 */
export function resolveRelative(importer, specifier) {
  const path = resolve(dirname(importer), specifier);
  return existsSync(path) ? path : path.replace(/\.js$/, '.ts');
}

/**
 * A rule's visitor that sees every import and re-export, static or not.
 * @param {(specifier: string, node: import('eslint').Rule.Node) => void} visit
 * @returns {import('eslint').Rule.RuleListener}
 */
export function onImport(visit) {
  return {
    'ImportDeclaration, ImportExpression, ExportAllDeclaration, ExportNamedDeclaration'(node) {
      if (typeof node.source?.value === 'string') visit(node.source.value, node);
    },
  };
}

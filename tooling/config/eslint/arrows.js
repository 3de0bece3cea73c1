import { isBuiltin } from 'node:module';
import { basename, dirname, relative, sep } from 'node:path';
import { onImport, packageOf, resolveRelative } from './imports.js';

/** @typedef {import('./imports.js').Package} Package */

const NODE_ONLY = 'Packages run in a browser: only src/node.ts and src/node/ may use Node.';

/**
 * @param {Package} owner
 * @param {string} path
 * @returns {string[]} the steps from the package's folder to the file
 */
const stepsTo = (owner, path) => relative(owner.folder, path).split(sep);

/**
 * @param {string[]} steps
 * @returns {boolean}
 */
const isNodeOnly = ([, first]) => first === 'node' || first === 'node.ts';

/**
 * @param {string[]} from
 * @param {string[]} to
 * @param {string[][]} layers
 * @returns {string | undefined}
 */
function checkLayers(from, to, layers) {
  if (layers.length === 0 || from.length === 2) return undefined;
  const depth = (/** @type {string[]} */ steps) => layers.findIndex((layer) => layer.includes(steps[1]));
  if (depth(from) === -1) return `Give ${from[1]}/ its place among the layers in eslint.config.js.`;
  if (depth(to) !== -1 && depth(to) <= depth(from)) return undefined;
  return `${from[1]}/ may use only the layers before it, and ${to[1]} is not one of them.`;
}

/**
 * @param {Package} owner
 * @param {string} specifier
 * @param {boolean} isLibrary
 * @returns {string | undefined}
 */
function checkDependency({ manifest }, specifier, isLibrary) {
  if (isBuiltin(specifier) || specifier.startsWith('#')) return undefined;
  const name = specifier.split('/', specifier.startsWith('@') ? 2 : 1).join('/');
  const declared = {
    ...manifest.dependencies,
    ...manifest.peerDependencies,
    // Apps are bundled, so they need nothing once they are installed.
    ...(isLibrary ? {} : manifest.devDependencies),
  };
  return name in declared ? undefined : `${name} is not among the dependencies of ${manifest.name}.`;
}

/**
 * Source imports only what its package.json declares, stays inside its package, keeps to the order of
 * that package's layers, and leaves Node to the `/node` subpath.
 * @type {import('eslint').Rule.RuleModule}
 */
export const arrows = {
  meta: {
    type: 'problem',
    schema: [{ type: 'object', additionalProperties: { type: 'array' } }],
  },
  create(context) {
    const owner = packageOf(context.filename);
    const from = stepsTo(owner, context.filename);
    const isLibrary = basename(dirname(owner.folder)) === 'packages';
    const isPortable = isLibrary && !isNodeOnly(from);
    const layers = context.options[0]?.[owner.manifest.name] ?? [];

    /**
     * @param {string} specifier
     * @returns {string | undefined}
     */
    function check(specifier) {
      if (!specifier.startsWith('.')) {
        if (isPortable && (isBuiltin(specifier) || specifier.endsWith('/node'))) return NODE_ONLY;
        return checkDependency(owner, specifier, isLibrary);
      }
      const to = stepsTo(owner, resolveRelative(context.filename, specifier));
      if (to[0] === '..') return 'Import another package by its name.';
      if (isPortable && isNodeOnly(to)) return NODE_ONLY;
      return checkLayers(from, to, layers);
    }

    return onImport((specifier, node) => {
      const message = check(specifier);
      if (message !== undefined) context.report({ node, message });
    });
  },
};

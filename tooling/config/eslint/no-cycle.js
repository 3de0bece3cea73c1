import { readFileSync, statSync } from 'node:fs';
import { basename } from 'node:path';
import ts from 'typescript';
import { onImport, resolveRelative } from './imports.js';

/** @type {Map<string, { changed: number, imports: string[] }>} */
const cache = new Map();

/**
 * @param {string} path
 * @returns {string[]} the files of its package that must be evaluated before it
 */
function importsOf(path) {
  const changed = statSync(path, { throwIfNoEntry: false })?.mtimeMs;
  if (changed === undefined) return [];
  const known = cache.get(path);
  if (known?.changed === changed) return known.imports;

  const { statements } = ts.createSourceFile(path, readFileSync(path, 'utf8'), ts.ScriptTarget.Latest);
  const imports = statements
    .filter((statement) => !statement.isTypeOnly && !statement.importClause?.isTypeOnly)
    .map((statement) => statement.moduleSpecifier?.text)
    .filter((specifier) => specifier?.startsWith('.'))
    .map((specifier) => resolveRelative(path, specifier));
  cache.set(path, { changed, imports });
  return imports;
}

/**
 * @param {string} from
 * @param {string} to
 * @param {Set<string>} seen
 * @returns {string[] | undefined}
 */
function findChain(from, to, seen) {
  if (from === to) return [to];
  if (seen.has(from)) return undefined;
  seen.add(from);
  for (const next of importsOf(from)) {
    const chain = findChain(next, to, seen);
    if (chain) return [from, ...chain];
  }
  return undefined;
}

/**
 * No file of a package imports itself through others. Imports of types alone vanish in the build, so
 * they do not count; turbo refuses a cycle between packages.
 * @type {import('eslint').Rule.RuleModule}
 */
export const noCycle = {
  meta: { type: 'problem', schema: [] },
  create(context) {
    const seen = new Set();
    return onImport((specifier, node) => {
      if (!specifier.startsWith('.') || (node.importKind ?? node.exportKind) === 'type') return;
      const chain = findChain(resolveRelative(context.filename, specifier), context.filename, seen);
      if (!chain) return;
      const names = [context.filename, ...chain].map((path) => basename(path));
      context.report({ node, message: `Import cycle: ${names.join(' -> ')}.` });
    });
  },
};

import { readdirSync, readFileSync } from 'node:fs';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { REFUSALS } from '../src/diagnose/refusals.js';
import { ALL_RULES, RULES } from '../src/diagnose/rules/index.js';

const packages = new URL('../../', import.meta.url);
const REJECTING = ['verifier', 'program-types', 'helpers', 'kfuncs', 'iterators', 'struct-ops', 'testmod'];
const KEBAB = /^[a-z]+(-[a-z0-9]+)+$/;
/** Words of the same shape that name something else: kinds of model, roles, sections and so on. */
const NOT_CODES = new Set(
  `async-callback attach-points helper-set kernel-objects kfunc-argument kfunc-set map-type non-preemptible
   preempt-disable preempt-enable program-type rcu-lock rcu-unlock read-only sign-extending socket-fields
   spin-lock struct-ops tracing-base write-for-all`.split(/\s+/),
);
/** What stands before a code that is written as `${code}-missing`. */
const PREFIXES = ['spin-lock', 'timer'];

function codesIn(node) {
  if (ts.isImportDeclaration(node) || ts.isExportDeclaration(node)) return [];
  if (ts.isTemplateExpression(node) && node.getText().startsWith('`${code}-'))
    return PREFIXES.map((prefix) => prefix + node.templateSpans[0].literal.text);
  if (ts.isStringLiteral(node)) {
    const isRejected = ts.isCallExpression(node.parent) && /\.reject$/.test(node.parent.expression.getText());
    const isCode = KEBAB.test(node.text) || (isRejected && node.parent.arguments[0] === node);
    return isCode && !NOT_CODES.has(node.text) ? [node.text] : [];
  }
  const found = [];
  ts.forEachChild(node, (child) => void found.push(...codesIn(child)));
  return found;
}

function codesOf(name) {
  const folder = new URL(`${name}/src/`, packages);
  return readdirSync(folder, { recursive: true })
    .filter((file) => file.endsWith('.ts'))
    .flatMap((file) =>
      codesIn(
        ts.createSourceFile(file, readFileSync(new URL(file, folder), 'utf8'), ts.ScriptTarget.Latest, true),
      ),
    );
}

test('each rejection code in the sources has one rule, and each rule a code', () => {
  const codes = new Set(REJECTING.flatMap(codesOf));
  expect([...codes].filter((code) => !RULES.has(code))).toEqual([]);
  expect(ALL_RULES.flatMap(({ covers }) => covers).sort()).toEqual([...codes].sort());
});

test("each of the loader's refusals has a rule", () => {
  const errors = readFileSync(new URL('loader/src/api/errors.ts', packages), 'utf8');
  const codes = /type RefusalCode =([^;]*)/.exec(errors)[1].match(/[a-z-]{2,}/g);
  expect(Object.keys(REFUSALS).sort()).toEqual(codes.sort());
});

import type { Rule } from '../rule.js';
import { ARGUMENT_RULES } from './arguments.js';
import { BOUNDS_RULES } from './bounds.js';
import { CALL_RULES } from './calls.js';
import { NEWER_RULES } from './newer.js';
import { OBJECT_RULES } from './objects.js';
import { POINTER_RULES } from './pointers.js';
import { PROGRAM_RULES } from './program.js';
import { RESOURCE_RULES } from './resources.js';
import { STRUCTURE_RULES } from './structure.js';

export const ALL_RULES: readonly Rule[] = [
  ...POINTER_RULES,
  ...BOUNDS_RULES,
  ...ARGUMENT_RULES,
  ...CALL_RULES,
  ...RESOURCE_RULES,
  ...OBJECT_RULES,
  ...STRUCTURE_RULES,
  ...PROGRAM_RULES,
  ...NEWER_RULES,
];

/** By the verifier's code. */
export const RULES: ReadonlyMap<string, Rule> = new Map(
  ALL_RULES.flatMap((rule) => rule.covers.map((code) => [code, rule] as const)),
);

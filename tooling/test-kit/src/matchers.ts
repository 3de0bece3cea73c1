import type { ProgramReport } from '@drybpf/linux';
import { Errno, type ErrnoName } from '@drybpf/uapi';
import type { VerifierResult } from '@drybpf/verifier';
import { expect } from 'vitest';

type Result = VerifierResult | ProgramReport;

/** A rejection: text that its log has, or any of that, its code and its error number. */
export type Expected = string | RegExp | ExpectedRejection;

interface ExpectedRejection {
  readonly message?: string | RegExp;
  readonly code?: string;
  readonly errno?: ErrnoName;
}

declare module 'vitest' {
  interface Matchers<T> {
    toBeAccepted(): T;
    toBeRejected(expected?: Expected): T;
  }
}

/** The log or, for a program that the loader refused, its reason. */
function textOf(result: Result): string {
  return 'refusal' in result ? result.refusal.message : result.log;
}

function codeOf(result: Result): string | undefined {
  if ('refusal' in result) return result.refusal.code;
  return result.verdict === 'failure' ? result.rejection.code : undefined;
}

function describe(result: Result): string {
  if (result.verdict === 'unsupported') return `it needs ${result.feature}, which is unsupported`;
  const outcome =
    result.verdict === 'success' ? 'accepted' : `rejected (${codeOf(result) ?? ''}, errno ${result.errno})`;
  return `it was ${outcome}:\n${textOf(result)}`;
}

function isRejected(result: Result, { message = '', code, errno }: ExpectedRejection): boolean {
  return (
    result.verdict === 'failure' &&
    (typeof message === 'string' ? textOf(result).includes(message) : message.test(textOf(result))) &&
    (code === undefined || code === codeOf(result)) &&
    (errno === undefined || Errno[errno] === result.errno)
  );
}

export function addMatchers(): void {
  expect.extend({
    toBeAccepted(result: Result) {
      const wish = this.isNot ? 'not to be accepted' : 'to be accepted';
      return {
        pass: result.verdict === 'success',
        message: () => `expected the program ${wish}, but ${describe(result)}`,
      };
    },
    toBeRejected(result: Result, expected: Expected = {}) {
      const rejection =
        typeof expected === 'string' || expected instanceof RegExp ? { message: expected } : expected;
      const wish = `${this.isNot ? 'not ' : ''}to be rejected with ${this.utils.stringify(expected)}`;
      return {
        pass: isRejected(result, rejection),
        message: () => `expected the program ${wish}, but ${describe(result)}`,
      };
    },
  });
}

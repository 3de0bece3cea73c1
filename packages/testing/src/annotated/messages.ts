import { compilePosixRegex, escapeRegex } from './posix-regex.js';

/** The kernel's loader has no room for more, and a test must not pass here only. */
const MAX_EXPRESSION = 254;

/** Text that a log must have. */
export interface Message {
  readonly pattern: string;
  readonly isRegex: boolean;
  /** Where the first match ends. */
  readonly findEnd: (text: string) => number | undefined;
}

/** Plain text, with a regular expression between each `{{` and `}}`. Throws a `SyntaxError`. */
export function parseMessage(pattern: string): Message {
  if (!pattern.includes('{{')) {
    const findEnd = (text: string): number | undefined => {
      const start = text.indexOf(pattern);
      return start === -1 ? undefined : start + pattern.length;
    };
    return { pattern, isRegex: false, findEnd };
  }
  const parts = pattern.split(/\{\{(.*?)\}\}/s);
  if (parts[parts.length - 1].includes('{{')) throw new SyntaxError("'{{' has no closing '}}'");
  const expression = parts.map((part, index) => (index % 2 ? part : escapeRegex(part))).join('');
  if (expression.length > MAX_EXPRESSION)
    throw new SyntaxError(`the regular expression is longer than ${MAX_EXPRESSION} characters`);
  return { pattern, isRegex: true, findEnd: compilePosixRegex(expression) };
}

function describe(status: string, { pattern, isRegex }: Message): string {
  return `${status.padEnd(10)} ${isRegex ? ' REGEX' : 'SUBSTR'}: '${pattern}'\n`;
}

/** Looks for each message after the one before. If one is missing, lists those that were looked for. */
export function findMissing(log: string, messages: readonly Message[]): string | undefined {
  let rest = log;
  let matched = '';
  for (const message of messages) {
    const end = message.findEnd(rest);
    if (end === undefined) return matched + describe('EXPECTED', message);
    matched += describe('MATCHED', message);
    rest = rest.slice(end);
  }
  return undefined;
}

import { SIZE_BITS, spelledAs } from '../syntax.js';
import { refuse, type Scope } from './statement.js';

const DIGITS = String.raw`(?:0[xX][0-9a-fA-F]+|\d+)`;
export const NAME = String.raw`[A-Za-z_.$][\w.$]*`;

const PLACEHOLDERS: Readonly<Record<string, string>> = {
  REG: String.raw`([rw]\d+)`,
  R64: String.raw`(r\d+)`,
  NUM: `([-+]?${DIGITS})`,
  OFF: `((?:[-+] ?-?${DIGITS})?)`,
  BITS: '(8|16|32|64)',
  NAME: `(${NAME})`,
  TARGET: `((?:pc ?)?[-+] ?${DIGITS}|${NAME})`,
};

/** A whole-statement pattern. A space is optional white space, and each placeholder captures an operand. */
export function syntax(template: string): RegExp {
  const source = template
    .replaceAll(' ', ' ?')
    .replace(/REG|R64|NUM|OFF|BITS|NAME|TARGET/g, (name) => PLACEHOLDERS[name]);
  return new RegExp(`^${source}$`);
}

/** Numbers above 10 are allowed as far as they can be encoded, so that invalid programs can be written too. */
export function register(text: string): number {
  const number = Number(text.slice(1));
  return number <= 15 ? number : refuse(`there is no register ${text}`);
}

export function sameWidth(first: string, second: string): void {
  if (first.at(0) !== second.at(0)) refuse(`${first} and ${second} differ in width`);
}

export function sameRegister(first: string, second: string): void {
  if (register(first) !== register(second)) refuse(`${first} and ${second} must be the same register`);
}

export function integer(text: string): bigint {
  const magnitude = BigInt(text.replace(/^[-+ ]+/, ''));
  const isNegative = text.split('-').length === 2;
  return isNegative ? -magnitude : magnitude;
}

/** Whether a value can be written in so many bits, as either a signed or an unsigned number. */
export function fits(value: bigint, bits: number): boolean {
  return BigInt.asIntN(bits, value) === value || BigInt.asUintN(bits, value) === value;
}

export function immediate(text: string): number {
  const value = integer(text);
  return fits(value, 32) ? Number(BigInt.asIntN(32, value)) : refuse(`${text} does not fit in 32 bits`);
}

function signedField(value: bigint, bits: number, what: string): number {
  return BigInt.asIntN(bits, value) === value
    ? Number(value)
    : refuse(`${what} ${value} does not fit in ${bits} bits`);
}

export function offset(text: string): number {
  return signedField(integer(text), 16, 'the offset');
}

export function size(bits: string): number {
  return spelledAs(SIZE_BITS, bits) ?? refuse(`there is no ${bits}-bit access`);
}

/** The distance to a label, or one written out as `pc+3` or `+3`. */
export function distance(target: string, bits: 16 | 32, scope: Scope): number {
  const value = /[-+]/.test(target)
    ? integer(target.replace('pc', ''))
    : BigInt(scope.distanceTo(target) ?? refuse(`there is no label '${target}'`));
  return signedField(value, bits, 'the distance');
}

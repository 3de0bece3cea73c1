import { AREA } from './case.js';
import { memory, SCALARS, type Scope, type Writer } from './writer.js';

const COMMON = ['+=', '+=', '-=', '*=', '&=', '&=', '|=', '^='];
const SHIFTS = ['<<=', '>>=', 's>>='];
const DIVISIONS = ['/=', '%=', 's/=', 's%='];

export function arithmetic(writer: Writer, scope: Scope): void {
  const { random } = writer;
  const width = writer.width();
  const target = `${width}${writer.target(scope)}`;
  const operators = random.weighted([
    [10, COMMON],
    [4, SHIFTS],
    [1, DIVISIONS],
  ]);
  let operand = writer.operand(width);
  if (!operand.startsWith(width) && !writer.dares()) {
    if (operators === SHIFTS)
      operand = String(random.pick([1, 2, 8, 31, 32, 63, random.below(64)]) % (width === 'r' ? 64 : 32));
    if (operators === DIVISIONS && operand === '0') operand = '-1';
  }
  writer.emit(`${target} ${random.pick(operators)} ${operand}`);
}

export function conversion(writer: Writer, scope: Scope): void {
  const { random } = writer;
  const [from, to] = [writer.source(), writer.target(scope)];
  const width = writer.width();
  writer.emit(
    random.weighted([
      [3, `r${to} = (s${random.pick([8, 16, 32])})r${from}`],
      [2, `w${to} = (s${random.pick([8, 16])})w${from}`],
      [1, `${width}${to} = -${width}${to}`],
      [1, `r${to} = ${random.pick(['be', 'le', 'bswap'])}${random.pick([16, 32, 64])} r${to}`],
    ]),
  );
}

/** A copy, perhaps plus a constant: what is learned of either is learned of both. */
export function copy(writer: Writer, scope: Scope): void {
  const [from, to] = [writer.source(), writer.target(scope)];
  const width = writer.width();
  writer.emit(`${width}${to} = ${width}${from}`);
  if (writer.random.chance(0.35)) writer.emit(`${writer.width()}${to} += ${writer.immediate()}`);
}

export function assignConstant(writer: Writer, scope: Scope): void {
  const to = writer.target(scope);
  const isWide = writer.random.chance(0.3);
  writer.emit(isWide ? `r${to} = ${writer.constant()} ll` : `${writer.width()}${to} = ${writer.immediate()}`);
}

/** Gives each register a first value: a constant, a copy of one that has a value, or what a run will choose. */
export function initialise(writer: Writer, registers: readonly number[]): void {
  const { random } = writer;
  const ready = SCALARS.filter((register) => !registers.includes(register));
  writer.emit('r1 = map[input][0]+0');
  for (const register of registers) {
    const size = writer.size();
    const sign = size < 8 && random.chance(0.3) ? 's' : 'u';
    const input = memory(size, 1, 8 * random.below(AREA / 8), sign);
    const copied = ready.length > 0 ? `r${random.pick(ready)}` : input;
    writer.emit(`r${register} = ${random.pick([input, input, input, copied, String(writer.immediate())])}`);
    ready.push(register);
  }
}

import { initialise } from './arithmetic.js';
import { memory, Place, type Scope, type Writer } from './writer.js';

const COMPARISONS = ['==', '!=', '>', '>=', '<', '<=', 's>', 's>=', 's<', 's<=', '&'];

export function jumpIf(writer: Writer, label: string): void {
  const width = writer.width();
  const comparison = writer.random.pick(COMPARISONS);
  writer.emit(`if ${width}${writer.source()} ${comparison} ${writer.operand(width)} goto ${label}`);
}

export function leaveIf(writer: Writer, scope: Scope): void {
  jumpIf(writer, scope.leave);
}

export function branch(writer: Writer, scope: Scope): void {
  const inner = { ...scope, depth: scope.depth + 1 };
  const [otherwise, end] = [writer.label(), writer.label()];
  jumpIf(writer, otherwise);
  if (writer.random.chance(0.2)) jumpIf(writer, otherwise);
  writer.block(inner, 3, 0);
  const hasElse = writer.random.chance(0.4);
  if (hasElse) writer.emit(`${writer.random.chance(0.1) ? 'gotol' : 'goto'} ${end}`);
  writer.emit(`${otherwise}:`);
  if (!hasElse) return;
  writer.block(inner, 2);
  writer.emit(`${end}:`);
}

/** Counts in a register that calls preserve or, when none is left, on the stack. */
export function boundedLoop(writer: Writer, scope: Scope): void {
  const { random } = writer;
  const [head, leave] = [writer.label(), writer.label()];
  const counter = random.pick([7, 8]);
  const turns = random.between(2, 5);
  const width = writer.width();
  const inner = { ...scope, depth: scope.depth + 1, leave };
  if (scope.writable.includes(counter) && random.chance(0.7)) {
    const goesUp = random.chance(0.6);
    writer.emit(
      goesUp && random.chance(0.3) ? `r${counter} &= 1` : `r${counter} = ${goesUp ? 0 : turns}`,
      `${head}:`,
    );
    writer.block({ ...inner, writable: scope.writable.filter((register) => register !== counter) }, 3);
    const test = goesUp
      ? `${random.pick(['<', 's<', '<='])} ${turns}`
      : `${random.pick(['!=', 's>', '>'])} 0`;
    writer.emit(`${width}${counter} ${goesUp ? '+=' : '-='} 1`, `if ${width}${counter} ${test} goto ${head}`);
  } else {
    const slot = memory(random.pick([4, 8]), 10, Place.firstLoop - 8 * scope.depth);
    writer.emit(`${slot} = 0`, `${head}:`);
    writer.block(inner, 3);
    writer.emit(`r1 = ${slot}`, `${width}1 += 1`, `${slot} = r1`, `if r1 < ${turns} goto ${head}`);
  }
  writer.emit(`${leave}:`);
}

export function mayGotoLoop(writer: Writer, scope: Scope): void {
  const [head, leave] = [writer.label(), writer.label()];
  writer.emit(`${head}:`, `may_goto ${leave}`);
  writer.block({ ...scope, depth: scope.depth + 1, leave }, 3);
  if (writer.random.chance(0.7)) jumpIf(writer, head);
  else writer.emit(`goto ${head}`);
  writer.emit(`${leave}:`);
}

export function iteratorLoop(writer: Writer, scope: Scope): void {
  const [head, leave] = [writer.label(), writer.label()];
  const iterator = ['r1 = r10', `r1 += ${Place.firstLoop - 8 * scope.depth}`];
  writer.emit(...iterator, 'r2 = 0', `r3 = ${writer.random.below(5)}`, 'call bpf_iter_num_new');
  writer.emit(
    `${head}:`,
    ...iterator,
    'call bpf_iter_num_next',
    `if r0 == 0 goto ${leave}`,
    `r0 = ${memory(4, 0, 0)}`,
  );
  initialise(writer, [3, 4, 5]);
  writer.block({ ...scope, depth: scope.depth + 1, leave }, 4);
  writer.emit(`goto ${head}`, `${leave}:`, ...iterator, 'call bpf_iter_num_destroy');
  initialise(writer, [0, 3, 4, 5]);
}

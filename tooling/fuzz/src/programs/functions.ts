import { initialise } from './arithmetic.js';
import { AREA } from './case.js';
import { memory, SCALARS, type Scope, type Writer } from './writer.js';

export function pointToArea(writer: Writer, register: number): void {
  if (writer.random.chance(0.6)) writer.emit(`r${register} = r10`, `r${register} += ${-AREA}`);
  else writer.emit(`r${register} = map[input][0]+0`);
}

/** What follows a function's prologue, up to the label where it ends. */
export function functionBody(writer: Writer, depth: number, statements: number): void {
  const { random, rights } = writer;
  for (let offset = -8; offset >= -AREA; offset -= 8) {
    if (rights.leaks ? random.chance(0.5) : random.chance(0.1) && writer.dares()) continue;
    writer.emit(`${memory(8, 10, offset)} = ${writer.operand('r')}`);
  }
  const leave = writer.label();
  writer.block({ writable: SCALARS, depth, leave, hasContext: depth === 0, isBusy: false }, statements);
  writer.emit(`${leave}:`);
}

export function callHelper(writer: Writer): void {
  writer.emit(
    `call ${writer.random.pick(['bpf_get_prandom_u32', 'bpf_get_prandom_u32', 'bpf_ktime_get_ns'])}`,
  );
  initialise(writer, [3, 4, 5]);
}

/** A static function gets an area of its caller's and four scalars; a global one only scalars. */
export function callFunction(writer: Writer, scope: Scope): void {
  const isGlobal = writer.random.chance(0.2);
  const name = writer.label(isGlobal ? 'global' : 'function');
  const call = (): void => {
    if (isGlobal) writer.emit(`r1 = r${writer.source()}`);
    else if (writer.random.chance(0.3)) writer.emit('r1 = r9');
    else pointToArea(writer, 1);
    writer.emit(`r2 = r${writer.source()}`, `call ${name}`);
    initialise(writer, [3, 4, 5]);
  };
  call();
  if (writer.random.chance(0.25)) call();
  writer.pending.push(() => {
    writer.emit(`${name}:`, 'r6 = r2');
    if (isGlobal) pointToArea(writer, 9);
    else writer.emit('r9 = r1');
    initialise(writer, isGlobal ? [0, 5, 7, 8] : [0, 7, 8]);
    functionBody(writer, scope.depth + 1, 4);
    writer.emit(`r0 = r${writer.source()}`, 'exit');
  });
}

export function callLoop(writer: Writer, scope: Scope): void {
  const { random } = writer;
  const name = writer.label('callback');
  writer.emit(
    ...(random.chance(0.7) ? [`r1 = ${random.below(5)}`] : [`r1 = r${writer.source()}`, 'r1 &= 3']),
  );
  writer.emit('r3 = r10', `r3 += ${-AREA}`);
  writer.emit(`r2 = subprog[${name}]`, 'r4 = 0', 'call bpf_loop');
  initialise(writer, [3, 4, 5]);
  writer.pending.push(() => {
    writer.emit(`${name}:`, 'r6 = r1', 'r9 = r2');
    initialise(writer, [0, 3, 4, 5, 7, 8]);
    functionBody(writer, scope.depth + 1, 4);
    if (!writer.dares()) writer.emit(random.pick(['r0 = 0', 'r0 = 0', 'r0 = 1', 'r0 &= 1']));
    writer.emit('exit');
  });
}

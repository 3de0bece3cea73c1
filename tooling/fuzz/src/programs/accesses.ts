import { initialise } from './arithmetic.js';
import { AREA } from './case.js';
import { memory, Place, type Scope, type Writer } from './writer.js';

function atomic(writer: Writer, scope: Scope, size: number, place: string): string {
  const { random } = writer;
  const value = `r${writer.target(scope)}`;
  const name = size === 8 ? 'atomic64' : 'atomic';
  const address = place.slice(1).replace(/\((r\d+) ([+-]) /, '($1 $2');
  return random.pick([
    `lock ${place} ${random.pick(['+=', '&=', '|=', '^='])} ${value}`,
    `${value} = ${name}_fetch_${random.pick(['add', 'and', 'or', 'xor'])}(${address}, ${value})`,
    `${value} = ${name}_xchg(${address}, ${value})`,
    `r0 = ${name}_cmpxchg(${address}, r0, ${value})`,
  ]);
}

interface Transfer {
  readonly base: number;
  readonly offset: number;
  readonly size: number;
  readonly allows?: 'loads' | 'loads and stores';
}

function transfer(writer: Writer, scope: Scope, { base, offset, size, allows }: Transfer): void {
  const { random } = writer;
  const place = memory(size, base, offset);
  const limit = writer.dares() ? undefined : allows;
  if (limit === 'loads' || random.chance(0.48)) {
    const sign = size < 8 && random.chance(0.25) ? 's' : 'u';
    writer.emit(`r${writer.target(scope)} = ${memory(size, base, offset, sign)}`);
  } else if (!limit && size >= 4 && random.chance(0.2)) writer.emit(atomic(writer, scope, size, place));
  else
    writer.emit(
      `${place} = ${random.chance(0.7) ? `r${writer.source()}` : random.pick([0n, writer.immediate()])}`,
    );
}

/** A spill or a fill, most often at the start of a slot, where the verifier tracks the value. */
export function stackSlot(writer: Writer, scope: Scope): void {
  const { random } = writer;
  const size = writer.size();
  const within = random.chance(0.75) ? 0 : size * random.below(8 / size);
  const slot = random.pick([1, 1, 1, 2, 2, 3, 4]);
  transfer(writer, scope, { base: 10, offset: within - 8 * slot, size });
}

export function spillPointer(writer: Writer, scope: Scope): void {
  const slot = memory(8, 10, writer.dares() ? -8 : Place.pointer);
  writer.emit(`${slot} = r9`);
  writer.block({ ...scope, depth: scope.depth + 1 }, 2, 0);
  writer.emit(`r9 = ${slot}`);
}

/** Bounds a register to 0..most in one of many ways, and gives it. Where it is outside, control goes to `skip`. */
function boundedIndex(writer: Writer, scope: Scope, most: number, skip: string): number {
  const index = writer.target(scope);
  const [r, w] = [`r${index}`, `w${index}`];
  const limit = writer.dares() ? most + writer.random.pick([1, 8]) : most;
  const mask = 2 ** Math.floor(Math.log2(limit + 1)) - 1;
  const safe = [
    [`${r} &= ${mask}`],
    [`${w} &= ${mask}`],
    [`if ${r} > ${limit} goto ${skip}`],
    [`if ${r} s< 0 goto ${skip}`, `if ${r} s> ${limit} goto ${skip}`],
    [`${w} = ${w}`, `if ${w} >= ${limit + 1} goto ${skip}`],
    [`r2 = ${r}`, `if r2 > ${limit} goto ${skip}`],
    [`r2 = ${limit}`, `if r2 < ${r} goto ${skip}`],
    [`${memory(8, 10, -8)} = ${r}`, `if ${r} > ${limit} goto ${skip}`, `${r} = ${memory(8, 10, -8)}`],
    [`${r} &= 255`, `r2 = ${r}`, 'r2 += 4', `if r2 > ${limit + 4} goto ${skip}`],
    [`${r} = (s8)${r}`, `if ${w} s< 0 goto ${skip}`, `if ${r} > ${limit} goto ${skip}`],
  ];
  const unsafe = [
    [],
    [],
    [`if ${w} > ${limit} goto ${skip}`],
    [`if ${r} s> ${limit} goto ${skip}`],
    [`${r} %= ${limit + 1}`],
  ];
  writer.emit(...writer.random.pick(writer.dares() ? unsafe : safe));
  return index;
}

/** Other statements come between a check and what relies on it, so that states are pruned there. */
function interlude(writer: Writer, scope: Scope, kept?: number): void {
  const writable = scope.writable.filter((register) => register !== kept || writer.dares());
  if (writer.random.chance(0.4))
    writer.block({ ...scope, writable, depth: scope.depth + 1, isBusy: true }, 2);
}

/** Moves r1 on by a variable number of `size` bytes, within half of an area. */
function advance(writer: Writer, scope: Scope, size: number, skip: string): void {
  const index = boundedIndex(writer, scope, AREA / 2 / size - 1, skip);
  interlude(writer, scope, index);
  writer.emit(`r2 = r${index}`);
  if (size > 1) writer.emit(writer.random.chance(0.7) ? `r2 <<= ${Math.log2(size)}` : `r2 *= ${size}`);
  writer.emit(...(writer.random.chance(0.8) ? ['r1 += r2'] : ['r2 += r1', 'r1 = r2']));
}

function lookUp(writer: Writer, skip: string): void {
  const key = memory(4, 10, Place.key);
  writer.emit(`${key} = ${writer.random.pick(['0', '0', '1', `r${writer.source()}`])}`);
  writer.emit('r2 = r10', `r2 += ${Place.key}`, 'r1 = map[table]', 'call bpf_map_lookup_elem', 'r2 = r0');
  initialise(writer, [0, 3, 4, 5]);
  writer.emit('r1 = r2');
  if (!writer.dares()) writer.emit(`if ${writer.random.pick(['r1', 'r2'])} == 0 goto ${skip}`);
}

/** An access to the stack or a map's value, at a fixed or a variable offset. */
export function areaAccess(writer: Writer, scope: Scope): void {
  const { random, rights } = writer;
  const skip = writer.label();
  const size = writer.size();
  const area = random.pick(['stack', 'stack', 'r9', 'r9', 'input', 'constants', 'table']);
  if (area === 'table') lookUp(writer, skip);
  else if (area === 'stack') writer.emit('r1 = r10', `r1 += ${-AREA}`);
  else writer.emit(area === 'r9' ? 'r1 = r9' : `r1 = map[${area}][0]+0`);

  const mayVary = rights.leaks || (area !== 'stack' && area !== 'r9') || writer.dares();
  const varies = mayVary && random.chance(0.65);
  if (varies) advance(writer, scope, size, skip);
  interlude(writer, scope);
  const offset = writer.dares()
    ? random.between(-8, AREA)
    : size * random.below((varies ? AREA / 2 : AREA) / size);
  if (area !== 'constants' && random.chance(0.12)) fillByHelper(writer, offset, size);
  else transfer(writer, scope, { base: 1, offset, size, allows: area === 'constants' ? 'loads' : undefined });
  writer.emit(`${skip}:`);
}

function fillByHelper(writer: Writer, offset: number, size: number): void {
  if (!writer.rights.leaks) return;
  writer.emit(`r1 += ${offset}`);
  writer.emit(
    ...(writer.random.chance(0.5) ? [`r2 = ${size}`] : [`r2 = r${writer.source()}`, `r2 &= ${size}`]),
  );
  writer.emit('r3 = map[input][0]+0', 'call bpf_probe_read_kernel');
  initialise(writer, [3, 4, 5]);
}

/** Of an XDP program: proves that some bytes are in the packet, then uses them. */
export function packetAccess(writer: Writer, scope: Scope): void {
  const { random } = writer;
  const [skip, inside] = [writer.label(), writer.label()];
  const size = writer.size();
  const context = memory(8, 10, Place.context);
  writer.emit(`r1 = ${context}`, `r1 = ${memory(4, 1, 0)}`);
  if (random.chance(0.5)) advance(writer, scope, random.pick([1, size]), skip);
  const length = size + random.below(24);
  writer.emit(`r2 = ${context}`, `r2 = ${memory(4, 2, 4)}`, `r1 += ${length}`);
  const [beyond, within] = random.pick([
    ['r1 > r2', 'r1 <= r2'],
    ['r2 < r1', 'r2 >= r1'],
    ['r1 >= r2', 'r1 < r2'],
    ['r2 <= r1', 'r2 > r1'],
  ]);
  if (random.chance(0.5)) writer.emit(`if ${beyond} goto ${skip}`);
  else writer.emit(`if ${within} goto ${inside}`, `goto ${skip}`, `${inside}:`);
  interlude(writer, scope);
  const offset = writer.dares() ? random.between(-size - 1, 2 - size) : -random.between(size, length);
  transfer(writer, scope, { base: 1, offset, size, allows: 'loads and stores' });
  writer.emit(`${skip}:`);
}

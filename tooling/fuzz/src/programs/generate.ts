import { type Capability, ProgramFlag } from '@drybpf/uapi';
import type { Random, Weighted } from '../random.js';
import { areaAccess, packetAccess, spillPointer, stackSlot } from './accesses.js';
import { arithmetic, assignConstant, conversion, copy, initialise } from './arithmetic.js';
import { boundedLoop, branch, iteratorLoop, leaveIf, mayGotoLoop } from './branches.js';
import type { Case } from './case.js';
import { callFunction, callHelper, callLoop, functionBody, pointToArea } from './functions.js';
import { memory, Place, type Rights, SCALARS, type Scope, type Statement, Writer } from './writer.js';

const MAX_DEPTH = 3;

type Condition = (scope: Scope, rights: Rights) => boolean;

const always: Condition = () => true;
const nests: Condition = ({ depth }) => depth < MAX_DEPTH;
const usesScratch: Condition = ({ depth, isBusy }) => depth <= MAX_DEPTH && !isBusy;
const loops: Condition = ({ depth, isBusy }, rights) => depth < MAX_DEPTH - 1 && !isBusy && rights.loops;

const STATEMENTS: readonly (readonly [weight: number, Statement, Condition])[] = [
  [20, arithmetic, always],
  [5, conversion, always],
  [8, copy, always],
  [5, assignConstant, always],
  [16, stackSlot, always],
  [6, leaveIf, always],
  [14, branch, nests],
  [1, spillPointer, nests],
  [10, areaAccess, usesScratch],
  [1, callHelper, usesScratch],
  [4, packetAccess, (scope, rights) => usesScratch(scope, rights) && scope.hasContext && rights.packet],
  [3, boundedLoop, loops],
  [2, mayGotoLoop, loops],
  [2, iteratorLoop, loops],
  [2, callLoop, loops],
  [3, callFunction, loops],
];

const LOADERS: Weighted<readonly Capability[] | undefined> = [
  [15, undefined],
  [2, ['bpf', 'net_admin']],
  [3, []],
];

/** Breaks the conventions that statements keep: drops a line, repeats one elsewhere, or changes a register. */
function disturb(random: Random, lines: string[]): void {
  const at = random.below(lines.length);
  const line = lines[at];
  if (line.endsWith(':') || line.includes('cmpxchg')) return;
  const old = random.pick(line.match(/(?<=\b[rw])\d+\b/g) ?? ['0']);
  const other = random.pick([1, 2, 9, random.below(11)]);
  const changed = line.replace(new RegExp(`\\b([rw])${old}\\b`, 'g'), `$1${other}`);
  lines.splice(
    at,
    1,
    ...random.pick([[], [changed], [changed], [line, random.pick(lines).replace(/.*:$/, line)]]),
  );
}

export function generateCase(random: Random): Case {
  const capabilities = random.weighted(LOADERS);
  const rights = { loops: capabilities?.length !== 0, leaks: !capabilities, packet: !capabilities };
  // Each program has a mix of its own, so that some dwell on a few features.
  const mix = STATEMENTS.map(([weight]) => weight * random.pick([0.05, 1, 1, 3]));
  const writer = new Writer(random, rights, (_, scope) => {
    const choices = STATEMENTS.map(
      ([, statement, isAllowed], index) => [isAllowed(scope, rights) ? mix[index] : 0, statement] as const,
    );
    random.weighted(choices)(writer, scope);
  });

  if (rights.packet) writer.emit(`${memory(8, 10, Place.context)} = r1`);
  pointToArea(writer, 9);
  initialise(writer, SCALARS);
  functionBody(writer, 0, random.pick([8, 16, 24]));
  writer.emit('exit');
  for (const write of writer.pending) write();
  while (random.chance(0.3)) disturb(random, writer.lines);

  const flags =
    (random.chance(0.3) ? ProgramFlag.testStateFrequency : 0) |
    (random.chance(0.1) ? ProgramFlag.testRegisterInvariants : 0);
  return {
    type: rights.loops ? 'xdp' : 'socket_filter',
    capabilities,
    flags,
    source: writer.lines.join('\n'),
  };
}

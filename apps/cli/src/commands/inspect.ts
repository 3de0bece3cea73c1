import { isInputError } from '@drybpf/common/errors';
import { Exit } from '@drybpf/common/exit';
import { listInputs } from '@drybpf/common/inputs';
import type { Io } from '@drybpf/common/io';
import { describeProblem, labelOf, objectsOf } from '@drybpf/common/objects';
import type { BpfObject } from '@drybpf/loader';
import { escapeName } from '@drybpf/stats/text';
import { disassemble } from '../print/disassembly.js';
import { describeType, nameOfType, summariseTypes, type TypeSummary } from '../print/types.js';

export interface InspectOptions {
  readonly disassemble?: boolean;
  readonly program?: readonly string[];
  readonly types?: boolean;
  readonly json?: boolean;
}

type Table = readonly Readonly<Record<string, string | number | undefined>>[];

interface Listing {
  readonly license: string;
  readonly byte_order: string;
  readonly notes: BpfObject['notes'];
  readonly programs: Table;
  readonly subprograms: Table;
  readonly maps: Table;
  readonly variables: Table;
  readonly types: readonly TypeSummary[];
  readonly disassembly?: readonly { name: string; section: string; lines: readonly string[] }[];
}

function list(object: BpfObject, options: InspectOptions): Listing {
  const typeName = (id: number): string | undefined =>
    id && object.types ? nameOfType(object.types, id) : undefined;
  const functions = [...object.programs, ...object.subprograms].filter(
    ({ name }) => options.program?.includes(name) ?? true,
  );
  return {
    license: object.license,
    byte_order: object.bigEndian ? 'big-endian' : 'little-endian',
    notes: object.notes,
    programs: object.programs.map(({ name, section, type, attachType, instructions }) => ({
      name,
      section,
      type,
      attach_type: attachType,
      insns: instructions.length,
    })),
    subprograms: object.subprograms.map(({ name, instructions }) => ({ name, insns: instructions.length })),
    maps: object.maps.map((map) => ({
      name: map.name,
      type: map.type,
      key: typeName(map.keyTypeId),
      key_size: map.keySize,
      value: typeName(map.valueTypeId),
      value_size: map.valueSize,
      max_entries: map.maxEntries,
      map_flags: map.flags,
    })),
    variables: object.variables.map(({ name, map, offset, size, typeId }) => ({
      name,
      type: typeName(typeId),
      map,
      offset,
      size,
    })),
    types: object.types ? summariseTypes(object.types) : [],
    disassembly:
      options.disassemble || options.program
        ? functions.map((code) => ({ name: code.name, section: code.section, lines: [...disassemble(code)] }))
        : undefined,
  };
}

function* tabulate(title: string, table: Table): Generator<string> {
  if (table.length === 0) return;
  const names = Object.keys(table[0]);
  const rows = [names, ...table.map((row) => names.map((name) => escapeName(String(row[name] ?? '-'))))];
  const widths = names.map((_, at) => rows.reduce((width, row) => Math.max(width, row[at].length), 0));
  const pad = (cell: string, at: number): string =>
    typeof table[0][names[at]] === 'number' ? cell.padStart(widths[at]) : cell.padEnd(widths[at]);
  yield* ['', `${title}:`];
  for (const row of rows) yield `  ${row.map(pad).join('  ')}`.trimEnd();
}

function* describe(label: string, listing: Listing, options: InspectOptions): Generator<string> {
  yield `${label}: ${listing.byte_order}, ${listing.license === '' ? 'no licence' : `licence ${listing.license}`}`;
  for (const { message } of listing.notes) yield `note: ${message}`;
  if (!listing.disassembly && !options.types) {
    yield* tabulate('Programs', listing.programs);
    yield* tabulate('Subprograms', listing.subprograms);
    yield* tabulate('Maps', listing.maps);
    yield* tabulate('Variables', listing.variables);
    const named = listing.types.filter(({ name, size }) => size !== undefined && !name.includes('#'));
    yield* tabulate(
      'Types',
      named.map(({ name, size }) => ({ name, size })),
    );
  }
  if (options.types) {
    yield '';
    for (const type of listing.types) yield* describeType(type);
  }
  for (const { name, section, lines } of listing.disassembly ?? [])
    yield* ['', `${name} (${section}):`, ...lines];
}

export async function inspect(args: readonly string[], options: InspectOptions, io: Io): Promise<number> {
  const unseen = new Set(options.program);
  const problems: string[] = [];
  let separator = '';

  function complain(message: string): void {
    problems.push(message);
    io.err(`drybpf: ${escapeName(message)}\n`);
  }
  function attempt<T>(label: string, action: () => T): T | undefined {
    try {
      return action();
    } catch (error) {
      if (!isInputError(error)) throw error;
      complain(describeProblem(label, error));
      return undefined;
    }
  }

  for (const input of await listInputs(args, io)) {
    for (const { embedded, open } of attempt(input.path, () => objectsOf(input)) ?? []) {
      const label = labelOf(input.path, embedded);
      const listing = attempt(label, () => list(open(), options));
      if (!listing) continue;
      for (const { name } of listing.disassembly ?? []) unseen.delete(name);
      const text = options.json
        ? JSON.stringify({ file: input.path, object: embedded, ...listing })
        : separator + [...describe(label, listing, options)].map(escapeName).join('\n');
      await io.out(`${text}\n`);
      separator = '\n';
    }
  }
  for (const name of unseen) complain(`there is no function '${name}'`);
  return problems.length > 0 ? Exit.badInput : Exit.accepted;
}

// What docs/limits.md promises: each way in which an input can grow.
import { BTF_LIMITS } from '@drybpf/btf';
import { ELF_LIMITS } from '@drybpf/elf';
import { OBJECT_LIMITS } from '@drybpf/loader';
import * as make from './objects.js';

/** A command line, and the files that it reads. A number is a file of so many zeros. */
export interface Job {
  readonly command: string;
  readonly files: Readonly<Record<string, Uint8Array | string | number>>;
}

export interface Dimension {
  /** The largest size that is taken, and what the refusal of a larger one says. */
  readonly limit?: readonly [most: number, refusal: RegExp];
  /** The size in a large real input. */
  readonly usual?: number;
  readonly job: (size: number) => Job;
}

const MIB = 2 ** 20;
const PACKET = `--packet ${'00'.repeat(64)}`;

const given =
  (object: (size: number) => Uint8Array | number, command = 'verify in.o'): Dimension['job'] =>
  (size) => ({ command, files: { 'in.o': object(size) } });

const lines = (count: number, line: (index: number) => string): string =>
  `${make.times(count, line).join('\n')}\n`;

const capture = (packets: number): Buffer =>
  Buffer.concat([
    make.words([0xa1b2c3d4, 0x40002, 0, 0, 65535, 1]),
    make.repeat(make.words([0, 0, 64, 64, ...make.times(16, () => 0)]), packets),
  ]);

export const DIMENSIONS: Readonly<Record<string, Dimension>> = {
  'file-bytes': { limit: [512 * MIB, /512 MiB/], job: given((size) => size) },
  sections: { limit: [ELF_LIMITS.sections, /sections/], usual: 1000, job: given(make.withSections) },
  symbols: { limit: [ELF_LIMITS.symbols, /symbols/], usual: 10_000, job: given(make.withSymbols) },
  relocations: {
    limit: [ELF_LIMITS.relocations, /relocations/],
    usual: 10_000,
    job: given(make.withRelocations),
  },
  'name-bytes': { limit: [ELF_LIMITS.nameLength, /a name is longer/], job: given(make.withName) },
  instructions: {
    limit: [OBJECT_LIMITS.instructions, /instructions/],
    usual: 50_000,
    job: given(make.withInstructions),
  },
  functions: {
    limit: [OBJECT_LIMITS.functions, /functions/],
    usual: 1000,
    job: given((programs) => make.objectOf({ programs })),
  },
  maps: { limit: [OBJECT_LIMITS.maps, /maps/], usual: 500, job: given(make.withMaps) },
  'data-bytes': {
    limit: [OBJECT_LIMITS.dataBytes, /global data/],
    usual: 16 * MIB,
    job: given(make.withData),
  },
  'btf-bytes': {
    limit: [BTF_LIMITS.bytes, /larger than the limit/],
    job: given((size) => make.withBtf(Buffer.concat([make.manyTypes(1)], size))),
  },
  types: {
    limit: [BTF_LIMITS.types, /limit of \d+ types/],
    usual: 10_000,
    job: given((count) => make.withBtf(make.manyTypes(count), count > BTF_LIMITS.types)),
  },
  'string-bytes': {
    limit: [BTF_LIMITS.stringBytes, /string is longer/],
    job: given((length) =>
      make.withBtf(make.typesOf((types) => types.add({ kind: 'fwd', name: 'n'.repeat(length) }))),
    ),
  },
  'type-chain': {
    limit: [BTF_LIMITS.chain, /cycle/],
    job: given((length) => make.withBtf(make.chain(length, 1))),
  },
  'type-cycle': { limit: [0, /cycle/], job: given((length) => make.withBtf(make.chain(length, length + 1))) },
  variables: { usual: 1000, job: given((count) => make.withVariables(count), `run in.o p0 ${PACKET}`) },
  'log-turns': { usual: 40_000, job: given(make.withLoop, 'verify -l 2 in.o') },
  'map-bytes': {
    limit: [256 * MIB, /maps past their limit/],
    usual: 4 * MIB,
    job: given(make.withMapMemory, `run in.o p0 ${PACKET}`),
  },
  packets: {
    limit: [500_000, /packets/],
    usual: 5000,
    job: (count) => ({
      command: 'run in.o p0 --pcap in.pcap',
      files: { 'in.o': make.objectOf(), 'in.pcap': capture(count) },
    }),
  },
  'text-bytes': {
    limit: [16 * MIB, /16 MiB/],
    job: (size) => ({ command: 'stat -R in.csv', files: { 'in.csv': size } }),
  },
  'csv-lines': {
    limit: [100_000, /lines/],
    usual: 5000,
    job: (count) => ({
      command: 'stat -C in.csv in.csv',
      files: {
        'in.csv': lines(count, (at) =>
          at ? `f${at >> 3}.o,p${at},success,${at}` : 'file_name,prog_name,verdict,total_insns',
        ),
      },
    }),
  },
  presets: {
    usual: 1000,
    job: (count) => ({
      command: 'verify -G @in.txt in.o',
      files: { 'in.o': make.withVariables(count), 'in.txt': lines(count, (at) => `v${at} = 1`) },
    }),
  },
  'snapshot-bytes': {
    limit: [128 * MIB, /128 MiB/],
    job: (size) => ({
      command: 'verify -k . in.o',
      files: { 'in.o': make.objectOf(), release: '6.12.0', config: size },
    }),
  },
};

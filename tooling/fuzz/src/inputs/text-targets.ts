import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { BtfBuilder, BtfError } from '@drybpf/btf';
import { AssemblyError } from '@drybpf/isa';
import { KernelError } from '@drybpf/linux';
import { readSnapshot } from '@drybpf/linux/node';
import { openObject, parseMapOverride, parsePreset, prepareObject, SettingError } from '@drybpf/loader';
import * as stats from '@drybpf/stats';
import { requestOf } from '../programs/case.js';
import { generateCase } from '../programs/generate.js';
import { mutateBinary, mutateText } from './mutate.js';
import type { Target } from './target.js';

export const assembly: Target = {
  isRefusal: (error) => error instanceof AssemblyError && error.line > 0,
  trial(random, { kernel }) {
    const program = generateCase(random);
    const input = mutateText(random, program.source);
    return { input, run: () => requestOf({ ...program, source: input }, kernel) };
  },
};

const TABLE =
  'file_name,prog_name,verdict,duration,total_insns\na.bpf.o,"first one",success,12,1234\nb.bpf.o,second,failure,3,7\n';

export const csv: Target = {
  isRefusal: (error) => error instanceof stats.TextError && error.file === 'in.csv',
  trial(random) {
    const encoded = Buffer.from(mutateText(random, TABLE), random.chance(0.1) ? 'utf16le' : 'utf8');
    const input = random.chance(0.1) ? mutateBinary(random, encoded) : encoded;
    const format = random.pick(stats.FORMATS);
    const run = (): unknown => {
      const results = stats.readCsv(input, 'in.csv');
      return [stats.formatResults(results, { format }), stats.formatComparison(results, results, { format })];
    };
    return { input, run };
  },
};

const SPECS: readonly (readonly [string, (text: string) => unknown])[] = [
  ['!|insns_pct|>=10', (text) => stats.parseFilter(text)],
  ['file*/prog*', (text) => stats.selectsName([stats.parseFilter(text)], 'file.o', 'program')],
  ['|states_diff|^,verdict.', (text) => stats.parseSortKeys(text)],
  ['file,prog,insns', (text) => stats.parseColumns(text)],
  ['10%,insns=2.5%', (text) => stats.parseGrowthLimits(text)],
];

export const filter: Target = {
  isRefusal: (error) => error instanceof stats.TextError,
  trial(random) {
    const [sample, parse] = random.pick(SPECS);
    const input = mutateText(random, sample);
    return { input, run: () => parse(input) };
  },
};

const SETTINGS = ['table[1].grid[LOUD][1] = 0x10', 'level=QUIET', 'small = -1', '.bss.value_size=16'];

export const preset: Target = {
  isRefusal: (error) => error instanceof SettingError,
  trial(random, { fixtures, kernel }) {
    const { bytes } = fixtures.find(({ path }) => path.endsWith('presets.bpf.o')) ?? fixtures[0];
    const sample = random.pick(SETTINGS);
    const input = mutateText(random, sample);
    const run = (): unknown => {
      const object = openObject(bytes);
      const options = sample.startsWith('.')
        ? { mapOverrides: [parseMapOverride(input)] }
        : { presets: [parsePreset(input)] };
      return prepareObject(object, kernel, options).link(object.programs[0]);
    };
    return { input, run };
  },
};

function snapshotFiles(): Record<string, string | Uint8Array> {
  const base = new BtfBuilder();
  base.add({ kind: 'struct', name: 'sock', size: 0, members: [] });
  const module = new BtfBuilder({ base: base.build() });
  module.add({ kind: 'struct', name: 'demo_ops', size: 0, members: [] });
  return {
    release: '6.12.9-amd64\n',
    config: '# CONFIG_A is not set\nCONFIG_HZ=250\nCONFIG_NAME="a=b"\n',
    cpus: '0-3,8\n',
    kallsyms: 'ffffffff81000000 T vfs_read\nffffffffc0000000 t demo_init\t[demo]\n',
    'btf/vmlinux': base.toBytes(),
    'btf/demo': module.toBytes(),
  };
}

export const snapshot: Target = {
  // Types are decoded on demand, so a damaged one shows as a BtfError when it is used.
  isRefusal: (error) =>
    error instanceof BtfError || (error instanceof KernelError && error.message.includes('snapshot')),
  trial(random, { scratch }) {
    const files = snapshotFiles();
    const [name, original] = random.pick(Object.entries(files));
    const input =
      typeof original === 'string' ? mutateText(random, original) : mutateBinary(random, original);
    const folder = join(scratch, 'snapshot');
    mkdirSync(join(folder, 'btf'), { recursive: true });
    for (const [path, contents] of Object.entries({ ...files, [name]: input }))
      writeFileSync(join(folder, path), contents);
    const run = (): unknown => {
      const kernel = readSnapshot(folder);
      return [
        kernel.config('CONFIG_HZ'),
        kernel.symbolAddress?.('demo_init'),
        kernel.modules[0].types.find('sock'),
      ];
    };
    return { input, run };
  },
};

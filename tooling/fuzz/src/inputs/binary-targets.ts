import { Btf, BtfError, parseBtfExt, validateBtf } from '@drybpf/btf';
import { ElfError, readElf } from '@drybpf/elf';
import { decode, encode, type Instruction, instruction, printProgram, withFields } from '@drybpf/isa';
import { standardModels } from '@drybpf/linux';
import { PcapError, readPcap } from '@drybpf/runtime';
import { PROGRAM_TYPES } from '@drybpf/uapi';
import { verifyProgram } from '@drybpf/verifier';
import { requestOf, verifyWithinBudget } from '../programs/case.js';
import { generateCase } from '../programs/generate.js';
import type { Random } from '../random.js';
import { explainFully } from './explain.js';
import type { Fixture } from './fixtures.js';
import { mutateBinary } from './mutate.js';
import type { Target } from './target.js';

const isBtfRefusal = (error: unknown): boolean => error instanceof BtfError && Number.isInteger(error.offset);

function pickTypes(random: Random, fixtures: readonly Fixture[]): { btf: Uint8Array; ext: Uint8Array } {
  return random.pick(fixtures.flatMap(({ btf, ext }) => (btf && ext ? [{ btf, ext }] : [])));
}

export const elf: Target = {
  isRefusal: (error) => error instanceof ElfError && Number.isInteger(error.offset),
  trial(random, { fixtures }) {
    const { bytes, spans } = random.pick(fixtures);
    const input = mutateBinary(random, bytes, [...spans, { offset: 0, size: 64 }]);
    const run = (): unknown => {
      const file = readElf(input);
      return [file.symbols(), file.sections.map((section) => file.relocations(section))];
    };
    return { input, run };
  },
};

export const btf: Target = {
  isRefusal: isBtfRefusal,
  trial(random, { fixtures }) {
    const input = mutateBinary(random, pickTypes(random, fixtures).btf);
    const run = (): void => {
      const types = Btf.parse(input);
      for (let id = 1; id < types.typeCount; id++) {
        types.findFlavours(types.type(id).name);
        types.declTags(id);
        if (['struct', 'array', 'typedef'].includes(types.type(id).kind)) types.sizeOf(id);
      }
      validateBtf(types);
    };
    return { input, run };
  },
};

export const btfExt: Target = {
  isRefusal: isBtfRefusal,
  trial(random, { fixtures }) {
    const sections = pickTypes(random, fixtures);
    const input = mutateBinary(random, sections.ext);
    return { input, run: () => parseBtfExt(input, Btf.parse(sections.btf)) };
  },
};

function changeInstruction(random: Random, old: Instruction, other: Instruction): Instruction {
  const near = random.between(-12, 12);
  return random.pick([
    other,
    instruction(random.word(), random.below(12), random.below(12), near, near),
    withFields(old, { code: random.pick([other.code, old.code ^ (1 << random.below(8))]) }),
    withFields(old, { dst: random.below(12) }),
    withFields(old, { src: random.below(12) }),
    withFields(old, { off: random.pick([near, old.off + near, random.word()]) }),
    withFields(old, { imm: random.pick([near, random.below(212), random.word()]) }),
  ]);
}

/** The verifier has no bad input: it answers any instructions with a verdict. */
export const instructions: Target = {
  isRefusal: () => false,
  trial(random, { kernel }) {
    const program = generateCase(random);
    const request = requestOf(program, kernel);
    const changed = [...request.instructions];
    for (let edits = random.between(1, 3); edits > 0; edits--) {
      const at = random.below(changed.length);
      changed[at] = changeInstruction(random, changed[at], random.pick(changed));
    }
    const input = random.chance(0.05) ? random.bytes(8 * random.below(8)) : encode(changed);
    const type = random.chance(0.2) ? random.pick(PROGRAM_TYPES) : request.type;
    const attachType = type === request.type ? request.attachType : undefined;
    const run = (): unknown => {
      const mutated = { ...request, type, attachType, instructions: decode(input) };
      const listing = printProgram(mutated.instructions);
      const result = verifyWithinBudget(mutated, kernel, program);
      if (!result) return listing;
      const options = { kernel, capabilities: program.capabilities, models: standardModels };
      return explainFully({ ...result, request: mutated }, kernel, (observer) =>
        verifyProgram(mutated, { ...options, observer }),
      );
    };
    return { input, run };
  },
};

/** A header, then two packets of 16 bytes. */
const CAPTURE = new Uint8Array(
  Uint32Array.from([
    0xa1b2c3d4,
    0x40002,
    0,
    0,
    65535,
    1,
    ...[1, 2].flatMap((time) => [time, 0, 16, 60, 1, 2, 3, 4]),
  ]).buffer,
);

export const pcap: Target = {
  isRefusal: (error) => error instanceof PcapError && Number.isInteger(error.offset),
  trial(random) {
    const input = mutateBinary(random, CAPTURE);
    return { input, run: () => readPcap(input) };
  },
};

import { SymbolType, type ElfSection, type ElfSymbol } from '@drybpf/elf';
import { INSTRUCTION_SIZE, isWideLoad, Opcode, PseudoCall, type Instruction } from '@drybpf/isa';
import { ObjectError } from '../api/errors.js';
import type { ObjectVariable } from '../api/object.js';
import { LibbpfErrno } from '../errno.js';
import { functionAt, type Extern, type ParsedMap, type Relocation } from '../model.js';
import { lastAtOrBefore } from '../search.js';
import type { Constants } from './constants.js';
import { isExtern } from './externs.js';
import type { Code } from './functions.js';
import { mapHolding, type MapPlaces } from './map-places.js';
import { roleOf, type Source } from './source.js';

const INT_SIZE = 4;

/** What an instruction can refer to. */
export interface Targets {
  readonly places: MapPlaces;
  readonly arena: ParsedMap | undefined;
  readonly externs: ReadonlyMap<string, Extern>;
  readonly constants: Constants | undefined;
  readonly inlinesVariables: boolean;
  readonly code: Code;
  /** By map name, in order of offset. */
  readonly variables: ReadonlyMap<string, readonly ObjectVariable[]>;
}

interface Site {
  readonly index: number;
  readonly insn: Instruction;
  readonly symbol: ElfSymbol;
  readonly symbolName: string;
  readonly section: ElfSection | undefined;
  readonly invalid: (problem: string) => ObjectError;
  /** Goes on past a reference to a function outside `.text`. */
  readonly tolerate: (problem: string) => void;
}

/** Works out what each relocated instruction refers to. Linking fills in the numbers. */
export function readCodeRelocations(source: Source, code: Code, targets: Targets): void {
  for (const [codeSection, functions] of code) {
    for (const [ordinal, { offset, symbol }] of source.elf.relocations(codeSection).entries()) {
      if (offset % INSTRUCTION_SIZE || offset >= codeSection.size) {
        const message = `sec '.rel${codeSection.name}': invalid offset 0x${offset.toString(16)} for relo #${ordinal}`;
        throw new ObjectError('invalid-relocation', message, LibbpfErrno.FORMAT, codeSection.offset);
      }
      const owner = functionAt(functions, offset / INSTRUCTION_SIZE);
      if (!owner) continue;
      const index = offset / INSTRUCTION_SIZE - owner.start;
      const section = source.elf.sections.at(symbol.section);
      const symbolName = symbol.name || (section?.name ?? '');
      const place = codeSection.offset + offset;
      const invalid = (problem: string): ObjectError =>
        new ObjectError('invalid-relocation', `prog '${owner.name}': ${problem}`, LibbpfErrno.RELOC, place);

      const tolerate = (problem: string): void => {
        source.tolerate('call-outside-text', LibbpfErrno.RELOC, `prog '${owner.name}': ${problem}`);
      };

      const insn = owner.instructions[index];
      const isWholeLoad = isWideLoad(insn) && index + 1 < owner.instructions.length;
      if (insn.code !== Opcode.CALL && !isWholeLoad) {
        throw invalid(
          `invalid relo against '${symbolName}' for insns[${index}].code 0x${insn.code.toString(16)}`,
        );
      }
      const relocation = classify({ index, insn, symbol, symbolName, section, invalid, tolerate }, targets);
      if (source.isFromGcc && relocation.kind !== 'map' && hasOffsetTwice(insn, symbol))
        source.note('doubled-offset', doubledOffset(symbolName));
      owner.relocations.set(index, relocation);
      owner.references.set(index, nameOf(relocation, targets) ?? symbolName);
    }
  }
}

/** The instruction should hold only the distance from the symbol. */
function hasOffsetTwice({ code, imm }: Instruction, { type, value }: ElfSymbol): boolean {
  const isOffset = type === SymbolType.object || type === SymbolType.function;
  return isOffset && value !== 0 && imm === (code === Opcode.CALL ? value - 1 : value);
}

function doubledOffset(name: string): string {
  const effect = 'so libbpf resolves it to the wrong place, and so does this check';
  return `the assembler put the offset of '${name}' into a reference to it, as binutils 2.40 does, ${effect}`;
}

function classify(site: Site, targets: Targets): Relocation {
  const { insn, symbol, symbolName, section, invalid } = site;
  const extern = isExtern(symbol) && targets.externs.get(symbol.name);
  if (extern) return { kind: 'extern', extern };
  if (insn.code === Opcode.CALL) return classifyCall(site, targets.code);
  const { constants } = targets;
  const constant = isExtern(symbol) && constants?.variables.get(symbol.name);
  if (constants && constant)
    return { kind: 'constant', map: constants.map, offset: constant.offset, size: constant.size };
  if (!section || section.index === 0) {
    const where = `special section 0x${symbol.section.toString(16)}`;
    throw invalid(`invalid relo against '${symbolName}' in ${where}; forgot to initialize global var?..`);
  }

  const offset = symbol.value + insn.imm;
  const functions = targets.code.get(section);
  if (functions || section.name === '.text') {
    if (section.name !== '.text')
      site.tolerate(`bad map relo against '${symbolName}' in section '${section.name}'`);
    if (offset % INSTRUCTION_SIZE === 0)
      return { kind: 'subprogram', callee: functionAt(functions ?? [], offset / INSTRUCTION_SIZE) };
    throw invalid(`bad subprog addr relo against '${symbolName}' at offset ${symbol.value}+${insn.imm}`);
  }
  switch (roleOf(section)) {
    case 'arena':
      if (targets.arena) return { kind: 'data', map: targets.arena, offset };
      throw invalid(`bad arena data relocation at insn ${site.index}, no arena maps defined`);
    case 'data':
    case 'rodata':
    case 'bss': {
      const held = mapHolding(targets.places, section.index, 0);
      if (held && targets.inlinesVariables)
        return { kind: 'constant', map: held.map, offset, size: INT_SIZE };
      if (held) return { kind: 'data', map: held.map, offset };
      throw invalid(`data relo failed to find map for section '${section.name}'`);
    }
    case 'maps':
    case 'legacy-maps': {
      const start = symbol.type === SymbolType.section ? offset : symbol.value;
      const held = mapHolding(targets.places, section.index, start);
      if (held?.within === 0) return { kind: 'map', map: held.map };
      throw invalid(`map relo failed to find map for section '${section.name}', off ${start}`);
    }
    default:
      throw invalid(`bad map relo against '${symbolName}' in section '${section.name}'`);
  }
}

function classifyCall(
  { insn, symbol, symbolName, section, invalid, tolerate }: Site,
  code: Code,
): Relocation {
  if (insn.src !== PseudoCall.SUBPROGRAM) throw invalid('incorrect bpf_call opcode');
  const bad = `bad call relo against '${symbolName}'`;
  const functions = section && code.get(section);
  if (section?.name !== '.text') {
    const problem = `${bad} in section '${section?.name ?? ''}'`;
    if (!functions) throw invalid(problem);
    tolerate(problem);
  }
  if (symbol.value % INSTRUCTION_SIZE) throw invalid(`${bad} at offset ${symbol.value}`);
  return {
    kind: 'subprogram',
    callee: functionAt(functions ?? [], symbol.value / INSTRUCTION_SIZE + insn.imm + 1),
  };
}

/** A reference to something static names only its section, so look for what lies there. */
function nameOf(relocation: Relocation, { variables }: Targets): string | undefined {
  switch (relocation.kind) {
    case 'extern':
      return relocation.extern.name;
    case 'map':
      return relocation.map.name;
    case 'subprogram':
      return relocation.callee?.name;
    case 'constant':
    case 'data': {
      const { map, offset } = relocation;
      const found = lastAtOrBefore(variables.get(map.name) ?? [], offset, (variable) => variable.offset);
      return found && offset < found.offset + found.size ? found.name : undefined;
    }
  }
}

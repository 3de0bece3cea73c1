import { describeCoreSpec } from '@drybpf/btf';
import { isWideLoad, Opcode, PseudoCall, PseudoLoad, withFields, type Instruction } from '@drybpf/isa';
import type { BpfMap } from '@drybpf/uapi';
import type { CreatedMap, PoisonedInstruction } from '../api/load.js';
import { readInteger } from '../bytes.js';
import type { Extern, ParsedFunction, ParsedMap, ParsedObject, Relocation } from '../model.js';
import type { ResolvedExterns } from '../prepare/externs.js';
import type { RelocatedCode } from './core.js';
import type { Layout } from './layout.js';
import { poison, POISON } from './poison.js';

const MAP_LOADS: readonly number[] = [
  PseudoLoad.MAP_FD,
  PseudoLoad.MAP_VALUE,
  PseudoLoad.MAP_IDX,
  PseudoLoad.MAP_IDX_VALUE,
];

/** What the references in the code resolve to. */
export interface Bindings {
  readonly object: ParsedObject;
  readonly externs: ResolvedExterns;
  readonly maps: ReadonlyMap<ParsedMap, CreatedMap>;
}

/** Joins the functions of a layout, and fills in every call and every reference to a map or an extern. */
export class Emitter {
  readonly instructions: Instruction[] = [];
  readonly poisoned: PoisonedInstruction[] = [];
  private readonly mapIndexes = new Map<BpfMap, number>();

  constructor(
    private readonly bindings: Bindings,
    layout: Layout,
    codeOf: (func: ParsedFunction) => RelocatedCode,
  ) {
    for (const [func, { base, callees }] of layout) {
      this.append(codeOf(func), base);
      for (const [index, callee] of callees) this.bindCall(base + index, layout.get(callee)?.base ?? 0);
      for (const [index, relocation] of func.relocations) this.bind(base + index, relocation);
    }
    for (const [func, { base }] of layout) this.disarmDescriptors(func, base);
    this.poisoned.sort((a, b) => a.insn - b.insn);
  }

  /** The maps that the program uses, by the index that its instructions hold. */
  get maps(): BpfMap[] {
    return [...this.mapIndexes.keys()];
  }

  private append({ instructions, unresolved }: RelocatedCode, base: number): void {
    for (const insn of instructions) this.instructions.push(insn);
    for (const [index, spec] of unresolved) {
      const { type, field, enumerator, text } = describeCoreSpec(spec);
      this.poisoned.push({
        kind: 'core',
        insn: base + index,
        type,
        field: field ?? enumerator ?? '',
        relocation: text,
      });
    }
  }

  private patch(at: number, fields: Partial<Instruction>): void {
    this.instructions[at] = withFields(this.instructions[at], fields);
  }

  /** Hand-written code can load a map by a literal descriptor. That is no map, so it must not pass for an index. */
  private disarmDescriptors({ instructions, relocations }: ParsedFunction, base: number): void {
    instructions.forEach((insn, index) => {
      if (!isWideLoad(insn) || relocations.has(index) || !MAP_LOADS.includes(insn.src)) return;
      if (insn.imm >= 0 && insn.imm < this.mapIndexes.size) this.patch(base + index, { imm: -1 });
    });
  }

  private bindCall(at: number, target: number): void {
    const src = isWideLoad(this.instructions[at]) ? PseudoLoad.FUNC : PseudoCall.SUBPROGRAM;
    this.patch(at, { src, imm: target - at - 1 });
  }

  private bind(at: number, relocation: Relocation): void {
    if (relocation.kind === 'map') this.bindMap(at, relocation.map);
    if (relocation.kind === 'data') this.bindMap(at, relocation.map, relocation.offset);
    if (relocation.kind === 'constant') this.bindConstant(at, relocation);
    if (relocation.kind !== 'extern') return;
    if (this.instructions[at].code === Opcode.CALL) this.bindKfunc(at, relocation.extern);
    else this.bindExternLoad(at, relocation.extern);
  }

  /** With an offset, the instruction loads the address of that byte of the map's value. */
  private bindMap(at: number, parsed: ParsedMap, offset?: number): void {
    const map = this.bindings.maps.get(parsed)?.map;
    if (!map) {
      poison(this.instructions, at, POISON.map + this.bindings.object.maps.indexOf(parsed));
      this.poisoned.push({ kind: 'map', insn: at, map: parsed.loaderName });
      return;
    }
    const index = this.mapIndexes.get(map) ?? this.mapIndexes.size;
    this.mapIndexes.set(map, index);
    this.patch(at, { src: offset === undefined ? PseudoLoad.MAP_FD : PseudoLoad.MAP_VALUE, imm: index });
    if (offset !== undefined) this.patch(at + 1, { imm: offset });
  }

  private bindConstant(at: number, { map, offset, size }: Extract<Relocation, { kind: 'constant' }>): void {
    const { object, maps } = this.bindings;
    const bytes = maps.get(map)?.contents?.subarray(offset, offset + size) ?? new Uint8Array();
    this.bindNumber(at, readInteger(bytes, object.bigEndian));
  }

  private bindNumber(at: number, value: bigint): void {
    this.patch(at, { imm: Number(value & 0xffffffffn) });
    this.patch(at + 1, { imm: Number(value >> 32n) });
  }

  private bindKfunc(at: number, extern: Extern): void {
    const symbol = this.bindings.externs.symbols.get(extern);
    if (symbol && 'id' in symbol) {
      this.patch(at, { src: PseudoCall.KFUNC, imm: symbol.id, off: symbol.module });
      return;
    }
    poison(this.instructions, at, POISON.kfunc + this.bindings.object.externs.indexOf(extern));
    this.poisoned.push({ kind: 'kfunc', insn: at, kfunc: extern.name });
  }

  private bindExternLoad(at: number, extern: Extern): void {
    if (extern.kind === 'kconfig') {
      const kconfig = this.bindings.object.maps.findLast(({ origin }) => origin === 'kconfig');
      if (kconfig) this.bindMap(at, kconfig, extern.offset);
      return;
    }
    // A missing weak symbol is at address 0, which is how a program tests for it.
    const symbol = this.bindings.externs.symbols.get(extern) ?? { address: 0n };
    if ('id' in symbol) {
      this.patch(at, { src: PseudoLoad.BTF_ID, imm: symbol.id });
      this.patch(at + 1, { imm: symbol.module });
      return;
    }
    this.bindNumber(at, symbol.address);
  }
}

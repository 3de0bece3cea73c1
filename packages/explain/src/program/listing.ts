import {
  helperName,
  type Instruction,
  isHelperCall,
  isKfuncCall,
  isSubprogramCall,
  isSubprogramLoad,
  printInstruction,
  PseudoLoad,
} from '@drybpf/isa';
import type { LineInfo, LoadRequest } from '@drybpf/uapi';
import { lineAt } from '@drybpf/verifier';
import type { Location, Site } from '../api/diagnostic.js';
import type { ExplainOptions, VerifierReport } from '../api/report.js';
import { sourceLines } from './head.js';

export interface ListedFunction {
  /** Empty without BTF. */
  readonly name: string;
  readonly start: number;
  readonly end: number;
}

/** The instruction that a call, or the load of a callback's address, refers to. */
export function calleeAt(instructions: readonly Instruction[], insn: number): number | undefined {
  const instruction = instructions[insn];
  if (!isSubprogramCall(instruction) && !isSubprogramLoad(instruction)) return undefined;
  const target = insn + 1 + instruction.imm;
  return target >= 0 && target < instructions.length ? target : undefined;
}

function listFunctions({ instructions, funcInfo, btf }: LoadRequest): ListedFunction[] {
  const names = new Map([[0, '']]);
  for (let insn = 0; insn < instructions.length; insn++) names.set(calleeAt(instructions, insn) ?? 0, '');
  for (const { insn, typeId } of funcInfo)
    if (btf?.types.has(typeId) && insn < instructions.length) names.set(insn, btf.types.type(typeId).name);
  return [...names]
    .sort(([a], [b]) => a - b)
    .map(([start, name], index, all) => ({
      name,
      start,
      end: all.at(index + 1)?.[0] ?? instructions.length,
    }));
}

/** A program as its author knows it: by function, source line and name. */
export class Listing {
  readonly request: LoadRequest;
  readonly instructions: readonly Instruction[];
  readonly functions: readonly ListedFunction[];
  private readonly owners: Int32Array;
  private readonly lines: readonly LineInfo[];
  /** The first instruction that the lines do not cover. */
  private readonly linesEnd: number;
  private readonly files = new Map<string, readonly string[]>();

  constructor(
    { request, program }: Pick<VerifierReport, 'request' | 'program'>,
    private readonly options: Pick<ExplainOptions, 'kernel' | 'readSource'>,
  ) {
    this.request = request;
    this.instructions = request.instructions;
    this.functions = listFunctions(request);
    this.owners = new Int32Array(this.instructions.length + 1);
    this.functions.forEach(({ start, end }, index) => this.owners.fill(index, start, end));
    // When the kernel refuses an object's BTF, the request has no lines, but the object still does.
    const { lineInfo, instructions } = request.lineInfo.length === 0 && program ? program : request;
    this.linesEnd = instructions.length;
    // A compiler gives line 0 to code that it merged from several lines.
    this.lines = lineInfo.filter(({ line }) => line > 0);
  }

  functionAt(insn: number): ListedFunction {
    return this.functions[this.owners[insn]];
  }

  /** Unlike a function's own name, this is never empty. */
  labelAt(insn: number): string {
    const { name, start } = this.functionAt(insn);
    return name || (start === 0 ? this.request.name || 'main' : `function at ${start}`);
  }

  locationAt(insn: number): Location | undefined {
    const record = lineAt(this.lines, insn);
    if (!record || insn >= this.linesEnd) return undefined;
    const { file, line, column, text } = record;
    return { file, line, column, text: text || (this.linesOf(file).at(line - 1) ?? '') };
  }

  site(insn: number): Site {
    const instruction = printInstruction(this.instructions, insn, {
      kfuncName: () => this.calleeName(insn),
      wideImmediate: (load, value) => this.addressName(load, value),
    });
    return { insn, instruction, function: this.functionAt(insn).name, location: this.locationAt(insn) };
  }

  /** The helper, kfunc or function that an instruction calls. */
  calleeName(insn: number): string | undefined {
    const instruction = this.instructions.at(insn);
    if (!instruction) return undefined;
    if (isHelperCall(instruction)) return helperName(instruction.imm);
    if (isKfuncCall(instruction)) {
      const { off, imm } = instruction;
      const types = off > 0 ? this.request.moduleTypes.at(off - 1) : this.options.kernel?.vmlinux;
      return types?.has(imm) ? types.type(imm).name : undefined;
    }
    const target = isSubprogramCall(instruction) ? calleeAt(this.instructions, insn) : undefined;
    return target === undefined ? undefined : this.labelAt(target);
  }

  private addressName({ src, imm }: Instruction, value: bigint): string | undefined {
    const map = imm >= 0 ? this.request.maps.at(imm) : undefined;
    if (map && src === PseudoLoad.MAP_FD) return `map[${map.name}]`;
    return map && src === PseudoLoad.MAP_VALUE ? `map[${map.name}][0]+${value >> 32n}` : undefined;
  }

  private linesOf(file: string): readonly string[] {
    const lines = this.files.get(file) ?? sourceLines(file, this.options.readSource);
    this.files.set(file, lines);
    return lines;
  }
}

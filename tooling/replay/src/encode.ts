import type { Btf } from '@drybpf/btf';
import { encode, type Instruction, Opcode, PseudoLoad, withFields } from '@drybpf/isa';
import {
  ATTACH_TYPES,
  type BpfMap,
  CAPABILITIES,
  type Capability,
  type Kernel,
  type LoadRequest,
  MAP_TYPES,
  MapFlag,
  PROGRAM_TYPES,
} from '@drybpf/uapi';

// These agree with guest/load.c.
const Step = { end: 0, types: 1, module: 2, map: 3, program: 4 } as const;
const FIRST_FD = 100;

const LOG_STATISTICS = 4;
const CAPABILITY_NUMBERS: Record<Capability, bigint> = {
  net_admin: 12n,
  sys_admin: 21n,
  sys_boot: 22n,
  perfmon: 38n,
  bpf: 39n,
};

export interface LoadOptions {
  /** The guest's kernel: type ids are passed on as they are. */
  readonly kernel: Kernel;
  /** By default, all of them. */
  readonly capabilities?: readonly Capability[];
  readonly logLevel?: 0 | 1 | 2;
}

/** A word, a double word, or bytes after their length. */
type Field = number | bigint | string | Uint8Array;

function encodeField(field: Field): Uint8Array {
  if (typeof field === 'number') return words([field]);
  if (typeof field === 'bigint') return new Uint8Array(BigUint64Array.of(field).buffer);
  const bytes = typeof field === 'string' ? Buffer.from(`${field}\0`) : field;
  return Buffer.concat([words([bytes.length]), bytes, new Uint8Array(-bytes.length & 3)]);
}

function words(values: readonly number[]): Uint8Array {
  return new Uint8Array(Uint32Array.from(values).buffer);
}

function droppedCapabilities(held: readonly Capability[]): bigint {
  const dropped = CAPABILITIES.filter((capability) => !held.includes(capability));
  return dropped.reduce((mask, capability) => mask | (1n << CAPABILITY_NUMBERS[capability]), 0n);
}

/** The steps of one load. Each method adds those that make its argument, once, and gives its descriptor. */
class Steps {
  readonly fields: Field[] = [];
  private readonly descriptors = new Map<object, number>();
  private readonly dropped: bigint;

  constructor(private readonly options: LoadOptions) {
    this.dropped = droppedCapabilities(options.capabilities ?? CAPABILITIES);
  }

  program(request: LoadRequest, dropped = this.dropped): number {
    const { attachType, attachProgram, attachTarget, btf } = request;
    return this.step(request, () => [
      Step.program,
      request.name,
      PROGRAM_TYPES.indexOf(request.type),
      request.structOpsMember ?? (attachType ? ATTACH_TYPES.indexOf(attachType) : 0),
      request.flags,
      request.license,
      encode(this.withDescriptors(request)),
      this.types(btf?.types),
      words(request.funcInfo.flatMap(({ insn, typeId }) => [insn, typeId])),
      words(
        request.moduleTypes.length > 0 ? [0, ...request.moduleTypes.map((types) => this.types(types))] : [],
      ),
      attachTarget?.id ?? 0,
      attachProgram ? this.program(attachProgram, 0n) : this.types(attachTarget?.btf),
      (this.options.logLevel ?? 0) | LOG_STATISTICS,
      dropped,
    ]);
  }

  private types(types: Btf | undefined): number {
    const { kernel } = this.options;
    if (types === undefined || types === kernel.vmlinux) return 0;
    const module = types.base && kernel.modules.find((candidate) => candidate.types === types);
    return this.step(types, () => (module ? [Step.module, module.name] : [Step.types, types.bytes]));
  }

  private map(map: BpfMap | undefined): number {
    if (map === undefined) return 0;
    // The kernel sets this flag on a map of devices itself, and refuses it from anyone else.
    const implied = map.type.startsWith('devmap') ? MapFlag.readOnlyProgram : 0;
    return this.step(map, () => [
      Step.map,
      map.name,
      MAP_TYPES.indexOf(map.type),
      map.keySize,
      map.valueSize,
      map.maxEntries,
      map.flags & ~implied,
      map.extra ?? 0n,
      this.types(map.types?.btf),
      map.types?.keyId ?? 0,
      map.types?.valueId ?? 0,
      this.map(map.inner),
      map.data ?? new Uint8Array(),
      Number(map.frozen ?? false),
      this.dropped,
    ]);
  }

  private withDescriptors({ instructions, maps, moduleTypes }: LoadRequest): Instruction[] {
    const isLoadOf = (insn: Instruction | undefined, ...kinds: number[]): boolean =>
      insn?.code === Opcode.LD_IMM64 && kinds.includes(insn.src);
    return instructions.map((insn, index) => {
      if (isLoadOf(insn, PseudoLoad.MAP_FD, PseudoLoad.MAP_VALUE) && insn.imm in maps) {
        return withFields(insn, { imm: this.map(maps[insn.imm]) });
      }
      if (isLoadOf(instructions[index - 1], PseudoLoad.BTF_ID) && insn.imm - 1 in moduleTypes) {
        return withFields(insn, { imm: this.types(moduleTypes[insn.imm - 1]) });
      }
      return insn;
    });
  }

  private step(subject: object, describe: () => Field[]): number {
    let descriptor = this.descriptors.get(subject);
    if (descriptor === undefined) {
      // Describing it adds the steps that it depends on, so those come first.
      const fields = describe();
      this.fields.push(...fields);
      descriptor = FIRST_FD + this.descriptors.size;
      this.descriptors.set(subject, descriptor);
    }
    return descriptor;
  }
}

/** All that a guest needs in order to load the program. Line information is left out. */
export function encodeLoad(request: LoadRequest, options: LoadOptions): Uint8Array {
  const steps = new Steps(options);
  steps.program(request);
  return encodeField(Buffer.concat([...steps.fields, Step.end].map(encodeField)));
}

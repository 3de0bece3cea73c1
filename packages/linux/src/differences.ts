// Why kernels answer differently, from the fields of their reports and never from their text.
import {
  AluOp,
  AtomicOp,
  Class,
  classOf,
  helperName,
  isAddressSpaceCast,
  isAlu,
  isAtomic,
} from '@drybpf/isa';
import { isMayGoto, Mode, modeOf, Opcode, opOf, type Instruction } from '@drybpf/isa';
import type { BpfObject, PoisonedInstruction } from '@drybpf/loader';
import type { Kernel } from '@drybpf/uapi';
import type { ProgramReport, RefusedReport, VerifiedReport } from './reports.js';

/** Something that a program needs and a kernel does not have. */
export interface Missing {
  readonly kind: keyof typeof NEEDS;
  readonly name: string;
}

/** How a sentence names each kind. A `…-use` exists, but not for this program. */
const NEEDS = {
  symbol: '`%`',
  prototype: '`%` with the type that it declares',
  helper: 'the helper `%`',
  'helper-use': 'the helper `%` in this kind of program',
  'kfunc-use': '`%` in this kind of program',
  instruction: '`%` instructions',
  type: '`%`',
  member: '`%`',
  'map-type': '`%` maps',
  'attach-type': 'the attach type `%`',
  'attach-target': '`%` to attach to',
  config: '`%`',
} as const;

function lacksEnumerator({ vmlinux }: Kernel, type: string, name: string): boolean {
  return vmlinux.find(type, 'enum')?.values.every((value) => value.name !== name.toUpperCase()) ?? false;
}

function missingForLoader(
  { refusal }: RefusedReport,
  object: BpfObject,
  kernel: Kernel,
): Missing | undefined {
  const operand = (name: string): string => String(refusal.operands[name]);
  switch (refusal.code) {
    case 'extern-unresolved':
    case 'ksym-not-found':
      return { kind: operand('symbol').startsWith('CONFIG_') ? 'config' : 'symbol', name: operand('symbol') };
    case 'ksym-incompatible':
      return { kind: 'prototype', name: operand('symbol') };
    case 'attach-target-not-found':
      return { kind: 'attach-target', name: operand('target') };
    case 'struct-ops-unknown-type':
      return { kind: 'type', name: `struct ${operand('type')}` };
    case 'struct-ops-unknown-member':
      return { kind: 'member', name: `struct ${operand('type')}.${operand('member')}` };
    case 'map-rejected': {
      const type = object.maps.find(({ name }) => name === operand('map'))?.type;
      const isUnknown = type !== undefined && lacksEnumerator(kernel, 'bpf_map_type', `BPF_MAP_TYPE_${type}`);
      return isUnknown ? { kind: 'map-type', name: type } : undefined;
    }
    default:
      return undefined;
  }
}

function missingForPoison(poison: PoisonedInstruction): Missing | undefined {
  if (poison.kind === 'map') return undefined;
  if (poison.kind === 'kfunc') return { kind: 'symbol', name: poison.kfunc };
  const { type, field } = poison;
  return field === '' ? { kind: 'type', name: type } : { kind: 'member', name: `${type}.${field}` };
}

function missingInstruction(insn: Instruction, { behaviours }: Kernel): string | undefined {
  if (isMayGoto(insn)) return behaviours.hasMayGoto ? undefined : 'may_goto';
  if (isAddressSpaceCast(insn)) return behaviours.hasArenas ? undefined : 'addr_space_cast';
  if (isAtomic(insn) && insn.imm === AtomicOp.LOAD_ACQUIRE) return 'load_acquire';
  if (isAtomic(insn) && insn.imm === AtomicOp.STORE_RELEASE) return 'store_release';
  const isSigned =
    insn.code === Opcode.GOTOL ||
    insn.code === (Class.ALU64 | AluOp.END) ||
    (classOf(insn) === Class.LDX && modeOf(insn) === Mode.MEMSX) ||
    (isAlu(insn) && opOf(insn) === AluOp.MOV && [8, 16, 32].includes(insn.off)) ||
    (isAlu(insn) && (opOf(insn) === AluOp.DIV || opOf(insn) === AluOp.MOD) && insn.off === 1);
  return isSigned && !behaviours.hasSignedInstructions ? '-mcpu=v4' : undefined;
}

function missingForVerifier(report: VerifiedReport, kernel: Kernel): Missing | undefined {
  if (report.verdict !== 'failure') return undefined;
  const { code, operands, insn } = report.rejection;
  const poison = report.poisoned.find((poisoned) => poisoned.insn === insn);
  if (poison) return missingForPoison(poison);
  const named = (kind: Missing['kind'], name: unknown): Missing | undefined =>
    typeof name === 'string' ? { kind, name } : undefined;
  switch (code) {
    case 'unknown-helper':
      return named('helper', helperName(Number(operands.id)));
    case 'helper-not-available':
      return named('helper-use', operands.callee);
    case 'kfunc-not-available':
      return named('kfunc-use', operands.callee);
    case 'attach-target-without-address':
      return named('attach-target', operands.target);
    case 'program-type-not-built':
      return named('config', operands.option);
    case 'attach-type-not-allowed': {
      const name = String(operands.attachType);
      const isUnknown = name !== 'none' && lacksEnumerator(kernel, 'bpf_attach_type', `BPF_${name}`);
      return isUnknown ? { kind: 'attach-type', name } : undefined;
    }
    case 'invalid-instruction':
      return insn === undefined
        ? undefined
        : named('instruction', missingInstruction(report.request.instructions[insn], kernel));
    default:
      return undefined;
  }
}

/** What the kernel lacks, if that is why it refused the program. Only the first such thing shows. */
export function findMissing(report: ProgramReport, object: BpfObject, kernel: Kernel): Missing | undefined {
  return report.stage === 'loader'
    ? missingForLoader(report, object, kernel)
    : missingForVerifier(report, kernel);
}

/** One kernel's answer for a program. */
export interface KernelVerdict {
  /** What the user calls the kernel. */
  readonly kernel: string;
  readonly verdict: ProgramReport['verdict'];
  readonly missing?: Missing;
  /** What is wrong, or what is unsupported, in one line. */
  readonly problem?: string;
}

function listOf(names: readonly string[]): string {
  return names.length > 1 ? `${names.slice(0, -1).join(', ')} and ${names[names.length - 1]}` : names[0];
}

function sentence({ verdict, missing, problem }: KernelVerdict, kernels: readonly string[]): string {
  const [who, s] = [listOf(kernels), kernels.length > 1 ? '' : 's'];
  if (missing) return `needs ${NEEDS[missing.kind].replace('%', () => missing.name)}, which ${who} lack${s}`;
  const start = verdict === 'unsupported' ? `no verdict for ${who}` : `${who} reject${s} it`;
  return problem ? `${start}: ${problem}` : start;
}

/** A sentence for each reason why a program is not accepted, with the kernels that share it. */
export function explainVerdicts(verdicts: readonly KernelVerdict[]): string[] {
  const groups = new Map<string, KernelVerdict[]>();
  for (const answer of verdicts.filter(({ verdict }) => verdict !== 'success')) {
    const key = sentence(answer, ['']);
    groups.set(key, [...(groups.get(key) ?? []), answer]);
  }
  return [...groups.values()].map((group) => {
    const isLongAndAll = group.length > 2 && group.length === verdicts.length;
    return sentence(group[0], isLongAndAll ? ['each kernel'] : group.map(({ kernel }) => kernel));
  });
}

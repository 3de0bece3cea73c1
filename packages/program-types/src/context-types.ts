// Which parameter types stand for each context: the kernel's `struct bpf_ctx_convert`.
import type { BtfType } from '@drybpf/btf';
import type { Kernel } from '@drybpf/uapi';
import type { ContextType, Program } from '@drybpf/verifier';
import { ARCHITECTURES } from './architectures.js';

type Accepts = (pointee: BtfType, program: Program) => boolean;

const USER_REGISTERS = 'bpf_user_pt_regs_t';
/** The kernel's own structs that a function may name in the place of their public views. */
const PROJECTED: Readonly<Record<string, string[] | undefined>> = {
  __sk_buff: ['sk_buff'],
  xdp_md: ['xdp_buff'],
};

function isStruct(type: BtfType, name: string): boolean {
  return type.kind === 'struct' && type.name === name;
}

function isU64(type: BtfType): boolean {
  return type.kind === 'int' && type.size === 8;
}

/** What is wrong with the target of an `__arg_ctx` pointer, when the context is that struct or (without one) opaque. */
function mismatch(pointee: BtfType, struct: string | undefined, tolerated: boolean): string | undefined {
  if (pointee.name === '') return "type doesn't have a name";
  if (tolerated) return undefined;
  if (struct === undefined) return 'should be void pointer';
  return isStruct(pointee, struct) ? undefined : `should be \`struct ${struct} *\``;
}

export function structContext(struct: string, kernelStruct: string | undefined, also?: Accepts): ContextType {
  return {
    structs: [struct, ...(PROJECTED[struct] ?? [])],
    kernelStruct,
    checkTagged: (pointee, _typedef, program) => mismatch(pointee, struct, also?.(pointee, program) ?? false),
  };
}

/** A context that no struct describes, so that only `__arg_ctx` can mark it. */
export function opaqueContext(accepts?: Accepts): ContextType {
  return {
    structs: [],
    checkTagged: (pointee, _typedef, program) =>
      mismatch(pointee, undefined, accepts?.(pointee, program) ?? false),
  };
}

export const skBuffType = structContext('__sk_buff', 'sk_buff');
export const rawTracepointType = structContext('bpf_raw_tracepoint_args', undefined, isU64);
export const argumentsType = opaqueContext(isU64);
export const anyType = opaqueContext(() => true);

export const tracingType = opaqueContext(
  (pointee, { attachType }) =>
    isU64(pointee) || (attachType === 'trace_raw_tp' && isStruct(pointee, 'bpf_raw_tracepoint_args')),
);

export function kprobeType(arch: Kernel['arch']): ContextType {
  const { name } = ARCHITECTURES[arch].userRegisters;
  return {
    structs: [USER_REGISTERS, name],
    typedefs: [USER_REGISTERS],
    kernelStruct: 'pt_regs',
    checkTagged: (pointee, typedef) =>
      typedef === USER_REGISTERS ? undefined : mismatch(pointee, name, isStruct(pointee, 'pt_regs')),
  };
}

export const perfEventType: ContextType = {
  ...structContext('bpf_perf_event_data', 'bpf_perf_event_data_kern'),
  checkTagged(pointee, typedef, { kernel }) {
    if (typedef === USER_REGISTERS) return undefined;
    // The registers are the context's first member.
    const isRegisters = isStruct(pointee, ARCHITECTURES[kernel.arch].userRegisters.name);
    return mismatch(pointee, 'bpf_perf_event_data', isRegisters);
  },
};

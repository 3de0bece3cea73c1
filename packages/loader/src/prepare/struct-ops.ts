import { essentialName, type Btf, type Member, type StructType } from '@drybpf/btf';
import { Errno, type TypeRef } from '@drybpf/uapi';
import type { ParsedFunction, ParsedMap } from '../model.js';
import { refuse } from '../refusal.js';
import type { KernelTypes } from './kernel-types.js';

const WRAPPER_PREFIX = 'bpf_struct_ops_';

/** The kernel's side of a struct_ops map. */
export interface StructOpsValue {
  readonly btf: Btf;
  readonly struct: StructType;
  /** What the map holds: the struct behind some state of the kernel's. */
  readonly wrapper: StructType;
  /** The wrapper with the object's plain members in their places. Function pointers are zero. */
  readonly contents: Uint8Array;
}

/** The member of a kernel struct that a program implements. */
export interface StructOpsRole {
  readonly target: TypeRef;
  readonly member: number;
}

type KernelStruct = Omit<StructOpsValue, 'contents'> & { readonly dataOffset: number };

interface Matched {
  readonly values: ReadonlyMap<ParsedMap, StructOpsValue>;
  readonly role?: StructOpsRole;
}

/**
 * Matches each map with the kernel's struct by member name. Only `program` counts as set: the members that other
 * programs implement are taken to be cleared.
 */
export function matchStructOps(
  maps: readonly ParsedMap[],
  local: Btf | undefined,
  types: KernelTypes,
  program?: ParsedFunction,
): Matched {
  const values = new Map<ParsedMap, StructOpsValue>();
  let role: StructOpsRole | undefined;
  for (const map of maps) {
    const struct = local?.type(map.valueTypeId);
    if (!local || struct?.kind !== 'struct') continue;
    const kernel = findKernelStruct(essentialName(struct.name), types);
    const contents = new Uint8Array(kernel.wrapper.size);
    for (const member of struct.members) {
      const implementer = map.members.get(member.name);
      const isOurs = program !== undefined && implementer === program.name;
      const index = matchMember({ map, local, kernel, contents }, member, implementer !== undefined, isOurs);
      if (!isOurs) continue;
      const next = { target: { btf: kernel.btf, id: kernel.struct.id }, member: index };
      role ??= next;
      checkSameRole(role, next, program, `${map.name} func ptr ${member.name}`);
    }
    values.set(map, { ...kernel, contents });
  }
  return { values, role };
}

function findKernelStruct(name: string, types: KernelTypes): KernelStruct {
  const unknown = (errno: number, problem: string): never =>
    refuse('struct-ops-unknown-type', errno, `struct_ops init_kern: struct ${problem}`, { type: name });
  const { btf, type: wrapper } =
    types.find(WRAPPER_PREFIX + name, 'struct') ??
    unknown(Errno.ESRCH, `${WRAPPER_PREFIX}${name} is not found in kernel BTF`);
  const struct = btf.find(name, 'struct') ?? unknown(Errno.ENOENT, `${name} is not found in kernel BTF`);
  const data =
    wrapper.members.find(({ type }) => type === struct.id) ??
    unknown(Errno.EINVAL, `${name} data is not found in struct ${wrapper.name}`);
  return { btf, struct, wrapper, dataOffset: data.bitOffset / 8 };
}

interface Matching {
  readonly map: ParsedMap;
  readonly local: Btf;
  readonly kernel: KernelStruct;
  readonly contents: Uint8Array;
}

/** Copies a plain member into the kernel's layout. Returns its index there, or -1 for one that may be missing. */
function matchMember(matching: Matching, member: Member, holdsProgram: boolean, isOurs: boolean): number {
  const { map, local, kernel, contents } = matching;
  const { name } = member;
  const about = `struct_ops init_kern ${map.name}`;
  const operands = { map: map.name, member: name, type: kernel.struct.name };
  const mismatch = (problem: string, errno: number = Errno.EOPNOTSUPP): never =>
    refuse('struct-ops-member-mismatch', errno, `${about}: ${problem}`, operands);

  if (member.bitfieldSize) mismatch(`local bitfield ${name} is not supported`);
  const size =
    local.sizeOf(member.type) ?? mismatch(`failed to resolve the size of member ${name}`, Errno.EINVAL);
  const start = member.bitOffset >>> 3;
  const bytes = map.initial?.subarray(start, start + size) ?? new Uint8Array();
  const isSet = holdsProgram ? isOurs : bytes.some((byte) => byte !== 0);

  const index = kernel.struct.members.findIndex((candidate) => candidate.name === name);
  if (index === -1) {
    if (!isSet) return index;
    const message = `${about}: Cannot find member ${name} in kernel BTF`;
    refuse('struct-ops-unknown-member', Errno.EOPNOTSUPP, message, operands);
  }
  const kernelMember = kernel.struct.members[index];
  if (kernelMember.bitfieldSize) mismatch(`bitfield ${name} is not supported`);
  const ours = local.skipModifiers(member.type);
  const theirs = kernel.btf.skipModifiers(kernelMember.type);
  if (ours.kind !== theirs.kind)
    mismatch(`Unmatched member type ${name} ${ours.kind} != ${theirs.kind}(kernel)`);

  if (theirs.kind === 'ptr') {
    if (!isSet) return index;
    if (!isOurs) mismatch(`member ${name} is not a struct_ops program`);
    if (kernel.btf.skipModifiers(theirs.type).kind !== 'func_proto')
      mismatch(`kernel member ${name} is not a func ptr`);
    return index;
  }
  const kernelSize = kernel.btf.sizeOf(theirs.id) ?? -Errno.EINVAL;
  if (size !== kernelSize) mismatch(`Error in size of member ${name}: ${size} != ${kernelSize}(kernel)`);
  contents.set(bytes, kernel.dataOffset + kernelMember.bitOffset / 8);
  return index;
}

/** A program is verified for one member of one struct, so it cannot serve another. */
function checkSameRole(
  first: StructOpsRole,
  next: StructOpsRole,
  program: ParsedFunction,
  place: string,
): void {
  const sameType = first.target.id === next.target.id;
  if (sameType && first.member === next.member) return;
  const conflict = sameType
    ? `expected_attach_type ${first.member} != kern_member_idx ${next.member}`
    : `attach_btf_id ${first.target.id} != kern_type_id ${next.target.id}`;
  const reuse = `invalid reuse of prog ${program.name} in sec ${program.section} with type 27`;
  const message = `struct_ops init_kern ${place}: ${reuse}: ${conflict}`;
  refuse('struct-ops-program-reused', Errno.EINVAL, message, { program: program.name });
}

import type { Btf, Parameter } from '@drybpf/btf';
import type { LoadRequest, ProgramType, TypeRef } from '@drybpf/uapi';
import { concat, copyOf, toBytes } from '../bytes.js';
import { BpfError, InputError } from '../errors.js';
import { findStruct } from '../kernel-objects.js';
import type { Memory } from '../memory/memory.js';
import { Region } from '../memory/region.js';
import type { System } from '../system.js';
import { decodeValue } from '../values/decode.js';
import { encodePointee, encodeValue, isPointee, type Allocate } from '../values/encode.js';
import { toInteger, type Value } from '../values/value.js';
import { PACKET_SETUPS } from './network.js';
import type { Scratch } from './scratch.js';
import type { RunInput, Setup } from './types.js';

/** The program types whose context is an array of arguments. */
const TAKE_ARGUMENTS: readonly ProgramType[] = [
  'raw_tracepoint',
  'raw_tracepoint_writable',
  'tracing',
  'lsm',
  'struct_ops',
];
const MAX_ARGUMENTS = 12;
/** `PERF_MAX_TRACE_SIZE`, the largest context that the verifier allows a tracepoint. */
const DEFAULT_CONTEXT_SIZE = 8192;

export function setUp(
  system: System,
  scratch: Scratch,
  request: LoadRequest,
  { packet, context, args }: RunInput,
): Setup {
  const { name, type } = request;
  const onPacket = PACKET_SETUPS[type];
  if (args && (context !== undefined || !TAKE_ARGUMENTS.includes(type))) {
    throw new InputError(
      args.length > 0 && TAKE_ARGUMENTS.includes(type)
        ? 'give either args or a context'
        : `the ${type} program ${name} takes a context, not args`,
    );
  }
  if (onPacket && packet) return onPacket(scratch, packet, context, system);
  if (onPacket || packet)
    throw new BpfError('EINVAL', `the ${type} program ${name} ${packet ? 'takes no' : 'needs a'} packet`);
  if (TAKE_ARGUMENTS.includes(type) && context === undefined)
    return onArguments(scratch, request, args ?? []);
  return onStruct(scratch, request, contextType(system, request), context);
}

/** Missing arguments are 0. The slot after the last is where `fexit` and LSM programs find the return value. */
function onArguments(scratch: Scratch, request: LoadRequest, args: readonly Value[]): Setup {
  if (args.length > MAX_ARGUMENTS + 1)
    throw new BpfError('EINVAL', `a program takes at most ${MAX_ARGUMENTS} arguments`);
  const pointees = argumentPointees(request);
  const slots = Array.from({ length: MAX_ARGUMENTS + 1 }, (_, index) => {
    const arg = args.at(index) ?? 0;
    const path = `args[${index}]`;
    if (!isPointee(arg)) return toBytes(toInteger(arg, 64, path), 8);
    const allocate = isOwned(request, index) ? allocateOwned(scratch.memory) : scratch.allocate;
    return toBytes(allocate(path, encodePointee(pointees.at(index), arg, path, allocate)), 8);
  });
  return { context: scratch.allocate('the context', concat(slots)), outputs: () => ({}) };
}

/** Whether a struct_ops member is given the reference to an argument, as the member's stub says. */
function isOwned({ attachTarget, structOpsMember = 0 }: LoadRequest, index: number): boolean {
  const struct = attachTarget?.btf.type(attachTarget.id);
  if (!attachTarget || struct?.kind !== 'struct') return false;
  const { btf } = attachTarget;
  const stub = btf.find(`${struct.name}__${struct.members.at(structOpsMember)?.name ?? ''}`, 'func');
  return stub !== undefined && parametersOf(btf, stub.id).at(index)?.name.endsWith('__ref') === true;
}

/** Such an argument outlasts the run, until the program releases it. */
function allocateOwned(memory: Memory): Allocate {
  return (name, bytes) => {
    const region = new Region(name, bytes);
    region.references = 1;
    return memory.addressOf(region);
  };
}

function onStruct(
  scratch: Scratch,
  request: LoadRequest,
  type: TypeRef | undefined,
  context: Value | undefined,
): Setup {
  const size = type?.btf.sizeOf(type.id);
  const isTyped = size !== undefined && !(context instanceof Uint8Array);
  let bytes: Uint8Array;
  if (isTyped) bytes = encodeValue(type, size, context ?? new Uint8Array(size), 'context', scratch.allocate);
  else if (context instanceof Uint8Array) bytes = copyOf(context);
  else if (context === undefined)
    bytes = new Uint8Array(request.type === 'syscall' ? 0 : DEFAULT_CONTEXT_SIZE);
  else throw new InputError(`the context of ${request.name} has no known type, so it must be bytes`);
  // A tracepoint's strings follow its struct, and a program may know less of a context than it reads.
  const padding = request.type === 'tracepoint' ? Math.max(DEFAULT_CONTEXT_SIZE - bytes.length, 0) : 0;
  const whole = concat([bytes, new Uint8Array(padding)]);
  const result = (): Value =>
    isTyped ? decodeValue(type, whole.subarray(0, size)) : whole.slice(0, bytes.length);
  return {
    context: scratch.allocate('the context', whole),
    outputs: () => (isTyped || context !== undefined ? { context: result() } : {}),
  };
}

function parametersOf(btf: Btf, id: number): readonly Parameter[] {
  let type = btf.skipModifiers(id);
  if (type.kind === 'func' || type.kind === 'ptr') type = btf.skipModifiers(type.type);
  return type.kind === 'func_proto' ? type.params : [];
}

function pointeeOf(btf: Btf, parameter: Parameter | undefined): TypeRef | undefined {
  const type = parameter && btf.skipModifiers(parameter.type);
  return type?.kind === 'ptr' ? { btf, id: btf.skipModifiers(type.type).id } : undefined;
}

function argumentPointees({ attachTarget, structOpsMember }: LoadRequest): (TypeRef | undefined)[] {
  if (!attachTarget) return [];
  const { btf, id } = attachTarget;
  const target = btf.type(id);
  const member = target.kind === 'struct' ? target.members.at(structOpsMember ?? 0) : undefined;
  // A tracepoint's typedef begins with a parameter that programs do not see.
  const parameters = parametersOf(btf, member?.type ?? id).slice(target.kind === 'typedef' ? 1 : 0);
  return parameters.map((parameter) => pointeeOf(btf, parameter));
}

/** The struct that the program says that it takes: the kernel's of that name, since accesses were relocated to it. */
function contextType({ kernel }: System, { btf, funcInfo, type }: LoadRequest): TypeRef | undefined {
  const main = funcInfo.at(0);
  const own = btf && main && pointeeOf(btf.types, parametersOf(btf.types, main.typeId).at(0));
  const name = own?.btf.type(own.id).name.replace(/___.*/, '');
  return (type !== 'syscall' && name ? findStruct(kernel, name) : undefined) ?? own;
}

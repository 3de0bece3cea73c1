import { type Btf, type BtfType, isComposite, isEnum, kindName, type PointerType } from '@drybpf/btf';
import type { TypeRef } from '@drybpf/uapi';
import type { ContextAccess, ContextField, ContextType, ProgramRules } from '../contracts/program.js';
import type { Reporter } from '../contracts/rejection.js';
import { baseType, RegType, TypeFlag } from '../state/register-type.js';
import { MAX_ARGUMENTS, prototypeAt } from './prototype.js';
import { hasSuffix, isContextPointer } from './shapes.js';

/** What the kernel knows of a pointer argument beyond its prototype. */
export interface ArgumentFacts {
  /** Its whole register type, an object or a buffer, in place of the one that its declaration implies. */
  readonly type?: number;
  /** With `type`: which of the program's `ownedArguments` it is. */
  readonly owned?: number;
  readonly nullable?: boolean;
  /** It may be an error number, so it is read as a scalar. */
  readonly mayBeError?: boolean;
}

/** A context that holds a function's arguments, in slots of eight bytes. */
export interface FunctionContext {
  readonly name: string;
  /** Without one, the function has five arguments, all read as scalars. */
  readonly prototype: TypeRef | undefined;
  /** The first parameter is the kernel's own, and the context starts at the second. */
  readonly hidesFirstParameter?: boolean;
  /** Its pointers are valid for as long as the program runs. */
  readonly trusted?: boolean;
  /** The slot after the arguments holds the result. A `replaceable` one can be read only if it is an integer. */
  readonly result?: 'observed' | 'replaceable';
  readonly resultRange?: ContextField['range'];
  readonly argument?: (index: number) => ArgumentFacts | undefined;
  /** The kernel lacks `checksPointerArguments`. */
  readonly takesPointersAsDeclared?: boolean;
  /** Nothing but the prototype limits an access, which may also be a store. */
  readonly isUnguarded?: boolean;
  /** The function is BPF code. The only struct that it shows is its context, as the type that the kernel passed. */
  readonly bpfContext?: { readonly declared: ContextType; readonly passed: () => TypeRef };
}

interface Value {
  readonly index: number;
  readonly name: string;
  readonly btf: Btf;
  readonly type: BtfType;
}

const SLOT = 8;
const REGISTER_ARGUMENTS = 5;
const SCALAR: ContextField = { type: RegType.scalar };
const ADDRESS_SPACES = new Map([
  ['user', TypeFlag.user],
  ['percpu', TypeFlag.perCpu],
]);

/** The `context` rule of a program that is given a function's arguments (`btf_ctx_access`). */
export function functionContext(context: FunctionContext): ProgramRules['context'] {
  return (access, reporter) => {
    const { off, size, write } = access;
    if (off < 0 || (!context.isUnguarded && (write || off >= MAX_ARGUMENTS * SLOT || off % size !== 0)))
      return undefined;
    const found =
      off % SLOT === 0 ? readSlot(context, access, reporter) : `offset ${off} is not multiple of 8`;
    if (typeof found !== 'string') return found;
    reporter.log(`func '${context.name}' ${found}\n`);
    return undefined;
  };
}

/** A field, the reason that there is none, or nothing where the kernel gives no such reason. */
type Reading = ContextField | string | undefined;

function readSlot(context: FunctionContext, { off, size }: ContextAccess, reporter: Reporter): Reading {
  if (!context.prototype) return readUntypedSlot(context, off / SLOT);
  const { btf, id } = context.prototype;
  const { params, returnType } = prototypeAt(btf, id);
  // The kernel measures slots with the hidden parameter still in place.
  const index = valueAt(btf, [...params.map(({ type }) => type), returnType], off);
  const visible = context.hidesFirstParameter ? params.slice(1) : params;
  if (index < visible.length) {
    const { name, type } = visible[index];
    return readValue(context, { index, name, btf, type: btf.skipModifiers(type) }, size, reporter);
  }
  if (index > visible.length || !context.result) return missingArgument(index);

  const type = btf.skipModifiers(returnType);
  if (context.result === 'replaceable' && !fitsRegister(type)) {
    reporter.log(`ret type ${kindName(type.kind)} not allowed for fmod_ret\n`);
    return undefined;
  }
  const field = readValue(context, { index, name: '', btf, type }, size, reporter);
  return field === SCALAR ? { ...SCALAR, range: context.resultRange } : field;
}

function readUntypedSlot({ result }: FunctionContext, index: number): Reading {
  if (index < REGISTER_ARGUMENTS) return SCALAR;
  if (index > REGISTER_ARGUMENTS || !result) return missingArgument(index);
  return result === 'observed' ? SCALAR : undefined;
}

function missingArgument(index: number): string {
  return `doesn't have ${index + 1}-th argument`;
}

/** Which of the values covers the offset, or their number when none does. */
function valueAt(btf: Btf, types: readonly number[], off: number): number {
  let end = 0;
  for (const [index, type] of types.entries()) {
    end += Math.ceil((btf.sizeOf(type) ?? 0) / SLOT) * SLOT;
    if (off < end) return index;
  }
  return types.length;
}

function fitsRegister(type: BtfType): boolean {
  return type.kind === 'int' && type.size <= SLOT;
}

function readValue(context: FunctionContext, value: Value, size: number, reporter: Reporter): Reading {
  const { index, type } = value;
  if (fitsRegister(type) || isEnum(type) || type.kind === 'struct') return SCALAR;
  if (type.kind !== 'ptr') {
    return `arg${index} '${shownName(type)}' has type ${kindName(type.kind)}. Only pointer access is allowed`;
  }
  return size === SLOT || context.takesPointersAsDeclared
    ? readPointer(context, value, type, reporter)
    : `size ${size} must be 8`;
}

function readPointer(
  context: FunctionContext,
  { index, name, btf }: Value,
  pointer: PointerType,
  reporter: Reporter,
): Reading {
  const facts = context.argument?.(index) ?? {};
  if (facts.type !== undefined && baseType(facts.type) === RegType.buffer) return { type: facts.type };
  const target = btf.skipModifiers(pointer.type);
  // There is nothing to walk in these, so the program gets the address alone.
  if (pointer.type === 0 || target.kind === 'int') return SCALAR;
  const pointee = { btf, id: target.id };
  if (facts.type !== undefined) return { type: facts.type, pointee, owned: facts.owned };

  let type: number = RegType.object;
  if (context.trusted) type |= TypeFlag.trusted;
  if (facts.nullable === true || (hasSuffix(name, '__nullable') && !context.takesPointersAsDeclared))
    type |= TypeFlag.nullable;
  if (context.bpfContext) {
    const { declared, passed } = context.bpfContext;
    return isContextPointer(btf, pointer, declared) ? { type, pointee: passed() } : undefined;
  }

  const kind = kindName(target.kind);
  if (!isComposite(target)) return `arg${index} type ${kind} is not a struct`;
  reporter.log(
    `func '${context.name}' arg${index} has btf_id ${target.id} type ${kind} '${shownName(target)}'\n`,
  );
  if (facts.mayBeError) {
    // The kernel leaves this line without its newline.
    reporter.log(`marking pointer arg${index} as scalar as it may encode error`);
    return SCALAR;
  }
  const tag = btf.type(pointer.type);
  if (tag.kind === 'type_tag') type |= ADDRESS_SPACES.get(tag.name) ?? 0;
  return { type, pointee };
}

function shownName({ name }: BtfType): string {
  return name === '' ? '(anon)' : name;
}

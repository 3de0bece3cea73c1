export type { CallbackArgument, CallbackRules, CallSite, CallTraits } from './contracts/call.js';
export {
  defineAttachPoints,
  defineKernelObjects,
  defineKfuncs,
  defineStructOps,
} from './contracts/define.js';
export type * from './contracts/models.js';
export type { Access, SlotAddress } from './contracts/path.js';
export type {
  AttachCheck,
  Attachment,
  ContextAccess,
  ContextField,
  ContextType,
  LoadedFunction,
  Program,
  ProgramRules,
  ReturnRange,
} from './contracts/program.js';
export type { Operands, Refusal, Reporter } from './contracts/rejection.js';
export type * from './contracts/verification.js';
export { range, type Scalar } from './domain/index.js';
export { describeRegister, describeSlot } from './log/register-text.js';
export { lineAt } from './log/source-lines.js';
export { verifyProgram } from './passes/verify-program.js';
export { type Dynptr, SLICE_FLAG } from './state/dynptr.js';
export type { Activation, Reference } from './state/frame.js';
export {
  baseType,
  isAllocatedObject,
  isNonOwning,
  mayBeNull,
  RegType,
  SLICE_FLAGS,
  TypeFlag,
  typeFlags,
  typeName,
} from './state/register-type.js';
export {
  objectPointer,
  pointer,
  type Register,
  scalar,
  UNKNOWN_SCALAR,
  ZERO_SCALAR,
} from './state/register.js';
export type { Slot, StackObject } from './state/slot.js';
export type { Lock, Sections } from './state/state.js';
export type { DynptrKind, Target } from './state/target.js';
export { type ArgumentFacts, type FunctionContext, functionContext } from './types/function-context.js';
export { prototypeAt, prototypeProblem } from './types/prototype.js';

export type { Behaviours } from './behaviours.js';
export { Errno, type ErrnoName } from './errno.js';
export { CAPABILITIES, isCapable, MapFlag, ProgramFlag, type Capability } from './flags.js';
export { hasAttachType, type Kernel, type KernelModule } from './kernel.js';
export type { BpfMap, FuncInfo, LineInfo, LoadRequest, ProgramBtf } from './load-request.js';
export { ATTACH_TYPES, MAP_TYPES, PROGRAM_TYPES } from './names.js';
export type { AttachType, MapType, ProgramType } from './names.js';
export type {
  GraphRootField,
  KptrField,
  PlainField,
  SpecialField,
  SpecialFieldKind,
  TypeRef,
} from './special-fields.js';

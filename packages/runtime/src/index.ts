export { BpfError, Fault, InputError, type ErrorCode, type FaultKind, type FaultSite } from './errors.js';
export type { KernelTypes } from './kernel-objects.js';
export type {
  LoadedObject,
  MapDescription,
  ObjectDescription,
  VariableDescription,
} from './loaded-object.js';
export type { Clone, Redirect } from './network/packet.js';
export { type CapturedPacket, PcapError } from './capture/packet.js';
export { readPcap } from './capture/pcap.js';
export type { Program } from './program.js';
export { runInstructions, type RawOptions } from './raw.js';
export type { IterationResult } from './runs/iterate.js';
export type { RunInput, RunResult } from './runs/types.js';
export type { MapValue, RuntimeMap, UpdateOptions } from './runtime-map.js';
export { Runtime, type Call, type Implementation, type RuntimeOptions } from './runtime.js';
export type { StructOpsDefinition, StructOpsLink, StructOpsMap, StructOpsState } from './struct-ops.js';
export type { Step, Task } from './system.js';
export type { UserMemory } from './user-memory.js';
export type { Fields, Value } from './values/value.js';

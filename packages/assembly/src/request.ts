import type { Btf } from '@drybpf/btf';
import { assemble, type KernelSymbol } from '@drybpf/isa';
import {
  type AttachType,
  CAPABILITIES,
  type Capability,
  isCapable,
  type Kernel,
  type LoadRequest,
  ProgramFlag,
  type ProgramType,
} from '@drybpf/uapi';
import { FieldFinder } from './fields.js';
import { declareFunctions, type FunctionOptions } from './functions.js';
import { declareMap, findMap, type MapSpec } from './maps.js';
import { findKernelType, withTarget } from './symbols.js';
import { ProgramTypes, type StructSpec } from './types.js';

export interface RequestOptions extends FunctionOptions {
  /** By default, `socket_filter`. */
  readonly type?: ProgramType;
  /** By default, `trace_fentry` for `tracing`, `lsm_mac` for `lsm`, `xdp` for `xdp`, and otherwise none. */
  readonly attachType?: AttachType;
  /** As in a section's name: `vfs_read`, `sched_switch`, `task`, `file_open`; or `tcp_congestion_ops.init`. */
  readonly attachTo?: string;
  /** The program that has the function `attachTo`. */
  readonly attachProgram?: LoadRequest;
  /** `ProgramFlag` bits. */
  readonly flags?: number;
  readonly sleepable?: boolean;
  /** By default, `GPL`. */
  readonly license?: string;
  /** By default, all of them. Without `bpf` the program has no BTF, as the kernel would not load it. */
  readonly capabilities?: readonly Capability[];
  /** Maps for `map[name]`, beside the default ones. */
  readonly maps?: Readonly<Record<string, MapSpec>>;
  /** The program's own structs. In the source, `type[name]` stands for the id of one. */
  readonly structs?: Readonly<Record<string, StructSpec>>;
  /** With `false`, the program has no BTF. Its maps still do. */
  readonly btf?: boolean;
}

const DEFAULT_ATTACH_TYPES: Partial<Record<ProgramType, AttachType>> = {
  tracing: 'trace_fentry',
  lsm: 'lsm_mac',
  xdp: 'xdp',
};

function withTypeIds(source: string, types: ProgramTypes, kernel: Kernel): string {
  return source.replace(/\b(kernel_)?type\[(\w+)\]/g, (_, ofKernel: string | undefined, name: string) => {
    const id = ofKernel ? kernel.vmlinux.find(name, 'struct')?.id : types.named(name).id;
    if (id === undefined) throw new RangeError(`the kernel has no struct '${name}'`);
    return String(id);
  });
}

/** The position of the item in the list, to which it is added when it is new. */
function intern<T>(list: T[], item: T): number {
  return list.includes(item) ? list.indexOf(item) : list.push(item) - 1;
}

export interface AssembledProgram {
  readonly request: LoadRequest;
  /** For each slot, the line of the source that made it, counted from 1. */
  readonly lines: readonly number[];
}

/** What a loader would pass to the kernel for this assembly. */
export function assembleRequest(source: string, kernel: Kernel, options: RequestOptions = {}): LoadRequest {
  return assembleProgram(source, kernel, options).request;
}

export function assembleProgram(
  source: string,
  kernel: Kernel,
  options: RequestOptions = {},
): AssembledProgram {
  const { type = 'socket_filter', capabilities = CAPABILITIES } = options;
  const types = new ProgramTypes(kernel.vmlinux, options.structs ?? {});
  const mapNames: string[] = [];
  const moduleTypes: Btf[] = [];

  const symbol = (name: string, kind: 'func' | 'var'): KernelSymbol | undefined => {
    const found = findKernelType(kernel, name, kind);
    return (
      found && { id: found.id, module: found.btf === kernel.vmlinux ? 0 : intern(moduleTypes, found.btf) + 1 }
    );
  };
  const assembly = assemble(withTypeIds(source, types, kernel), {
    map: (name) => findMap(name, options.maps) && intern(mapNames, name),
    kfunc: (name) => symbol(name, 'func'),
    variable: (name) => symbol(name, 'var'),
  });

  const mapMakers = mapNames.map((name) => declareMap(name, findMap(name, options.maps) ?? {}, types));
  const funcInfo = declareFunctions(assembly, options, types);
  const btf = types.build();
  const fields = new FieldFinder(types, btf, kernel);
  const objects = types.structNames.map((name) => [types.named(name).id, fields.of(name, 'object')] as const);
  const hasBtf = options.btf ?? isCapable(capabilities, 'bpf');

  const request: LoadRequest = {
    name: 'main',
    type,
    attachType: 'attachType' in options ? options.attachType : DEFAULT_ATTACH_TYPES[type],
    instructions: assembly.instructions,
    license: options.license ?? 'GPL',
    flags: (options.flags ?? 0) | (options.sleepable ? ProgramFlag.sleepable : 0),
    maps: mapMakers.map((make) => make(btf, fields)),
    moduleTypes,
    btf: hasBtf
      ? { types: btf, objectFields: new Map(objects.filter(([, found]) => found.length > 0)) }
      : undefined,
    funcInfo: hasBtf ? funcInfo : [],
    lineInfo: [],
    attachProgram: options.attachProgram,
  };
  const attached = options.attachTo === undefined ? request : withTarget(request, kernel, options.attachTo);
  return { request: attached, lines: assembly.lines };
}

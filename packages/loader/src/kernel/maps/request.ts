import { MapFlag, type BpfMap, type MapType, type ProgramBtf, type TypeRef } from '@drybpf/uapi';

/** What `BPF_MAP_CREATE` is given, after libbpf's own adjustments. */
export interface MapRequest {
  /** Cut to 15 characters, as libbpf does before the call. */
  readonly name: string;
  readonly type: MapType;
  readonly keySize: number;
  readonly valueSize: number;
  readonly maxEntries: number;
  /** `MapFlag` bits. */
  readonly flags: number;
  readonly extra?: bigint;
  readonly numaNode?: number;
  /** Two ids of 0 mean no BTF. When a map with BTF is refused, libbpf tries once more without. */
  readonly types?: { readonly btf: ProgramBtf; readonly keyId: number; readonly valueId: number };
  /** `inner_map_fd`. */
  readonly inner?: BpfMap;
  /** `btf_vmlinux_value_type_id`: the `bpf_struct_ops_…` wrapper of a registered struct_ops type. */
  readonly kernelValueType?: TypeRef;
}

export type TypedMapRequest = MapRequest & Required<Pick<MapRequest, 'types'>>;

export function hasTypes(request: MapRequest): request is TypedMapRequest {
  return request.types !== undefined && request.types.valueId !== 0;
}

/** These describe the file descriptor, so the map does not keep them. */
export const USER_ACCESS = MapFlag.readOnly | MapFlag.writeOnly;
export const PROGRAM_ACCESS = MapFlag.readOnlyProgram | MapFlag.writeOnlyProgram;

const NO_NODE = 0xffffffff;

export function numaNodeOf({ flags, numaNode = 0 }: MapRequest): number | undefined {
  return flags & MapFlag.numaNode && numaNode !== NO_NODE ? numaNode : undefined;
}

/** The `prog_flags` of `BPF_PROG_LOAD`. */
export const ProgramFlag = {
  strictAlignment: 1 << 0,
  anyAlignment: 1 << 1,
  testRandomHi32: 1 << 2,
  testStateFrequency: 1 << 3,
  sleepable: 1 << 4,
  xdpHasFrags: 1 << 5,
  xdpDeviceBoundOnly: 1 << 6,
  testRegisterInvariants: 1 << 7,
} as const;

/** The `map_flags` of `BPF_MAP_CREATE`. */
export const MapFlag = {
  noPrealloc: 1 << 0,
  noCommonLru: 1 << 1,
  numaNode: 1 << 2,
  readOnly: 1 << 3,
  writeOnly: 1 << 4,
  stackBuildId: 1 << 5,
  zeroSeed: 1 << 6,
  readOnlyProgram: 1 << 7,
  writeOnlyProgram: 1 << 8,
  clone: 1 << 9,
  mmapable: 1 << 10,
  preserveElements: 1 << 11,
  innerMap: 1 << 12,
  link: 1 << 13,
  pathFd: 1 << 14,
  valueTypeBtfObjectFd: 1 << 15,
  tokenFd: 1 << 16,
  segvOnFault: 1 << 17,
  noUserConversion: 1 << 18,
} as const;

/** The capabilities that change what the kernel lets a program do. */
export const CAPABILITIES = ['bpf', 'perfmon', 'net_admin', 'sys_admin', 'sys_boot'] as const;
export type Capability = (typeof CAPABILITIES)[number];

/** `CAP_SYS_ADMIN` stands in for each of the capabilities that were split from it. */
export function isCapable(held: readonly Capability[], needed: Capability): boolean {
  return held.includes(needed) || (needed !== 'sys_boot' && held.includes('sys_admin'));
}

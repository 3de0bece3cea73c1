/** What a register holds. A register's `type` is one of these, joined by `|` with any `TypeFlag`s. */
export const RegType = {
  uninitialized: 0,
  scalar: 1,
  context: 2,
  map: 3,
  mapValue: 4,
  mapKey: 5,
  stack: 6,
  packetMeta: 7,
  packet: 8,
  packetEnd: 9,
  flowKeys: 10,
  socket: 11,
  socketCommon: 12,
  tcpSocket: 13,
  tracepointBuffer: 14,
  xdpSocket: 15,
  /** A pointer to a struct that BTF describes. */
  object: 16,
  memory: 17,
  arena: 18,
  buffer: 19,
  function: 20,
  dynptr: 21,
} as const;

export const TypeFlag = {
  nullable: 1 << 8,
  readOnly: 1 << 9,
  ringbuf: 1 << 10,
  user: 1 << 11,
  perCpu: 1 << 12,
  untrusted: 1 << 13,
  /** The program allocated the object, and its type is in the program's BTF. */
  allocated: 1 << 14,
  trusted: 1 << 15,
  rcu: 1 << 16,
  /** A collection owns the object, and the pointer lasts as long as its lock is held. */
  nonOwning: 1 << 17,
  localSlice: 1 << 18,
  ringbufSlice: 1 << 19,
  skbSlice: 1 << 20,
  xdpSlice: 1 << 21,
} as const;

export const PACKET_SLICE_FLAGS = TypeFlag.skbSlice | TypeFlag.xdpSlice;
export const SLICE_FLAGS = PACKET_SLICE_FLAGS | TypeFlag.localSlice | TypeFlag.ringbufSlice;
export const TRUST_FLAGS = TypeFlag.allocated | TypeFlag.trusted | TypeFlag.nonOwning;

export function baseType(type: number): number {
  return type & 0xff;
}

export function typeFlags(type: number): number {
  return type & ~0xff;
}

export function mayBeNull(type: number): boolean {
  return (type & TypeFlag.nullable) !== 0;
}

export function isPacketData(type: number): boolean {
  const base = baseType(type);
  return base === RegType.packet || base === RegType.packetMeta;
}

export function isPacketPointer(type: number): boolean {
  return isPacketData(type) || type === RegType.packetEnd;
}

export function isSocket(type: number): boolean {
  return (
    type === RegType.socket ||
    type === RegType.socketCommon ||
    type === RegType.tcpSocket ||
    type === RegType.xdpSocket
  );
}

/** Whether this points to a live object that the program allocated. */
export function isAllocatedObject(type: number): boolean {
  return (type & (0xff | TypeFlag.allocated | TypeFlag.untrusted)) === (RegType.object | TypeFlag.allocated);
}

export function isNonOwning(type: number): boolean {
  return isAllocatedObject(type) && (type & TypeFlag.nonOwning) !== 0;
}

export function hasUnsafeFlags(type: number): boolean {
  return (typeFlags(type) & ~TRUST_FLAGS) !== 0;
}

const KERNEL_STRUCTS: Readonly<Record<number, string>> = {
  [RegType.socket]: 'sock',
  [RegType.socketCommon]: 'sock_common',
  [RegType.tcpSocket]: 'tcp_sock',
  [RegType.map]: 'bpf_map',
};

/** The kernel struct behind a pointer that has a register type of its own. */
export function kernelStructOf(type: number): string | undefined {
  return KERNEL_STRUCTS[baseType(type)];
}

const BASE_NAMES = [
  '?',
  'scalar',
  'ctx',
  'map_ptr',
  'map_value',
  'map_key',
  'fp',
  'pkt_meta',
  'pkt',
  'pkt_end',
  'flow_keys',
  'sock',
  'sock_common',
  'tcp_sock',
  'tp_buffer',
  'xdp_sock',
  'ptr_',
  'mem',
  'arena',
  'buf',
  'func',
  'dynptr_ptr',
];

const PREFIXES = [
  [TypeFlag.readOnly, 'rdonly_'],
  [TypeFlag.ringbuf, 'ringbuf_'],
  [TypeFlag.user, 'user_'],
  [TypeFlag.perCpu, 'percpu_'],
  [TypeFlag.rcu, 'rcu_'],
  [TypeFlag.untrusted, 'untrusted_'],
  [TypeFlag.trusted, 'trusted_'],
] as const;

/** A register type as the kernel's messages spell it: `map_value_or_null`, `trusted_ptr_`. */
export function typeName(type: number): string {
  const base = baseType(type);
  const prefix = PREFIXES.map(([flag, text]) => (type & flag ? text : '')).join('');
  const suffix = base === RegType.object ? 'or_null_' : '_or_null';
  return prefix + BASE_NAMES[base] + (mayBeNull(type) ? suffix : '');
}

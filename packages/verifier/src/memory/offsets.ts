import { formatBits, isAligned } from '../domain/index.js';
import type { Env } from '../environment/env.js';
import { RegType, TypeFlag, typeName } from '../state/register-type.js';
import type { Register } from '../state/register.js';

/** For pointers that are valid only as they were obtained, or at a member of what they point to. */
export function checkPointerOffset(env: Env, register: number, allowConstant: boolean): void {
  const { type, off, value } = env.frame.registers[register];
  if (off < 0 || (off !== 0 && !allowConstant)) {
    const problem = off < 0 ? 'negative offset' : 'dereference of modified';
    const message = `${problem} ${typeName(type)} ptr R${register} off=${off} disallowed`;
    env.reject('modified-pointer', 'EACCES', message, { register, off });
  }
  if (!value.isZero) {
    const message = `variable ${typeName(type)} access var_off=${formatBits(value)} disallowed`;
    env.reject('variable-pointer-offset', 'EACCES', message, { register });
  }
}

const { object, memory, buffer } = RegType;
const { allocated, nonOwning, rcu, readOnly } = TypeFlag;

/** Their offset is checked with their size, when they are read or written. */
const ANY_OFFSET: ReadonlySet<number> = new Set([
  RegType.scalar,
  RegType.stack,
  RegType.packet,
  RegType.packetMeta,
  RegType.mapKey,
  RegType.mapValue,
  RegType.arena,
  memory,
  memory | readOnly,
  memory | TypeFlag.ringbuf,
  buffer,
  buffer | readOnly,
]);

/** Their offset selects a member, which the type match then checks. */
const MEMBER_OFFSET: ReadonlySet<number> = new Set([
  object,
  object | allocated,
  object | TypeFlag.trusted,
  object | rcu,
  object | allocated | nonOwning,
  object | allocated | nonOwning | rcu,
]);

/** Checks the offset of a pointer that is passed to a function. One that is released must have none. */
export function checkArgumentOffset(env: Env, register: number, isReleased = false): void {
  const { type, off } = env.frame.registers[register];
  if (isReleased && off !== 0 && (env.behaviours.checksReleasesAlike || type === object)) {
    const message = `R${register} must have zero offset when passed to release func or trusted arg to kfunc`;
    env.reject('release-with-offset', 'EINVAL', message, { register, off });
  }
  if (isReleased || !ANY_OFFSET.has(type)) checkPointerOffset(env, register, MEMBER_OFFSET.has(type));
}

const REGION_NAMES: Readonly<Partial<Record<number, string>>> = {
  [RegType.flowKeys]: 'flow keys ',
  [RegType.mapKey]: 'key ',
  [RegType.mapValue]: 'value ',
  [RegType.context]: 'context ',
  [RegType.stack]: 'stack ',
  [RegType.socket]: 'sock ',
  [RegType.socketCommon]: 'sock_common ',
  [RegType.tcpSocket]: 'tcp_sock ',
  [RegType.xdpSocket]: 'xdp_sock ',
};

/** Drivers leave this many bytes before a packet, so that its IP header is aligned. */
const PACKET_PADDING = 2;

export function checkAlignment(
  env: Env,
  register: number,
  pointer: Register,
  off: number,
  size: number,
): void {
  const { type, value } = pointer;
  const isPacket = type === RegType.packet || type === RegType.packetMeta;
  if (type === RegType.arena || isAligned(value, pointer.off + off + (isPacket ? PACKET_PADDING : 0), size))
    return;
  const where = isPacket ? `packet access off ${PACKET_PADDING}+` : `${REGION_NAMES[type] ?? ''}access off `;
  const message = `misaligned ${where}${formatBits(value)}+${pointer.off}+${off} size ${size}`;
  env.reject('misaligned-access', 'EACCES', message, { register, off: pointer.off + off, size });
}

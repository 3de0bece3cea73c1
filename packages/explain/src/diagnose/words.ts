// The verifier's notions in the words of someone who writes C.
import { baseType, type Register, RegType, type Scalar, TypeFlag, typeName } from '@drybpf/verifier';
import { grouped } from '../render/text.js';

const POINTEES: Partial<Record<number, string>> = {
  [RegType.context]: 'the context',
  [RegType.map]: 'a map',
  [RegType.mapKey]: "a map's key",
  [RegType.stack]: 'the stack',
  [RegType.packet]: 'the packet',
  [RegType.packetMeta]: "the packet's metadata",
  [RegType.packetEnd]: "the packet's end",
  [RegType.socket]: 'a socket',
  [RegType.socketCommon]: 'a socket that may not be a full one',
  [RegType.tcpSocket]: 'a TCP socket',
  [RegType.memory]: 'a block of memory',
  [RegType.buffer]: 'a buffer',
  [RegType.arena]: 'the arena',
  [RegType.function]: 'a function',
  [RegType.dynptr]: 'a dynptr',
};

export function regionOf({ type, target }: Register): string {
  const base = baseType(type);
  if (base === RegType.mapValue && target.map)
    return target.map.data
      ? `the global data in ${target.map.name.replace(/^[^.]*(?=\.)/, '')}`
      : `a value of map \`${target.map.name}\``;
  if (base === RegType.object && target.btf)
    return `struct ${target.btf.type(target.typeId).name || '(anonymous)'}`;
  return type & TypeFlag.ringbuf ? 'a ring buffer record' : (POINTEES[base] ?? typeName(type));
}

export function describeValue(value: Register | undefined): string {
  if (!value || value.type === RegType.uninitialized) return 'not set';
  if (value.isScalar) return value.value.isConstant ? `the number ${rangeOf(value.value)}` : 'a number';
  const base = baseType(value.type);
  if (base === RegType.map || base === RegType.context) return regionOf(value);
  return `${value.type & TypeFlag.untrusted ? 'an untrusted' : 'a'} pointer to ${regionOf(value)}`;
}

/** Beyond this, a bound says only how wide the number is. */
const LARGE = 2 ** 31 - 1;

/** As in "it is …". */
export function rangeOf(scalar: Scalar): string {
  const { smin, smax, isConstant } = scalar;
  if (isConstant && smin > LARGE && smin < 2 ** 32) return `${smin} (${smin | 0} as an int)`;
  if (isConstant) return String(BigInt.asIntN(64, scalar.exact().value));
  if (smin < -LARGE) return smax >= LARGE ? 'anything' : `${grouped(smax)} or less, even negative`;
  return smax > Number.MAX_SAFE_INTEGER
    ? `${grouped(smin)} or more`
    : `from ${grouped(smin)} to ${grouped(smax)}`;
}

export function mayBe(scalar: Scalar): string {
  return `${scalar.isConstant ? 'is' : 'may be'} ${rangeOf(scalar)}`;
}

export function bytesAt(off: number, size: number): string {
  return size === 1 ? `byte ${off}` : `bytes ${off} to ${off + size - 1}`;
}

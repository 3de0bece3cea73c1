import { type BpfMap, MapFlag } from '@drybpf/uapi';
import { constant, constantBig, type Scalar } from '../domain/index.js';
import type { Env } from '../environment/env.js';
import { type Register, scalar, UNKNOWN_SCALAR } from '../state/register.js';
import { fieldName } from '../types/shapes.js';
import { type AccessRequest, checkNoLeak, NO_REGISTER } from './access-request.js';
import { checkWithin, type Span } from './bounds.js';

export function checkMapPermission(env: Env, { register, pointer, off, size }: Span, write: boolean): void {
  const { flags, valueSize } = pointer.map;
  if (!(flags & (write ? MapFlag.readOnlyProgram : MapFlag.writeOnlyProgram))) return;
  const message = `${write ? 'write into' : 'read from'} map forbidden, value_size=${valueSize} off=${off} size=${size}`;
  env.reject(write ? 'read-only-map' : 'write-only-map', 'EACCES', message, { register, off, size });
}

/** Checks that a span is inside the value, and touches a special field only as that field's model allows. */
export function checkMapSpan(env: Env, span: Span, byHelper: boolean, zeroSize = false): void {
  const { register, pointer, off, size } = span;
  const { map, value } = pointer;
  checkWithin(env, span, map.valueSize, zeroSize);
  for (const field of map.fields) {
    if (value.smin + off >= field.offset + field.size || field.offset >= value.umax + off + size) continue;
    const model = env.program.index.field(field.kind);
    if (!model) {
      const message = `${fieldName(field.kind)} cannot be accessed directly by load/store`;
      env.reject('special-field-access', 'EACCES', message, {
        register,
        field: field.kind,
        off: field.offset,
      });
    }
    model.checkOverlap(env.pathFor(env), field, {
      off: value.isConstant ? off + value.low : undefined,
      size,
      byHelper,
    });
  }
}

/** Nothing can change it any more, so the verifier may rely on its contents. */
export function isConstantMap(map: BpfMap): boolean {
  return map.frozen === true && (map.flags & MapFlag.readOnlyProgram) !== 0;
}

/** Rejects unless the kernel can take the address of that byte of the map's only value. */
function checkAddressable(env: Env, map: BpfMap, off: number, message: string): void {
  const errno = env.program.index.mapType(map.type)?.directValue?.(map, off);
  if (errno) env.reject('no-direct-value', errno, message, { map: map.name });
}

function hasDirectValue(env: Env, map: BpfMap): boolean {
  return env.program.index.mapType(map.type)?.directValue !== undefined;
}

function readConstant(
  { data }: BpfMap,
  off: number,
  size: number,
  signed: boolean,
  littleEndian: boolean,
): Scalar {
  if (!data) return constant(0);
  const view = new DataView(data.buffer, data.byteOffset + off, size);
  if (size === 8) return constantBig(view.getBigUint64(0, littleEndian));
  if (size === 4) return constant(signed ? view.getInt32(0, littleEndian) : view.getUint32(0, littleEndian));
  if (size === 2) return constant(signed ? view.getInt16(0, littleEndian) : view.getUint16(0, littleEndian));
  return constant(signed ? view.getInt8(0) : view.getUint8(0));
}

export function accessMapValue(env: Env, request: AccessRequest): Register {
  const { pointer, size, write, operand } = request;
  checkNoLeak(env, request, 'map');
  checkMapPermission(env, request, write);
  checkMapSpan(env, request, false);
  const { map, value } = pointer;
  if (!value.isConstant) return UNKNOWN_SCALAR;

  const off = request.off + value.low;
  const field = map.fields.length > 0 ? map.fields.find(({ offset }) => offset === off) : undefined;
  if (field) {
    env.program.index
      .field(field.kind)
      ?.access(env.pathFor(env), field, operand === NO_REGISTER ? undefined : operand);
    return operand === NO_REGISTER ? UNKNOWN_SCALAR : env.frame.registers[operand];
  }
  if (write || operand === NO_REGISTER || !isConstantMap(map) || !hasDirectValue(env, map))
    return UNKNOWN_SCALAR;
  checkAddressable(env, map, off, '');
  return scalar(readConstant(map, off, size, request.signExtends, !env.program.request.bigEndian));
}

/** Checks that a map value pointer points at a constant string, and gives it with a character per byte. */
export function checkConstantString(env: Env, register: number): string {
  const pointer = env.frame.registers[register];
  const { map, value, off } = pointer;
  const refuse = (message: string): never =>
    env.reject('string-not-constant', 'EACCES', message, { register });
  if (!isConstantMap(map)) refuse(`R${register} does not point to a readonly map'`);
  if (!value.isConstant) refuse(`R${register} is not a constant address'`);
  if (!hasDirectValue(env, map)) refuse('no direct value access support for this map type');
  checkMapSpan(env, { register, pointer, off, size: map.valueSize - off }, true);
  const start = off + value.low;
  checkAddressable(env, map, start, 'direct value access on string failed');
  const bytes = map.data?.subarray(start, map.valueSize) ?? Uint8Array.of(0);
  const length = bytes.indexOf(0);
  if (length < 0) env.reject('unterminated-string', 'EINVAL', 'string is not zero-terminated', { register });
  return Array.from(bytes.subarray(0, length), (byte) => String.fromCharCode(byte)).join('');
}

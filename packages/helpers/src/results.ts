import {
  type Call,
  objectPointer,
  pointer,
  range,
  type Register,
  RegType,
  scalar,
  TypeFlag,
} from '@drybpf/verifier';
import { mapOf } from './arguments/maps.js';

export type Result = (call: Call) => Register;

const MAX_ERRNO = 4095;

/** An error number, or the number of bytes written to the helper's buffer. */
export const lengthOrError: Result = (call) => scalar(range(-MAX_ERRNO, call.maxSize));

export const mapValueOrNull: Result = (call) =>
  pointer(RegType.mapValue | TypeFlag.nullable, { map: mapOf(call), mapUid: call.mapUid });

export function pointerOrNull(type: number): Result {
  const result = pointer(type | TypeFlag.nullable);
  return () => result;
}

export function kernelObject(struct: string, flags = 0): Result {
  return (call) => objectPointer(call.kernelStruct(struct), flags);
}

export const acquires = (): 'acquires' => 'acquires';
export const shares = (): 'shares' => 'shares';

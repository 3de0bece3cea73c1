import {
  type Access,
  type Call,
  type HelperArgument,
  RegType,
  SLICE_FLAGS,
  TypeFlag,
} from '@drybpf/verifier';
import { number } from './values.js';

/** The pointers that can stand for a run of bytes. */
export const MEMORY = [
  RegType.stack,
  RegType.packet,
  RegType.packetMeta,
  RegType.mapKey,
  RegType.mapValue,
  RegType.memory,
  RegType.memory | TypeFlag.ringbuf,
  RegType.buffer,
  RegType.object | TypeFlag.trusted,
];

/** A helper `updates` bytes that must be initialised, and `fills` bytes that need not be. */
type Use = 'reads' | 'updates' | 'fills';

/** A pointer, and in the next register the number of bytes behind it. */
export type SizedBuffer = readonly [pointer: HelperArgument, size: HelperArgument];

function accessOf(use: Use): Access {
  return use === 'reads' ? 'read' : 'write';
}

function bufferPointer(use: Use): HelperArgument {
  return use === 'reads'
    ? { accepts: MEMORY, ignores: SLICE_FLAGS | TypeFlag.readOnly, buffer: 'read-only' }
    : { accepts: MEMORY, ignores: SLICE_FLAGS, buffer: 'writable' };
}

function sized(use: Use, { zeroSize = false, nullable = false } = {}): SizedBuffer {
  const access = accessOf(use);
  const options = { zeroSize, fills: use === 'fills' };
  const size: HelperArgument = {
    ...number,
    check(call: Call, register: number): void {
      call.checkSizedBuffer(register, access, options);
    },
  };
  return [{ ...bufferPointer(use), nullable }, size];
}

export const input = sized('reads');
export const inputOrEmpty = sized('reads', { zeroSize: true });
export const inputOrNull = sized('reads', { zeroSize: true, nullable: true });
export const inOut = sized('updates');
export const inOutOrEmpty = sized('updates', { zeroSize: true });
export const inOutOrNull = sized('updates', { zeroSize: true, nullable: true });
export const output = sized('fills');
export const outputOrEmpty = sized('fills', { zeroSize: true });

/** A header of a known size. */
export function header(size: number): HelperArgument {
  return {
    ...bufferPointer('reads'),
    check(call: Call, register: number): void {
      call.checkBuffer(register, size, 'read');
    },
  };
}

/** A buffer that is checked as one that is read, though read-only memory is not taken for it. */
export function undeclared([pointer, size]: SizedBuffer): SizedBuffer {
  return [{ ...pointer, ...bufferPointer('updates') }, size];
}

export function undeclaredHeader(size: number): HelperArgument {
  return { ...header(size), ...bufferPointer('updates') };
}

function alignedInteger(use: Use, size: number): HelperArgument {
  return {
    ...bufferPointer(use),
    check(call: Call, register: number): void {
      call.checkBuffer(register, size, accessOf(use), use === 'fills');
      call.checkAlignment(register, size);
    },
  };
}

export const inOutU32 = alignedInteger('updates', 4);
export const outputU32 = alignedInteger('fills', 4);
export const outputU64 = alignedInteger('fills', 8);

/** A string in read-only data. */
export const constantString: HelperArgument = {
  accepts: [RegType.mapValue],
  check(call: Call, register: number): void {
    call.checkString(register);
  },
};

/** What `bpf_ringbuf_reserve` returned. */
export const ringbufRecord: HelperArgument = { accepts: [RegType.memory | TypeFlag.ringbuf] };

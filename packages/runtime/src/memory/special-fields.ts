import type { SpecialField } from '@drybpf/uapi';
import type { Memory } from './memory.js';
import type { Attachment, Region } from './region.js';

/** Gives up one reference to an object that a program allocated or was given. Others are not counted. */
export function dropReference(memory: Memory, object: Region | undefined): void {
  if (!object || object.references === 0 || --object.references > 0) return;
  releaseFields(memory, object);
  memory.retire(object);
}

/** Lets go of all that a value's special fields own. */
export function releaseFields(memory: Memory, value: Region): void {
  const { attachments } = value;
  value.attachments = undefined;
  for (const attachment of attachments?.values() ?? []) attachment.release();
  for (const field of value.fields) {
    if (!('pointee' in field)) continue;
    const pointer = value.view.getBigUint64(field.offset, true);
    value.view.setBigUint64(field.offset, 0n, true);
    if (field.kind !== 'kptr_untrusted') dropReference(memory, memory.regionOf(pointer));
  }
}

/** Copies a value around its special fields, which neither programs nor user space may copy. */
export function copyValue(to: Uint8Array, from: Uint8Array, fields: readonly SpecialField[]): void {
  let at = 0;
  for (const { offset, size } of fields) {
    to.set(from.subarray(at, offset), at);
    at = offset + size;
  }
  to.set(from.subarray(at), at);
}

export function attach<T extends Attachment>(region: Region, offset: number, attachment: T): T {
  (region.attachments ??= new Map()).set(offset, attachment);
  return attachment;
}

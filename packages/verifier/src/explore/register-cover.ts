import { contains, equals } from '../domain/index.js';
import { baseType, RegType } from '../state/register-type.js';
import { LINKED_BY_OFFSET, type Register } from '../state/register.js';
import { sameTarget } from '../state/target.js';
import type { IdMap } from './id-map.js';

/** Equal in all but their ids. */
export function sameContent(old: Register, current: Register): boolean {
  return (
    old === current ||
    (old.type === current.type &&
      old.off === current.off &&
      equals(old.value, current.value) &&
      sameTarget(old.target, current.target))
  );
}

export function isExactly(old: Register, current: Register, ids: IdMap): boolean {
  return sameContent(old, current) && ids.pair(old.id, current.id) && ids.pair(old.refId, current.refId);
}

/** Whether a scalar whose bounds mattered covers another. */
export function scalarCovers(old: Register, current: Register, ids: IdMap): boolean {
  if (!contains(old.value, current.value)) return false;
  if (old.id === 0) return true;
  if ((old.id ^ current.id) & LINKED_BY_OFFSET) return false;
  if (old.id & LINKED_BY_OFFSET && old.off !== current.off) return false;
  return ids.pairScalars(old.id, current.id);
}

/** Whether a pointer covers another of the same type. */
export function pointerCovers(old: Register, current: Register, ids: IdMap): boolean {
  switch (baseType(old.type)) {
    case RegType.mapKey:
    case RegType.mapValue:
    case RegType.memory:
    case RegType.buffer:
    case RegType.tracepointBuffer:
      return (
        old.off === current.off &&
        sameTarget(old.target, current.target) &&
        contains(old.value, current.value) &&
        ids.pair(old.id, current.id) &&
        ids.pair(old.refId, current.refId)
      );
    case RegType.packet:
    case RegType.packetMeta: {
      const proved = old.target.size;
      const available = current.target.size;
      if (proved < 0 || available < 0 ? proved !== available : proved > available) return false;
      return old.off === current.off && ids.pair(old.id, current.id) && contains(old.value, current.value);
    }
    case RegType.stack:
      return old.target.frame === current.target.frame && isExactly(old, current, ids);
    case RegType.arena:
      return true;
    default:
      return isExactly(old, current, ids);
  }
}

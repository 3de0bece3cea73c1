import type { MapType } from '@drybpf/uapi';
import type { HelperArgument } from '@drybpf/verifier';
import { initialValue, map } from '../arguments/maps.js';
import { anySocket, anything, object, orNull, task } from '../arguments/values.js';
import type { HelperRow, HelperTable } from '../define.js';
import { mapValueOrNull } from '../results.js';

function get(type: MapType, owner: HelperArgument): HelperRow {
  return { takes: [map, owner, initialValue, anything], returns: mapValueOrNull, maps: [type] };
}

function remove(type: MapType, owner: HelperArgument): HelperRow {
  return { takes: [map, owner], maps: [type] };
}

/** Values that are kept with a kernel object. */
export const storageHelpers: HelperTable = {
  bpf_sk_storage_get: get('sk_storage', anySocket),
  bpf_sk_storage_delete: remove('sk_storage', anySocket),
  bpf_inode_storage_get: get('inode_storage', orNull(object('inode'))),
  bpf_inode_storage_delete: remove('inode_storage', orNull(object('inode'))),
  bpf_task_storage_get: get('task_storage', orNull(task)),
  bpf_task_storage_delete: remove('task_storage', orNull(task)),
  bpf_cgrp_storage_get: get('cgrp_storage', orNull(object('cgroup'))),
  bpf_cgrp_storage_delete: remove('cgrp_storage', orNull(object('cgroup'))),
};

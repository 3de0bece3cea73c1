import type { HelperTable } from '../define.js';
import { bufferHelpers } from './buffers.js';
import { callbackHelpers } from './callbacks.js';
import { cgroupHelpers } from './cgroups.js';
import { generalHelpers } from './general.js';
import { mapHelpers } from './maps.js';
import { packetHelpers } from './packets.js';
import { perCpuHelpers } from './per-cpu.js';
import { socketHelpers } from './sockets.js';
import { storageHelpers } from './storage.js';
import { tracingHelpers } from './tracing.js';

/** Every helper but `bpf_kptr_xchg`, which comes with the kptrs in `@drybpf/kfuncs`. */
export const helperTable: HelperTable = {
  ...mapHelpers,
  ...storageHelpers,
  ...bufferHelpers,
  ...callbackHelpers,
  ...perCpuHelpers,
  ...generalHelpers,
  ...cgroupHelpers,
  ...tracingHelpers,
  ...packetHelpers,
  ...socketHelpers,
};

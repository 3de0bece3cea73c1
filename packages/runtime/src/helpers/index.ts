import type { Helpers } from './arguments.js';
import { checksumHelpers } from './checksum.js';
import { dynptrHelpers } from './dynptr.js';
import { mapHelpers } from './maps.js';
import { outputHelpers } from './output.js';
import { perCpuHelpers } from './per-cpu.js';
import { skbResizeHelpers } from './skb-resize.js';
import { skbHelpers } from './skb.js';
import { stackTraceHelpers } from './stack-traces.js';
import { stringHelpers } from './strings.js';
import { systemHelpers } from './system.js';
import { timerHelpers } from './timers.js';
import { xdpHelpers } from './xdp.js';

export const HELPERS: Helpers = {
  ...checksumHelpers,
  ...dynptrHelpers,
  ...mapHelpers,
  ...outputHelpers,
  ...perCpuHelpers,
  ...skbHelpers,
  ...skbResizeHelpers,
  ...stackTraceHelpers,
  ...stringHelpers,
  ...systemHelpers,
  ...timerHelpers,
  ...xdpHelpers,
};

import type { Model } from '@drybpf/verifier';
import { dummyOps } from './dummy-ops.js';
import { structOpsProgramType } from './program-type.js';
import { qdiscOps } from './qdisc-ops.js';
import { schedExtOps } from './sched-ext-ops.js';
import { tcpCongestionOps } from './tcp-congestion-ops.js';

/** The `struct_ops` program type, and the struct_ops types of Linux that we model. */
export const structOpsModels: readonly Model[] = [
  structOpsProgramType,
  tcpCongestionOps,
  dummyOps,
  schedExtOps,
  qdiscOps,
];

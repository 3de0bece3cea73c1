export { loadBtf } from './btf/load.js';
export { createMap } from './maps/create.js';
export type { MapRequest } from './maps/request.js';
export type { Outcome, Refusal, SyscallContext } from './syscall.js';

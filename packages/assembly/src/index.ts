export type { MapSpec } from './maps.js';
export { type AssembledProgram, assembleProgram, assembleRequest, type RequestOptions } from './request.js';

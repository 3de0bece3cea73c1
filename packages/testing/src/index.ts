export { BpfError, Fault, InputError, readPcap } from '@drybpf/runtime';
export { instantiate } from './instantiate.js';
export { LoadError } from './load-error.js';
export { loadObject, type LoadObjectOptions, type RunnableObject } from './load-object.js';
export { testmodKfuncs } from './testmod-kfuncs.js';

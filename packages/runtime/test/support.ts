import { buildBtf } from '@drybpf/btf';
import { assemble } from '@drybpf/isa';
import { Runtime } from '../src/index.js';

export const defineMap = (type, fields = {}) => ({
  name: 'm',
  type,
  keySize: 4,
  valueSize: 8,
  maxEntries: 2,
  flags: 0,
  fields: [],
  ...fields,
});

/** A global data map that starts with this text. */
export const text = (contents) =>
  defineMap('array', { valueSize: 64, maxEntries: 1, data: new TextEncoder().encode(contents) });

const KFUNCS =
  `bpf_throw bpf_iter_num_new bpf_iter_num_next bpf_iter_bits_new bpf_iter_bits_next bpf_arena_alloc_pages
  bpf_arena_free_pages bpf_dynptr_from_xdp bpf_dynptr_slice bpf_dynptr_adjust bpf_dynptr_size bpf_dynptr_clone own_kfunc`.split(
    /\s+/,
  );

const vmlinux = buildBtf([
  { kind: 'func_proto', returnType: 0, params: [] },
  ...KFUNCS.map((name) => ({ kind: 'func', name, type: 1 })),
]);
export const kernel = { vmlinux, cpus: 4 };

export function request(source, { type = 'syscall', maps = [], ...rest } = {}) {
  const { instructions } = assemble(source, { kfunc: (name) => vmlinux.find(name) });
  return {
    name: 'prog',
    type,
    instructions,
    license: 'GPL',
    flags: 0,
    maps,
    moduleTypes: [],
    funcInfo: [],
    lineInfo: [],
    ...rest,
  };
}

/** Loads assembly, in which `map[N]` is the Nth of `maps`. */
export function load(source, { type, maps = [], ...options } = {}) {
  const runtime = new Runtime({ kernel, ...options });
  return {
    runtime,
    program: runtime.loadProgram(request(source, { type, maps })),
    maps: maps.map((map) => runtime.map(map)),
  };
}

export const run = (source, options?, input?) => load(source, options).program.run(input);

/** Assembly for a call. `fp-8` is an address on the stack, and `ctx` is r6. */
export function call(name, ...args) {
  const set = (arg, register) =>
    String(arg).startsWith('fp')
      ? `${register} = r10\n${register} += ${arg.slice(2)}`
      : `${register} = ${arg === 'ctx' ? 'r6' : arg}`;
  return `${args.map((arg, index) => set(arg, `r${index + 1}`)).join('\n')}\ncall ${name}`;
}

export const bytes = (hex) => new Uint8Array(Buffer.from(hex.replace(/\s/g, ''), 'hex'));
export const hex = (array) => Buffer.from(array).toString('hex');

export function thrown(action) {
  try {
    action();
  } catch (error) {
    return error;
  }
  throw new Error('nothing was thrown');
}

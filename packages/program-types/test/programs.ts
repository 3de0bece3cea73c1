import { kernel, verifyAssembly } from '@drybpf/test-kit';

export const returning = (value) => `r0 = ${value}\nexit\n`;

export const load = (off, bits = 32) => `r1 = *(u${bits} *)(r1 + ${off})\n`;

export const store = (off, bits = 32) => `r2 = 0\n*(u${bits} *)(r1 + ${off}) = r2\n`;

/** The register type that a load from the context gives, or `refused`. A helper that wants a map names it. */
export function typeAt(off, bits, options) {
  const { log } = verifyAssembly(`${load(off, bits)}call bpf_map_lookup_elem\n${returning(0)}`, options);
  return log.includes('invalid bpf_context access') ? 'refused' : /R1 type=(\w+) expected/.exec(log)?.[1];
}

/** The bundled kernel with some of its facts changed. */
export function kernelWith({ config = {}, ...facts }) {
  const option = (name) => (name in config ? config[name] : kernel.config(name));
  return Object.create(kernel, Object.getOwnPropertyDescriptors({ ...facts, config: option }));
}

import { EXIT_IF_NULL, lookup, RETURN_0, verifyAssembly } from '@drybpf/test-kit';

/** An argument as assembly's right-hand side, where `fp-16` is a stack address and `ctx` the context. */
function setArgument(argument, index) {
  const register = `r${index + 1}`;
  const stack = /^fp(-\d+)$/.exec(argument);
  if (stack) return `${register} = r10\n${register} += ${stack[1]}`;
  return `${register} = ${argument === 'ctx' ? 'r9' : argument}`;
}

export function call(helper, ...values) {
  return `\n${values.map(setArgument).join('\n')}\ncall ${helper}\n`;
}

/** Puts a checked pointer to the map's first value in the register. */
export function valueOf(map, register = 'r6') {
  return `${lookup(map)}${EXIT_IF_NULL}${register} = r0\n`;
}

/** Verifies a `sched_cls` program that keeps its context in r9, runs the body and returns 0. */
export function verifyBody(body, { callbacks = '', ...options } = {}) {
  return verifyAssembly(`r9 = r1\n${body}\n${RETURN_0}\n${callbacks}`, { type: 'sched_cls', ...options });
}

/** Puts the start of the packet in r6, with 64 bytes known to be there. */
export const PACKET = `
  r6 = *(u32 *)(r9 + 76)
  r1 = *(u32 *)(r9 + 80)
  r2 = r6
  r2 += 64
  if r2 <= r1 goto +2
  ${RETURN_0}
`;

export const UNPRIVILEGED = { type: 'socket_filter', capabilities: [] };

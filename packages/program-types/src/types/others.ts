import { bytes, fields, words } from '../context/fields.js';
import { anyType, opaqueContext } from '../context-types.js';
import type { Definition } from '../define.js';

/** An access may start anywhere below `U16_MAX`. */
const SYSCALL_CONTEXT = {
  data: bytes(0, 0xffff),
  'wider accesses that end at 64 KiB': { ...bytes(0xfff8, 8), loads: [2, 4, 8], stores: [2, 4, 8] },
};

export const otherTypes: readonly Definition[] = [
  {
    type: 'syscall',
    capabilities: ['bpf'],
    attachTypes: [undefined],
    contextType: anyType,
    attach({ sleepable }, check) {
      if (!sleepable)
        check.reject('syscall-not-sleepable', 'EINVAL', 'Syscall programs can only be sleepable');
      return {};
    },
    rules: {
      context: fields(SYSCALL_CONTEXT, { writable: ['data', 'wider accesses that end at 64 KiB'] }),
      contextIsMemory: true,
      returns: 'anything',
    },
  },
  {
    type: 'lirc_mode2',
    capabilities: ['bpf'],
    config: ['BPF_LIRC_MODE2'],
    contextType: opaqueContext(),
    rules: { context: fields({ sample: words(0) }), contextIsMemory: true, returns: 'anything' },
  },
  {
    // The number 0 names no type, so nothing gets past the load's first checks.
    type: 'unspec',
    capabilities: ['bpf'],
    attachTypes: [],
    contextType: opaqueContext(),
    rules: { context: () => undefined, returns: 'anything' },
  },
];

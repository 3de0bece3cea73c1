import { isCapable, MapFlag } from '@drybpf/uapi';
import { refuse, type SyscallContext } from '../syscall.js';
import { hasTypes, numaNodeOf, type MapRequest } from './request.js';

/** Refuses a request or returns. Whether the machine has the memory is not judged. */
export type Limit = (request: MapRequest, context: SyscallContext) => void;

// The sizes of a 64-bit kernel with 4 KiB pages.
const PAGE = 4096;
const MAX_KMALLOC = 4 * 1024 * 1024;
const MAX_PER_CPU_VALUE = 32 * 1024;
const HASH_ELEMENT_HEADER = 48;
const STORAGE_ELEMENT_HEADER = 128;
const TRIE_NODE_HEADER = 40;
export const MAX_TRIE_VALUE = MAX_KMALLOC - 256 - TRIE_NODE_HEADER;
/** The largest power of two of 16-byte buckets that stays under 4 GiB. */
export const MAX_BUCKETS = 2 ** 27;
/** The default of the `perf_event_max_stack` sysctl. */
const MAX_STACK_FRAMES = 127;

function atMost(attribute: string, value: number, limit: number): void {
  if (value > limit) refuse('E2BIG', `${attribute} is ${value}, over the limit of ${limit}`);
}

function forbidNumaNode(request: MapRequest): void {
  if (numaNodeOf(request) !== undefined) refuse('EINVAL', 'per-CPU memory cannot be tied to a NUMA node');
}

export const perCpuValue: Limit = ({ valueSize }) => {
  atMost('the size of a per-CPU value', valueSize, MAX_PER_CPU_VALUE);
};

export const perCpu: Limit = (request, context) => {
  forbidNumaNode(request);
  perCpuValue(request, context);
};

export const array: Limit = ({ valueSize, maxEntries }, { capabilities }) => {
  atMost('value_size', valueSize, 2 ** 31 - 1);
  // Against speculation, the length is then rounded up to a power of two.
  if (!isCapable(capabilities, 'perfmon')) atMost('max_entries', maxEntries, 2 ** 31);
};

/** Each CPU's own LRU list gets an equal share of the entries. */
export function effectiveEntries({ maxEntries, flags }: MapRequest, cpus: number): number {
  return flags & MapFlag.noCommonLru ? Math.ceil(maxEntries / cpus) * cpus : maxEntries;
}

export const hash: Limit = (request, { kernel, capabilities }) => {
  if (request.flags & MapFlag.zeroSeed && !isCapable(capabilities, 'sys_admin')) {
    refuse('EPERM', 'BPF_F_ZERO_SEED needs CAP_SYS_ADMIN');
  }
  atMost(
    'key_size plus value_size',
    request.keySize + request.valueSize,
    MAX_KMALLOC - HASH_ELEMENT_HEADER - 1,
  );
  atMost('max_entries', effectiveEntries(request, kernel.cpus), MAX_BUCKETS);
};

export const lru: Limit = (request) => {
  if (request.flags & MapFlag.noPrealloc) refuse('ENOTSUPP', 'an LRU map is always preallocated');
  if (request.flags & MapFlag.noCommonLru) forbidNumaNode(request);
};

export const queue: Limit = ({ valueSize, maxEntries }) => {
  atMost('value_size', valueSize, MAX_KMALLOC);
  atMost('max_entries', maxEntries, Math.floor(0xffffffff / valueSize) - 1);
};

export const ringBuffer: Limit = ({ maxEntries }) => {
  if (maxEntries < PAGE || maxEntries & (maxEntries - 1)) {
    refuse('EINVAL', `max_entries is ${maxEntries}, but must be a power of two of at least ${PAGE}`);
  }
};

export const needsTypes: Limit = (request) => {
  if (!hasTypes(request) || request.types.keyId === 0) refuse('EINVAL', 'the key and the value need BTF');
};

export const storageValue: Limit = ({ valueSize }) => {
  atMost('value_size', valueSize, 0xffff - STORAGE_ELEMENT_HEADER);
};

export const cpuMap: Limit = ({ maxEntries }, { kernel }) => {
  atMost('max_entries', maxEntries, Number(kernel.config('CONFIG_NR_CPUS') ?? Infinity));
};

export const socketHash: Limit = ({ keySize }) => {
  atMost('key_size', keySize, 512);
};

export const stackTrace: Limit = ({ valueSize, maxEntries, flags }) => {
  const frameSize = flags & MapFlag.stackBuildId ? 32 : 8;
  if (valueSize % frameSize !== 0 || valueSize > frameSize * MAX_STACK_FRAMES) {
    refuse(
      'EINVAL',
      `value_size is ${valueSize}, but must be 1 to ${MAX_STACK_FRAMES} frames of ${frameSize} bytes`,
    );
  }
  atMost('max_entries', maxEntries, 2 ** 31);
};

export const bloomFilter: Limit = ({ valueSize, extra = 0n }) => {
  atMost('value_size', valueSize, MAX_KMALLOC);
  if (extra > 15n) refuse('EINVAL', `map_extra asks for ${extra} hash functions, over the limit of 15`);
};

export const arena: Limit = ({ maxEntries, extra: start = 0n }) => {
  if (start % BigInt(PAGE) !== 0n) refuse('EINVAL', 'map_extra is not the address of a page');
  atMost('max_entries', maxEntries, 2 ** 32 / PAGE);
  const last = start + BigInt(maxEntries * PAGE) - 1n;
  if (start >> 32n !== last >> 32n) refuse('ERANGE', 'the arena crosses a 4 GiB boundary');
};

export const structOps: Limit = ({ kernelValueType, valueSize }) => {
  if (!kernelValueType) refuse('EINVAL', "the value needs one of the kernel's struct_ops types");
  const size = kernelValueType.btf.sizeOf(kernelValueType.id) ?? 0;
  if (valueSize !== size)
    refuse('EINVAL', `value_size is ${valueSize}, but the kernel's type has ${size} bytes`);
};

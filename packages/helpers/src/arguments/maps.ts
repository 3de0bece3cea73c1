import type { BpfMap } from '@drybpf/uapi';
import { type Call, type HelperArgument, RegType } from '@drybpf/verifier';
import { MEMORY } from './buffers.js';
import { anySocket } from './values.js';

/** The map that an earlier argument of the call gave. */
export function mapOf(call: Call): BpfMap {
  if (call.map === undefined) throw new TypeError(`${call.name} has no map argument`);
  return call.map;
}

export function holdsSockets({ type }: BpfMap): boolean {
  return type === 'sockmap' || type === 'sockhash';
}

export const map: HelperArgument = {
  accepts: [RegType.map],
  check(call: Call, register: number): void {
    const { map, mapUid } = call.register(register).target;
    // Only a timer can have named a map before.
    if (call.map !== undefined && (call.map !== map || call.mapUid !== mapUid)) {
      call.reject(
        'timer-map-mismatch',
        'EINVAL',
        `timer pointer in R1 map_uid=${call.mapUid} doesn't match map pointer in R2 map_uid=${mapUid}`,
        { register, expected: call.map.name },
      );
    }
    call.map = map;
    call.mapUid = mapUid;
  },
};

// The kernel does not declare keys and values read-only, so pointers to read-only memory do not fit them.
const element: HelperArgument = { accepts: [...MEMORY], buffer: 'writable' };

/** Whether the parameter is a map's key or value. */
export function isElement({ accepts }: HelperArgument): boolean {
  return accepts === element.accepts;
}

export const key: HelperArgument = {
  ...element,
  check(call: Call, register: number): void {
    call.checkBuffer(register, mapOf(call).keySize, 'read');
  },
};

function readValue(call: Call, register: number): void {
  call.checkBuffer(register, mapOf(call).valueSize, 'read');
}

function refuseSocketMap(call: Call): void {
  if (!holdsSockets(mapOf(call))) return;
  call.reject('socket-map-value', 'EINVAL', 'invalid arg_type for sockmap/sockhash', {
    map: mapOf(call).name,
    callee: call.name,
  });
}

/** A value to store. For a map of sockets, that is the socket itself. */
export const value: HelperArgument = {
  ...element,
  resolve: (call) => (holdsSockets(mapOf(call)) ? anySocket : undefined),
  check: readValue,
};

/** The value that new local storage starts with. */
export const initialValue: HelperArgument = {
  ...element,
  nullable: true,
  resolve(call: Call): undefined {
    refuseSocketMap(call);
  },
  check(call: Call, register: number): void {
    if (!call.register(register).isNull) readValue(call, register);
  },
};

export const outputValue: HelperArgument = {
  ...element,
  resolve(call: Call): undefined {
    refuseSocketMap(call);
  },
  check(call: Call, register: number): void {
    call.checkBuffer(register, mapOf(call).valueSize, 'write', true);
  },
};

/** A queue or stack fills it, whereas a bloom filter is asked whether it holds it. */
export const peekedValue: HelperArgument = {
  ...outputValue,
  resolve(call: Call): HelperArgument | undefined {
    refuseSocketMap(call);
    return mapOf(call).type === 'bloom_filter' ? value : undefined;
  },
};

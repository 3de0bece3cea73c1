import { Errno, MapFlag, type BpfMap } from '@drybpf/uapi';
import type { LoadRefusal } from '../api/errors.js';
import type { ObjectMap } from '../api/object.js';
import { refuse } from '../refusal.js';

const inOrder = ({ slots }: ObjectMap): [number, string][] => [...slots].sort(([a], [b]) => a - b);

/** Checks that a map-in-map takes the maps that it is to start with, out of those created so far. */
export function checkInnerSlots(
  definition: ObjectMap,
  outer: BpfMap,
  created: ReadonlyMap<string, BpfMap>,
): void {
  for (const [count, [slot, name]] of inOrder(definition).entries()) {
    const reject = (errno: number, reason: string): never => {
      const message = `map '${definition.name}': failed to initialize slot [${slot}] to map '${name}': -${errno}`;
      return refuse('map-slot-rejected', errno, message, { map: definition.name, slot, inner: name }, reason);
    };
    const full = `'${definition.name}' has only ${outer.maxEntries} entries`;
    if (outer.type === 'array_of_maps' && slot >= outer.maxEntries) reject(Errno.E2BIG, full);
    const inner = created.get(name);
    // iproute2 fills the slots once every map exists, so its order of definitions is free.
    if (!inner && definition.origin === 'legacy') continue;
    if (!inner) return reject(Errno.EINVAL, `'${name}' is not created before '${definition.name}'`);
    if (!outer.inner || !fitsTemplate(inner, outer.inner)) {
      reject(Errno.EINVAL, `'${name}' differs from the kind of map that '${definition.name}' holds`);
    }
    if (count >= outer.maxEntries) reject(Errno.E2BIG, full);
  }
}

function fitsTemplate(map: BpfMap, template: BpfMap): boolean {
  const shape = ({ type, keySize, valueSize, flags, fields }: BpfMap): string =>
    [type, keySize, valueSize, flags, ...fields.map(({ kind, offset }) => `${kind}@${offset}`)].join();
  // The verifier inlines an array's lookup with the template's length.
  const fixedLength =
    ['array', 'percpu_array', 'xskmap'].includes(map.type) && !(map.flags & MapFlag.innerMap);
  return shape(map) === shape(template) && (!fixedLength || map.maxEntries === template.maxEntries);
}

/** libbpf fills program arrays last, and fails there on a program that it was told not to load. */
export function findUnfilledSlot(
  programArrays: readonly ObjectMap[],
  loaded: string,
): LoadRefusal | undefined {
  for (const map of programArrays) {
    const unfilled = inOrder(map).find(([, name]) => name !== loaded);
    if (!unfilled) continue;
    const [slot, program] = unfilled;
    return {
      code: 'slot-program-not-loaded',
      errno: Errno.EBADF,
      message: `map '${map.name}': failed to initialize slot [${slot}] to prog '${program}' fd=-2: -9`,
      operands: { map: map.name, slot, program },
      hint: `the verifier accepted '${loaded}'; libbpf fails only when it is loaded without '${program}'`,
    };
  }
  return undefined;
}

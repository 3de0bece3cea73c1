import { u32 } from '../bytes.js';
import { Errno, Trap } from '../errors.js';
import type { Kfuncs } from '../helpers/arguments.js';
import type { Machine, Routine } from '../machine/machine.js';
import { offsetOf, type Memory } from '../memory/memory.js';
import { Region, type Attachment } from '../memory/region.js';
import { attach, dropReference } from '../memory/special-fields.js';

/** A node's first word holds the address of the collection that it is in, or 0. */
const OWNER_SIZE = 8;
const ROOT_SIZE = 16;

/** A list or a red-black tree: the addresses of its nodes, in order. No kfunc shows a tree's shape. */
class Collection implements Attachment {
  private readonly nodes: bigint[] = [];

  constructor(
    private readonly memory: Memory,
    private readonly root: bigint,
  ) {}

  get first(): bigint {
    return this.nodes.at(0) ?? 0n;
  }

  get last(): bigint {
    return this.nodes.at(-1) ?? 0n;
  }

  /** Takes over the caller's reference. A node that is in a collection already is refused, and the reference dropped. */
  add(node: bigint, place: (nodes: readonly bigint[]) => number): number {
    if (this.ownerOf(node) !== 0n) {
      dropReference(this.memory, this.memory.regionOf(node));
      return -Errno.EINVAL;
    }
    this.nodes.splice(place(this.nodes), 0, node);
    this.setOwner(node, this.root);
    return 0;
  }

  /** Returns the node, or NULL if it is not in this collection. */
  remove(node: bigint): bigint {
    const index = node === this.last ? this.nodes.length - 1 : this.nodes.indexOf(node);
    if (index === -1) return 0n;
    this.nodes.splice(index, 1);
    this.setOwner(node, 0n);
    return node;
  }

  release(): void {
    for (const node of this.nodes.splice(0)) {
      this.setOwner(node, 0n);
      dropReference(this.memory, this.memory.regionOf(node));
    }
  }

  private ownerOf(node: bigint): bigint {
    const [region, offset] = this.memory.locate(node, OWNER_SIZE);
    return region.view.getBigUint64(offset, true);
  }

  private setOwner(node: bigint, owner: bigint): void {
    this.memory.regionOf(node)?.view.setBigUint64(offsetOf(node), owner, true);
  }
}

function collectionAt({ memory }: Machine, root: bigint): Collection {
  const [region, offset] = memory.locate(root, ROOT_SIZE);
  const known = region.attachments?.get(offset);
  return known instanceof Collection ? known : attach(region, offset, new Collection(memory, root));
}

function allocate(m: Machine, typeId: bigint): Region {
  const { btf } = m.code.request;
  const id = u32(typeId);
  const size = btf?.types.has(id) ? btf.types.sizeOf(id) : undefined;
  if (!btf || size === undefined) throw new Trap('memory', `the program has no type ${id} to allocate`);
  const region = new Region(`a struct ${btf.types.type(id).name}`, size);
  region.fields = btf.objectFields.get(id) ?? [];
  region.references = 1;
  return region;
}

const create: Routine = (m, typeId) => m.memory.addressOf(allocate(m, typeId));

export const drop: Routine = ({ memory }, object) => {
  dropReference(memory, memory.regionOf(object));
  return 0;
};

export const objectKfuncs: Kfuncs = {
  bpf_obj_new_impl: create,
  bpf_obj_drop_impl: drop,
  bpf_percpu_obj_new_impl: create,
  bpf_percpu_obj_drop_impl: drop,

  bpf_refcount_acquire_impl({ memory }, object) {
    const [region] = memory.locate(object, 0);
    if (region.references === 0) return 0n;
    region.references++;
    return object;
  },

  bpf_list_push_front_impl: (m, head, node) => collectionAt(m, head).add(node, () => 0),
  bpf_list_push_back_impl: (m, head, node) => collectionAt(m, head).add(node, (nodes) => nodes.length),
  bpf_list_pop_front: (m, head) => collectionAt(m, head).remove(collectionAt(m, head).first),
  bpf_list_pop_back: (m, head) => collectionAt(m, head).remove(collectionAt(m, head).last),

  /** A node goes after those that it is not less than. */
  bpf_rbtree_add_impl: (m, root, node, less) =>
    collectionAt(m, root).add(node, (nodes) => {
      let [low, high] = [0, nodes.length];
      while (low < high) {
        const middle = (low + high) >> 1;
        if (m.callBack(less, node, nodes[middle]) === 0n) low = middle + 1;
        else high = middle;
      }
      return low;
    }),
  bpf_rbtree_first: (m, root) => collectionAt(m, root).first,
  bpf_rbtree_remove: (m, root, node) => collectionAt(m, root).remove(node),
};

import { basicBlocks } from './blocks.js';
import type { Listing } from './listing.js';

const NONE = -1;
/** Keeps the work for each instruction small, however deep a generated program nests its loops. */
const MAX_NESTING = 16;

interface Search {
  /** The blocks in the order of their first visit. */
  readonly order: readonly number[];
  isAncestor(ancestor: number, block: number): boolean;
}

function searchDepthFirst(successors: readonly (readonly number[])[], roots: readonly number[]): Search {
  const entered = new Int32Array(successors.length).fill(NONE);
  const left = new Int32Array(successors.length);
  const order: number[] = [];
  // A block's complement stands for leaving it.
  const work = [...roots];
  for (let block; (block = work.pop()) !== undefined;) {
    if (block < 0) left[~block] = order.length;
    else if (entered[block] === NONE) {
      entered[block] = order.push(block) - 1;
      work.push(~block, ...successors[block]);
    }
  }
  return {
    order,
    isAncestor: (ancestor, block) => entered[ancestor] <= entered[block] && entered[block] < left[ancestor],
  };
}

/** Finds the loops, and gives the heads of those around an instruction, outermost first. */
export function findLoops({ instructions, functions }: Listing): (insn: number) => number[] {
  const blocks = basicBlocks(instructions);
  const blockOf = new Int32Array(instructions.length);
  blocks.forEach(({ start, end }, index) => blockOf.fill(index, start, end));
  const successors = blocks.map((block) => block.successors.map((insn) => blockOf[insn]));
  const predecessors = blocks.map((): number[] => []);
  successors.forEach((targets, block) => targets.forEach((target) => predecessors[target].push(block)));
  const roots = functions.filter(({ start, end }) => start < end).map(({ start }) => blockOf[start]);
  const search = searchDepthFirst(successors, roots);

  const heads = new Set<number>();
  const enclosing = new Int32Array(blocks.length).fill(NONE);
  // Inner loops come first, and each then stands for all of its blocks.
  for (const head of search.order.toReversed()) {
    const work = predecessors[head].filter((block) => search.isAncestor(head, block));
    if (work.length > 0) heads.add(head);
    for (let block; (block = work.pop()) !== undefined;) {
      while (enclosing[block] !== NONE) block = enclosing[block];
      if (block === head || !search.isAncestor(head, block)) continue;
      enclosing[block] = head;
      for (const predecessor of predecessors[block]) work.push(predecessor);
    }
  }

  return (insn) => {
    const around: number[] = [];
    for (let block = blockOf[insn]; block !== NONE && around.length < MAX_NESTING; block = enclosing[block])
      if (heads.has(block)) around.unshift(blocks[block].start);
    return around;
  };
}

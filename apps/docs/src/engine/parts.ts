import type { BasicBlock, Profile } from '@drybpf/explain';
import type { Part } from './api.js';

/** A layout's time grows faster than its blocks, and more than this cannot be read anyway. */
export const MOST_BLOCKS = 60;

export interface Piece {
  readonly part: Part;
  readonly blocks: readonly BasicBlock[];
}

/** Cuts a program where a function starts, and wherever a part is full. */
export function cutIntoParts(
  blocks: readonly BasicBlock[],
  { functions, visits }: Pick<Profile, 'functions' | 'visits'>,
): Piece[] {
  const names = new Map(functions.map(({ start, name }) => [start, name || `function at ${start}`]));
  const groups: { name: string; blocks: BasicBlock[] }[] = [];
  for (const block of blocks) {
    const last = groups.at(-1);
    if (last && last.blocks.length < MOST_BLOCKS && !names.has(block.start)) last.blocks.push(block);
    else groups.push({ name: names.get(block.start) ?? last?.name ?? 'program', blocks: [block] });
  }
  return groups.map(({ name, blocks }) => {
    const [{ start }, { end }] = [blocks[0], blocks[blocks.length - 1]];
    const total = visits.subarray(start, end).reduce((sum, count) => sum + count, 0);
    return { part: { function: name, start, end, visits: total }, blocks };
  });
}

/** In the program's order. */
export function mostVisited(parts: readonly Part[], count: number): Part[] {
  return parts
    .toSorted((a, b) => b.visits - a.visits)
    .slice(0, count)
    .sort((a, b) => a.start - b.start);
}

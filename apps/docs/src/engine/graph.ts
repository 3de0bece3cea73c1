import {
  type EdgeLabel,
  Graph as Layout,
  type GraphLabel,
  layout,
  type NodeLabel,
  type Point,
} from '@dagrejs/dagre';
import type { BasicBlock } from '@drybpf/explain';
import type { Box, Graph, GraphBlock, GraphEdge } from './api.js';
import type { Listing } from './listing.js';
import type { Piece } from './parts.js';

/** In pixels. The graph's component sets its text to match. */
const CHARACTER = 6.7;
const LINE = 16;
const PADDING = 10;

const LONGEST_LINE = 44;
/** A longer block shows its start and its end. */
const HEAD = 3;
const TAIL = 2;

export interface Traffic {
  /** By instruction. */
  readonly visits: Uint32Array;
  readonly mostVisits: number;
  /** The last path's instructions. */
  readonly path: Int32Array;
}

function linesOf({ start, end, successors }: BasicBlock, { part }: Piece, listing: Listing): string[] {
  const print = (from: number, to: number): string[] =>
    listing.instructions(from, to).map(({ text }) => text);
  const isLong = end - start > HEAD + TAIL + 2;
  const lines = isLong ? [...print(start, start + HEAD), '⋮', ...print(end - TAIL, end)] : print(start, end);
  const outside = successors.filter((next) => next < part.start || next >= part.end);
  return [...lines, ...outside.map((next) => `→ ${next}, in another part`)].map((text) =>
    text.length > LONGEST_LINE ? `${text.slice(0, LONGEST_LINE - 1)}…` : text,
  );
}

/** Rounds the corners of a line through the points. */
function curveThrough(points: readonly Point[]): string {
  const at = ({ x, y }: Point): string => `${x.toFixed(1)} ${y.toFixed(1)}`;
  const pieces = points.map((point, index) => {
    const next = points.at(index + 1);
    if (index === 0 || !next) return `${index === 0 ? 'M' : 'L'}${at(point)}`;
    return `Q${at(point)} ${at({ x: (point.x + next.x) / 2, y: (point.y + next.y) / 2 })}`;
  });
  return pieces.join('');
}

/** An arrow from a block to itself. The layout leaves room for it, but its points miss the block. */
function loopBeside({ x, y, width, height }: Box): string {
  const [right, middle] = [x + width, y + height / 2];
  return `M${right} ${middle + 12}c34 12 34 -36 0 -24`;
}

/** The moves between the part's blocks that the path makes, each as `from to`. Calls are stepped over. */
function movesOf({ part, blocks }: Piece, path: Int32Array): Set<string> {
  const starts = new Set(blocks.map(({ start }) => start));
  const moves = new Set<string>();
  let from = -1;
  for (const insn of path) {
    if (insn < part.start || insn >= part.end || !starts.has(insn)) continue;
    moves.add(`${from} ${insn}`);
    from = insn;
  }
  return moves;
}

export function drawGraph(piece: Piece, listing: Listing, { visits, mostVisits, path }: Traffic): Graph {
  const graph = new Layout<GraphLabel, NodeLabel, EdgeLabel>();
  graph.setGraph({ nodesep: 28, ranksep: 34, marginx: 28, marginy: 16 });

  const unplaced = piece.blocks.map((block) => {
    const { start, end } = block;
    const count = visits.at(start) ?? 0;
    const range = end - start > 1 ? `${start}–${end - 1}` : `${start}`;
    const title = `${range} · ${count.toLocaleString('en')} ${count === 1 ? 'visit' : 'visits'}`;
    const lines = linesOf(block, piece, listing);
    const width = Math.max(...[title, ...lines].map(({ length }) => length)) * CHARACTER + 2 * PADDING;
    const height = (lines.length + 1) * LINE + PADDING;
    graph.setNode(String(start), { width, height });
    // Visits span six orders of magnitude. A scale that ends at no less than 10 keeps a single visit pale.
    const heat = Math.log1p(count) / Math.log1p(Math.max(mostVisits, 10));
    return { start, end, title, lines, visits: count, heat, width, height };
  });
  const links = piece.blocks
    .flatMap((from) => from.successors.map((to) => ({ from, to })))
    .filter(({ to }) => graph.hasNode(String(to)));
  for (const { from, to } of links) graph.setEdge(String(from.start), String(to), {});

  layout(graph);

  const blocks = unplaced.map((block): GraphBlock => {
    const { x = 0, y = 0 } = graph.node(String(block.start));
    return { ...block, x: x - block.width / 2, y: y - block.height / 2 };
  });
  const moves = movesOf(piece, path);
  const edges = links.map(({ from, to }): GraphEdge => {
    const { points = [] } = graph.edge(String(from.start), String(to));
    return {
      path: to === from.start ? loopBeside(blocks[piece.blocks.indexOf(from)]) : curveThrough(points),
      isJump: to !== from.end,
      isOnPath: moves.has(`${from.start} ${to}`),
    };
  });
  const { width = 0, height = 0 } = graph.graph();
  return { part: piece.part, width, height, mostVisits, blocks, edges };
}

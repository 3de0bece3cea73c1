import type { FlameNode } from '../api/profile.js';
import { escape, grouped, percent } from './text.js';

const WIDTH = 1200;
const ROW = 18;
const CHARACTER_WIDTH = 7.3;
/** A narrower box could not be seen, and a large program has very many of them. */
const MIN_WIDTH = 0.5;

interface Box {
  readonly node: FlameNode;
  readonly x: number;
  readonly depth: number;
}

const xml = (text: string): string =>
  text.replace(/[<>&"']/g, (character) => `&#${character.charCodeAt(0)};`);

function* layOut(box: Box, scale: number): Generator<Box> {
  if (box.node.visits * scale < MIN_WIDTH) return;
  yield box;
  let { x } = box;
  for (const node of box.node.children) {
    yield* layOut({ node, x, depth: box.depth + 1 }, scale);
    x += node.visits * scale;
  }
}

/** A warm colour that stays with a name. */
function colourOf(name: string): string {
  let hash = 0;
  for (let i = 0; i < name.length; i++) hash = (hash * 31 + name.charCodeAt(i)) % 9973;
  return `hsl(${10 + (hash % 45)},90%,${62 + (hash % 13)}%)`;
}

/** A flame graph as SVG, with no script. Pointing at a box shows its numbers. */
export function renderFlameGraph(root: FlameNode): string {
  const scale = WIDTH / (root.visits || 1);
  const boxes = [...layOut({ node: root, x: 0, depth: 0 }, scale)];
  const height = ROW * (1 + boxes.reduce((deepest, { depth }) => Math.max(deepest, depth), 0));
  const shapes = boxes.map(({ node: { name, visits }, x, depth }) => {
    const width = visits * scale;
    const y = height - ROW * (depth + 1);
    const room = Math.floor((width - 6) / CHARACTER_WIDTH);
    const text = escape(name);
    const label =
      text.length <= room ? text : `${text.slice(0, Math.max(room - 1, 0)).replace(/\p{Cs}$/u, '')}…`;
    return (
      `<g><title>${xml(text)}: ${grouped(visits)} (${percent(visits, root.visits)})</title>` +
      `<rect x="${x.toFixed(1)}" y="${y}" width="${width.toFixed(1)}" height="${ROW}" fill="${colourOf(name)}" stroke="#fff"/>` +
      (room > 2 ? `<text x="${(x + 3).toFixed(1)}" y="${y + 13}">${xml(label)}</text>` : '') +
      '</g>\n'
    );
  });
  const size = `width="${WIDTH}" height="${height}" viewBox="0 0 ${WIDTH} ${height}"`;
  return `<svg xmlns="http://www.w3.org/2000/svg" ${size} font-family="monospace" font-size="12">\n${shapes.join('')}</svg>\n`;
}

/** The folded stacks that other flame graph tools read: a line for each node that has visits of its own. */
export function renderFoldedStacks({ name, visits, children }: FlameNode, callers = ''): string {
  const stack = callers + escape(name).replaceAll(';', ',');
  const own = children.reduce((rest, child) => rest - child.visits, visits);
  return (
    (own > 0 ? `${stack} ${own}\n` : '') +
    children.map((child) => renderFoldedStacks(child, `${stack};`)).join('')
  );
}

// A checkpoint inside a loop has complete marks only when the whole loop is explored. Each one therefore
// remembers the outermost checkpoint that a path through it came back to: its loop's entry.
import type { State } from '../state/state.js';

export function loopEntryOf(state: State): State | null {
  let entry = state.loopEntry;
  if (entry === null) return null;
  while (entry.loopEntry !== null && entry.loopEntry !== entry) entry = entry.loopEntry;
  for (let link: State | null = state; link !== null && link.loopEntry !== entry;) {
    const outer: State | null = link.loopEntry;
    link.loopEntry = entry;
    link = outer;
  }
  return entry;
}

/** Notes that a path from `state` came back to `head`. */
export function joinLoop(state: State, head: State): void {
  const own = loopEntryOf(state) ?? state;
  const entry = loopEntryOf(head) ?? head;
  if (entry.branches === 0 || entry.depth > own.depth) return;
  state.loopEntry = head;
  head.isLoopEntry = true;
}

export function isInOpenLoop(state: State): boolean {
  return (loopEntryOf(state)?.branches ?? 0) > 0;
}

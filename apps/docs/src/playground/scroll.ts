/** Scrolls a pane, and never the page, to bring something in it to the middle if it is out of sight. */
export function reveal(pane: Element | null, selector: string): void {
  const target = pane?.querySelector(selector)?.getBoundingClientRect();
  if (!pane || !target) return;
  const frame = pane.getBoundingClientRect();
  if (target.top < frame.top || target.bottom > frame.top + pane.clientHeight) {
    pane.scrollTop += target.top - frame.top - Math.max(0, pane.clientHeight - target.height) / 2;
  }
  if (target.width < pane.clientWidth && (target.left < frame.left || target.right > frame.right)) {
    pane.scrollLeft += target.left - frame.left - (pane.clientWidth - target.width) / 2;
  }
}

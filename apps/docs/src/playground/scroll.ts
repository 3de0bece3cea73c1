import { onMounted, onUpdated, type ShallowRef } from 'vue';

/** Unlike `scrollIntoView`, it never scrolls the page. */
function reveal(pane: Element | null): void {
  const target = pane?.querySelector('[aria-current=true]')?.getBoundingClientRect();
  if (!pane || !target) return;
  const frame = pane.getBoundingClientRect();
  if (target.top < frame.top || target.bottom > frame.top + pane.clientHeight) {
    pane.scrollTop += target.top - frame.top - Math.max(0, pane.clientHeight - target.height) / 2;
  }
  if (target.width < pane.clientWidth && (target.left < frame.left || target.right > frame.right)) {
    pane.scrollLeft += target.left - frame.left - (pane.clientWidth - target.width) / 2;
  }
}

/** Scrolls a component's pane whenever its current item is out of sight. */
export function keepCurrentInSight(pane: Readonly<ShallowRef<Element | null>>): void {
  onMounted(() => reveal(pane.value));
  onUpdated(() => reveal(pane.value));
}

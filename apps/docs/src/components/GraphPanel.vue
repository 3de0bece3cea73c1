<script setup lang="ts">
import { computed, useTemplateRef } from 'vue';
import type { GraphBlock } from '../engine/api.js';
import { keepCurrentInSight } from '../playground/scroll.js';
import type { Selection, Session } from '../playground/session.js';
import { count, describePart } from '../playground/text.js';

const { session, selection } = defineProps<{ session: Session; selection: Selection }>();
const graph = computed(() => selection.graph);
const partCount = computed(() => selection.exploration?.partCount ?? 0);
const parts = computed(() => {
  const listed = selection.exploration?.parts ?? [];
  const shown = graph.value?.part;
  return shown && !listed.some(({ start }) => start === shown.start) ? [shown, ...listed] : listed;
});
const partStart = computed({
  get: () => graph.value?.part.start ?? 0,
  set: (start: number) => session.goToInstruction(start),
});

function isCurrent({ start, end }: GraphBlock): boolean {
  const insn = selection.position?.insn ?? -1;
  return start <= insn && insn < end;
}

keepCurrentInSight(useTemplateRef<HTMLElement>('pane'));
</script>

<template>
  <section class="card wide" aria-label="Control flow">
    <header class="bar">
      <h2>Control flow</h2>
      <label v-if="partCount > 1">
        {{ partCount > parts.length ? `The most visited of ${count(partCount, 'part')}` : 'Part' }}
        <select v-model="partStart">
          <option v-for="part in parts" :key="part.start" :value="part.start">
            {{ describePart(part) }}
          </option>
        </select>
      </label>
      <span v-if="graph" class="quiet"
        >Shaded by visits, up to {{ graph.mostVisits.toLocaleString('en') }}</span
      >
    </header>
    <div ref="pane" class="canvas">
      <svg v-if="graph" :width="graph.width" :height="graph.height">
        <marker
          id="arrow"
          viewBox="0 0 8 8"
          refX="8"
          refY="4"
          markerUnits="userSpaceOnUse"
          markerWidth="9"
          markerHeight="9"
          orient="auto"
        >
          <path d="M0 0L8 4L0 8z" />
        </marker>
        <path
          v-for="(edge, index) in graph.edges"
          :key="index"
          :d="edge.path"
          class="edge"
          :class="{ jump: edge.isJump, taken: edge.isOnPath }"
          marker-end="url(#arrow)"
        />
        <g
          v-for="block in graph.blocks"
          :key="block.start"
          :transform="`translate(${block.x} ${block.y})`"
          :class="{ unvisited: block.visits === 0 }"
          :style="{ '--heat': block.heat }"
          role="button"
          tabindex="0"
          :aria-label="`Instructions ${block.title}`"
          :aria-current="isCurrent(block)"
          @click="session.goToInstruction(block.start)"
          @keydown.enter.space.prevent="session.goToInstruction(block.start)"
        >
          <rect :width="block.width" :height="block.height" rx="6" />
          <text x="10" y="17" class="title">{{ block.title }}</text>
          <text v-for="(line, index) in block.lines" :key="index" x="10" :y="33 + 16 * index">
            {{ line }}
          </text>
        </g>
      </svg>
    </div>
  </section>
</template>

<style scoped>
select {
  max-width: min(340px, 70vw);
}
.canvas {
  max-height: 560px;
  overflow: auto;
}
svg {
  margin: 0 auto;
  font: 11px var(--vp-font-family-mono);
}
marker {
  fill: var(--vp-c-text-2);
}
.edge {
  fill: none;
  stroke: var(--vp-c-text-3);
  stroke-width: 1.2;
}
.jump {
  stroke-dasharray: 5 3;
}
.taken {
  stroke: var(--vp-c-brand-1);
  stroke-width: 2.2;
}
g {
  cursor: pointer;
}
rect {
  fill: color-mix(in srgb, var(--heat-colour) calc(var(--heat) * 100%), var(--vp-c-bg));
  stroke: var(--vp-c-border);
}
[aria-current='true'] rect {
  stroke: var(--vp-c-brand-1);
  stroke-width: 2.5;
}
text {
  fill: var(--vp-c-text-1);
}
.unvisited text {
  fill: var(--vp-c-text-2);
}
.title {
  font-weight: 700;
}
</style>

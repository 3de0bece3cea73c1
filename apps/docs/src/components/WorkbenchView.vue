<script setup lang="ts">
import { onUnmounted, ref } from 'vue';
import { Workbench } from '../playground/workbench.js';
import GraphPanel from './GraphPanel.vue';
import InputPanel from './InputPanel.vue';
import PathPanel from './PathPanel.vue';
import ResultPanel from './ResultPanel.vue';

const workbench = new Workbench();
const { session } = workbench;
const isDragging = ref(false);

function onDrag(event: DragEvent): void {
  if (!event.dataTransfer?.types.includes('Files')) return;
  event.preventDefault();
  isDragging.value = event.type === 'dragover';
  const file = event.dataTransfer.files.item(0);
  if (file && event.type === 'drop') workbench.openFile(file);
}

const listening = new AbortController();
const { signal } = listening;
for (const type of ['dragover', 'dragleave', 'drop'] as const) addEventListener(type, onDrag, { signal });
addEventListener('hashchange', () => void workbench.followLink(), { signal });
onUnmounted(() => {
  listening.abort();
  session.close();
});
void workbench.start();
</script>

<template>
  <div class="workbench">
    <InputPanel :workbench />
    <ResultPanel :session :is-stale="workbench.state.isStale" />
    <template v-if="session.state.selection?.exploration">
      <PathPanel :session :selection="session.state.selection" />
      <GraphPanel :session :selection="session.state.selection" />
    </template>
    <div v-if="isDragging" class="drop">Drop the object. It stays in this browser.</div>
  </div>
</template>

<style scoped>
.workbench {
  display: grid;
  grid-template-columns: repeat(2, minmax(0, 1fr));
  gap: 16px;
  font-size: 14px;
  line-height: 1.5;
}
.drop {
  position: fixed;
  inset: 16px;
  z-index: 100;
  display: grid;
  place-items: center;
  border: 2px dashed var(--vp-c-brand-1);
  border-radius: 12px;
  background: color-mix(in srgb, var(--vp-c-bg) 88%, transparent);
  font-size: 20px;
  pointer-events: none;
}
@media (width < 900px) {
  .workbench {
    grid-template-columns: minmax(0, 1fr);
  }
}
</style>

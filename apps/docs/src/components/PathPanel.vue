<script setup lang="ts">
import { computed } from 'vue';
import type { Selection, Session } from '../playground/session.js';
import { baseName } from '../playground/text.js';
import ListingPane from './ListingPane.vue';
import ValuesPane from './ValuesPane.vue';

const { session, selection } = defineProps<{ session: Session; selection: Selection }>();
const steps = computed(() => selection.exploration?.steps ?? 0);
const step = computed({ get: () => selection.step ?? 0, set: (to: number) => session.goToStep(to) });
const position = computed(() => selection.position);

const isFault = computed(
  () =>
    position.value?.insn === selection.diagnostic?.insn &&
    (position.value?.step ?? Infinity) >= steps.value - 1,
);
const place = computed(() => {
  if (steps.value === 0) return 'No path was explored';
  if (position.value?.step === undefined) return 'Not on this path';
  return `Step ${(position.value.step + 1).toLocaleString('en')} of ${steps.value.toLocaleString('en')}`;
});
const absence = computed(() =>
  position.value?.step === undefined
    ? 'The path does not come here.'
    : 'Not kept in the middle of so long a path.',
);
</script>

<template>
  <section class="card wide" aria-label="Path">
    <header class="bar">
      <h2>{{ selection.diagnostic?.stage === 'verifier' ? 'The path that fails' : 'The last path' }}</h2>
      <template v-if="steps > 0">
        <button type="button" :aria-disabled="step === 0" @click="step--">Back</button>
        <button type="button" :aria-disabled="step === steps - 1" @click="step++">Next</button>
        <input
          v-model.number="step"
          type="range"
          min="0"
          :max="steps - 1"
          aria-label="Step"
          :aria-valuetext="place"
        />
      </template>
      <output v-if="position" class="quiet">{{ place }}</output>
    </header>
    <div v-if="position" class="panes">
      <ListingPane
        title="Source"
        :detail="position.source && baseName(position.source.file)"
        :rows="position.source?.rows ?? []"
        :current="position.source?.line"
        :is-fault
      />
      <ListingPane
        title="Instructions"
        :rows="position.instructions"
        :current="position.insn"
        :is-fault
        class="pickable"
        @pick="session.goToInstruction($event)"
      />
      <ValuesPane title="Registers" part="registers" :frames="position.frames" :absence />
      <ValuesPane title="Stack" part="stack" :frames="position.frames" :absence />
    </div>
  </section>
</template>

<style scoped>
.card header h2 {
  flex: none;
  margin-right: 8px;
}
input {
  flex: 1 1 140px;
}
output {
  min-width: 110px;
  font-variant-numeric: tabular-nums;
  text-align: right;
}
.panes {
  display: grid;
  grid-template-columns: minmax(0, 9fr) minmax(0, 7fr) minmax(0, 6fr) minmax(0, 4fr);
  gap: 1px;
  background: var(--vp-c-divider);
}
.pickable :deep(li) {
  cursor: pointer;
}
@media (width < 1100px) {
  .panes {
    grid-template-columns: repeat(2, minmax(0, 1fr));
  }
}
@media (width < 640px) {
  .panes {
    grid-template-columns: minmax(0, 1fr);
  }
}
</style>

<script setup lang="ts">
import { computed, useTemplateRef, type WritableComputedRef } from 'vue';
import { type Example, EXAMPLE_GROUPS } from '../playground/examples.js';
import type { SharedProgram } from '../playground/share.js';
import type { Workbench } from '../playground/workbench.js';
import SourceEditor from './SourceEditor.vue';

const { workbench } = defineProps<{ workbench: Workbench }>();
const { state, session } = workbench;
const picker = useTemplateRef<HTMLInputElement>('picker');

function field<K extends keyof SharedProgram>(
  key: K,
  verifies = false,
): WritableComputedRef<SharedProgram[K]> {
  return computed({
    get: () => state.draft[key],
    set(value) {
      workbench.edit({ [key]: value });
      if (verifies) workbench.verify();
    },
  });
}
const [source, attachTo] = [field('source'), field('attachTo')];
const [type, kernel, privileged] = [field('type', true), field('kernel', true), field('privileged', true)];

const example = computed({
  get: () => state.example,
  set: (picked?: Example) => picked && void workbench.openExample(picked),
});
const pair = computed(() =>
  state.example && 'path' in state.example && state.example.corrected ? state.example : undefined,
);

function onPick(): void {
  const file = picker.value?.files?.item(0);
  if (!picker.value || !file) return;
  workbench.openFile(file);
  // The same file, compiled again, must count as a change.
  picker.value.value = '';
}
</script>

<template>
  <section
    class="card"
    aria-label="Program"
    @keydown.ctrl.enter="workbench.verify()"
    @keydown.meta.enter="workbench.verify()"
  >
    <header class="bar">
      <h2>{{ state.object?.name ?? 'Assembly' }}</h2>
      <select v-model="example" aria-label="Example">
        <option :value="undefined" disabled>Pick an example</option>
        <optgroup v-for="group in EXAMPLE_GROUPS" :key="group.title" :label="group.title">
          <option v-for="item in group.examples" :key="item.title" :value="item">{{ item.title }}</option>
        </optgroup>
      </select>
      <button type="button" @click="picker?.click()">Open an object…</button>
      <input ref="picker" type="file" hidden @change="onPick" />
    </header>

    <SourceEditor
      v-if="!state.object"
      v-model="source"
      label="Assembly"
      :marked="state.isStale ? undefined : session.markedLine"
    />
    <SourceEditor
      v-else-if="state.object.source"
      :key="state.object.name"
      :model-value="state.object.source.text"
      label="The example’s source"
      :marked="session.markedLine"
      readonly
    />
    <p v-else class="empty">The object was read in this browser, and was not uploaded.</p>

    <div class="bar">
      <template v-if="!state.object">
        <label>
          Type
          <select v-model="type">
            <option v-for="name in new Set([...session.state.choices.types, type])" :key="name">
              {{ name }}
            </option>
          </select>
        </label>
        <label v-if="attachTo || ['tracing', 'lsm', 'struct_ops'].includes(type)">
          Attach to <input v-model="attachTo" type="text" size="14" spellcheck="false" autocapitalize="off" />
        </label>
      </template>
      <label>
        Linux
        <select v-model="kernel">
          <option v-for="name in new Set([...session.state.choices.kernels, kernel])" :key="name">
            {{ name }}
          </option>
        </select>
      </label>
      <label><input v-model="privileged" type="checkbox" /> Privileged</label>
    </div>
    <div class="bar actions">
      <button type="button" class="primary" title="Ctrl+Enter" @click="workbench.verify()">Verify</button>
      <button v-if="pair" type="button" @click="workbench.openExample(pair, !state.isCorrected)">
        {{ state.isCorrected ? 'Show the mistake' : 'Show the correction' }}
      </button>
      <button v-if="state.object" type="button" @click="workbench.backToAssembly()">Back to assembly</button>
      <button v-else type="button" @click="workbench.share()">Share</button>
      <button v-if="state.displaced && !state.object" type="button" @click="workbench.restoreDisplaced()">
        Restore my assembly
      </button>
      <span class="quiet" role="status">{{ state.notice }}</span>
    </div>
  </section>
</template>

<style scoped>
header select {
  max-width: 240px;
}
.card .actions {
  padding-top: 0;
  border-top: 0;
}
</style>

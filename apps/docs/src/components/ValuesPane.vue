<script setup lang="ts">
import type { FrameView } from '@drybpf/explain';

defineProps<{ title: string; part: 'registers' | 'stack'; frames?: readonly FrameView[]; absence: string }>();
</script>

<template>
  <div class="pane">
    <h3>{{ title }} <span>before the instruction</span></h3>
    <div class="scroller" role="group" tabindex="0" :aria-label="title">
      <p v-if="!frames" class="quiet">{{ absence }}</p>
      <template v-for="(frame, index) in frames?.toReversed()" :key="index">
        <h4 v-if="frames?.length !== 1">
          {{ index > 0 ? 'called by ' : '' }}{{ frame.function || 'a function' }}
        </h4>
        <p v-if="frame[part].length === 0" class="quiet">Nothing is written.</p>
        <dl>
          <div v-for="value in frame[part]" :key="value.name" :class="{ changed: value.changed }">
            <dt>{{ value.name }}</dt>
            <dd>{{ value.text }}</dd>
          </div>
        </dl>
        <template v-if="part === 'registers'">
          <p v-for="{ id, insn } in frame.references" :key="id" class="quiet">
            Holds reference {{ id }}, from instruction {{ insn }}.
          </p>
        </template>
      </template>
    </div>
  </div>
</template>

<style scoped>
h4 {
  padding: 4px 12px 0;
  color: var(--vp-c-text-2);
  font-size: 12px;
  overflow-wrap: anywhere;
}
dl,
dd {
  margin: 0;
}
dl > div {
  display: flex;
  gap: 10px;
  padding: 0 12px;
}
dt {
  flex: none;
  min-width: 5ch;
  color: var(--vp-c-brand-1);
}
dd {
  overflow-wrap: anywhere;
}
.changed {
  background: var(--vp-c-warning-soft);
  box-shadow: inset 3px 0 var(--vp-c-warning-1);
}
@media (width < 640px) {
  .pane .scroller {
    height: auto;
    max-height: 240px;
  }
}
</style>

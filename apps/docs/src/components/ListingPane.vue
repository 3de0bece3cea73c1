<script setup lang="ts">
import { useTemplateRef } from 'vue';
import type { Row } from '../engine/api.js';
import { keepCurrentInSight } from '../playground/scroll.js';

defineProps<{ title: string; detail?: string; rows: readonly Row[]; current?: number; isFault: boolean }>();
defineEmits<{ pick: [number: number] }>();

keepCurrentInSight(useTemplateRef<HTMLElement>('pane'));
</script>

<template>
  <div class="pane">
    <h3>
      {{ title }} <code>{{ detail }}</code>
    </h3>
    <div ref="pane" class="scroller" role="group" tabindex="0" :aria-label="title">
      <p v-if="rows.length === 0" class="quiet">There is no line information. Compile with -g to get it.</p>
      <ol :class="{ fault: isFault }">
        <li
          v-for="row in rows"
          :key="row.number"
          :aria-current="row.number === current"
          @click="$emit('pick', row.number)"
        >
          <span class="number">{{ row.number }}</span>
          <span>{{ row.text }}</span>
        </li>
      </ol>
    </div>
  </div>
</template>

<style scoped>
ol {
  width: max-content;
  min-width: 100%;
}
li {
  padding-right: 12px;
  white-space: pre;
  tab-size: 4;
}
li > span {
  display: inline-block;
}
.number {
  min-width: 44px;
  padding: 0 10px;
  color: var(--vp-c-text-2);
  text-align: right;
  user-select: none;
}
[aria-current='true'] {
  background: var(--vp-c-brand-soft);
  box-shadow: inset 3px 0 var(--vp-c-brand-1);
}
.fault [aria-current='true'] {
  background: var(--vp-c-danger-soft);
  box-shadow: inset 3px 0 var(--vp-c-danger-1);
}
@media (width < 640px) {
  .pane .scroller {
    height: 150px;
  }
}
</style>

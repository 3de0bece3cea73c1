<script setup lang="ts">
import { computed, ref, useTemplateRef, watch } from 'vue';

const { marked } = defineProps<{ label: string; marked?: number; readonly?: boolean }>();
const text = defineModel<string>({ required: true });
const area = useTemplateRef<HTMLTextAreaElement>('area');

/** In pixels, as in the style. */
const LINE = 20;
/** More than fit. Only these get a number, however long the text is. */
const NUMBERED = 100;

const scrolled = ref(0);
const lineCount = computed(() => text.value.split('\n').length);
const numbers = computed(() => {
  const first = Math.floor(scrolled.value / LINE) + 1;
  return Array.from({ length: Math.min(NUMBERED, lineCount.value - first + 1) }, (_, index) => first + index);
});
const topOf = (line: number): string => `${(line - 1) * LINE - scrolled.value}px`;

watch(
  () => marked,
  (line) => {
    if (!line || !area.value) return;
    const { scrollTop, clientHeight } = area.value;
    const top = line * LINE;
    if (top < scrollTop + LINE || top > scrollTop + clientHeight - LINE)
      area.value.scrollTop = top - clientHeight / 2;
  },
);
</script>

<template>
  <div class="editor">
    <div class="gutter" aria-hidden="true">
      <div v-if="marked" class="marked" :style="{ top: topOf(marked) }" />
      <span v-for="number in numbers" :key="number" :style="{ top: topOf(number) }">{{ number }}</span>
    </div>
    <textarea
      ref="area"
      v-model="text"
      :aria-label="label"
      :readonly
      wrap="off"
      spellcheck="false"
      autocapitalize="off"
      autocomplete="off"
      @scroll="scrolled = area?.scrollTop ?? 0"
    />
  </div>
</template>

<style scoped>
.editor {
  position: relative;
  display: flex;
  flex: 1;
  min-height: 290px;
  overflow: hidden;
  font: 13px / 20px var(--vp-font-family-mono);
}
.gutter > * {
  position: absolute;
  left: 0;
  height: 20px;
  margin-top: 8px;
}
.gutter span {
  width: 40px;
  color: var(--vp-c-text-2);
  font-size: 12px;
  text-align: right;
}
.marked {
  right: 0;
  background: var(--vp-c-danger-soft);
}
textarea {
  position: relative;
  flex: 1;
  min-width: 0;
  margin-left: 46px;
  padding: 8px;
  background: none;
  font: inherit;
  resize: none;
  tab-size: 4;
}
</style>

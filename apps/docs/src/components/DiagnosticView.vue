<script setup lang="ts">
import type { Diagnostic } from '@drybpf/explain';
import { withBase } from 'vitepress';
import { computed } from 'vue';
import type { Session } from '../playground/session.js';
import { placeOf, splitAtColumn } from '../playground/text.js';
import RichText from './RichText.vue';

const { diagnostic } = defineProps<{ session: Session; diagnostic: Diagnostic }>();
const excerpt = computed(() =>
  diagnostic.location?.text ? splitAtColumn(diagnostic.location) : ['', diagnostic.instruction, ''],
);
const sites = computed(() => [
  ...diagnostic.steps,
  ...diagnostic.callChain.map((call) => ({ ...call, message: `called from ${call.function || 'here'}` })),
]);
</script>

<template>
  <h3>
    <RichText :text="`${diagnostic.title} `" />
    <a :href="withBase(`/diagnostics/${diagnostic.code}.html`)" target="_blank">{{ diagnostic.code }}</a>
  </h3>
  <figure v-if="placeOf(diagnostic)">
    <figcaption class="quiet">{{ placeOf(diagnostic) }}</figcaption>
    <pre>{{ excerpt[0] }}<mark>{{ excerpt[1] }}</mark>{{ excerpt[2] }}</pre>
    <p v-if="diagnostic.label" class="label"><RichText :text="diagnostic.label" /></p>
  </figure>
  <ol v-if="sites.length > 0" aria-label="What led there">
    <li v-for="(site, index) in sites" :key="index">
      <button type="button" title="Show it on the path" @click="session.goToInstruction(site.insn, Infinity)">
        {{ placeOf(site) }}
      </button>
      <RichText :text="` ${site.message}`" />
    </li>
  </ol>
  <p v-for="note in diagnostic.notes" :key="note"><RichText :text="note" /></p>
  <p class="help"><strong>Help: </strong><RichText :text="diagnostic.help" /></p>
  <p v-if="diagnostic.message">
    <span class="quiet">{{ diagnostic.stage === 'loader' ? 'libbpf' : 'The kernel' }} says: </span>
    <samp>{{ diagnostic.message }}</samp>
  </p>
</template>

<style scoped>
h3 a {
  display: inline-block;
  color: var(--vp-c-brand-1);
  font: 12px var(--vp-font-family-mono);
  text-decoration: underline;
}
figcaption {
  font: 12px / 20px var(--vp-font-family-mono);
}
mark {
  background: none;
  color: inherit;
  font-weight: 600;
  text-decoration: underline 2px var(--vp-c-danger-1);
  text-underline-offset: 4px;
}
.label {
  margin-top: 4px;
  color: var(--vp-c-danger-1);
}
ol {
  display: grid;
  gap: 4px;
}
li button {
  margin-right: 4px;
  color: var(--vp-c-brand-1);
  font: 12px var(--vp-font-family-mono);
  text-decoration: underline;
}
.help {
  padding: 8px 12px;
  border-radius: 6px;
  background: var(--vp-c-brand-soft);
}
samp {
  font-size: 12.5px;
  white-space: pre-wrap;
}
</style>

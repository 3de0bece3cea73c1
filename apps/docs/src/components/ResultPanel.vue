<script setup lang="ts">
import { computed } from 'vue';
import type { Session } from '../playground/session.js';
import { describeOutcome, VERDICTS } from '../playground/text.js';
import DiagnosticView from './DiagnosticView.vue';

const { session } = defineProps<{ session: Session; isStale: boolean }>();
const { state } = session;
const outcome = computed(() => state.selection && state.programs[state.selection.program].outcome);
</script>

<template>
  <section class="card" aria-label="Result" :aria-busy="state.tasks.length > 0">
    <header class="bar">
      <h2>Result</h2>
      <span v-if="state.tasks.length > 0" class="busy">
        <span class="quiet">{{ state.tasks[0].label }}…</span>
        <button type="button" @click="session.cancel()">Cancel</button>
      </span>
      <span v-else-if="state.wasCancelled" class="quiet">Cancelled.</span>
      <span v-else-if="isStale && state.programs.length > 0" class="quiet"
        >The program has changed since.</span
      >
    </header>

    <p v-if="state.problem" class="problem" role="alert">{{ state.problem.message }}</p>
    <p v-else-if="state.programs.length === 0" class="empty">
      Verify the assembly, pick an example, or drop a BPF object on this page. Nothing is uploaded.
    </p>

    <ul v-if="state.programs.length > 0" class="programs" aria-label="Programs">
      <li v-for="(program, index) in state.programs" :key="index">
        <button
          type="button"
          :aria-current="index === state.selection?.program"
          @click="session.select(index)"
        >
          <span class="verdict" :class="program.outcome?.verdict">
            {{ program.outcome ? VERDICTS[program.outcome.verdict] : 'not verified' }}
          </span>
          <code>{{ program.name }}</code>
          <code class="quiet">{{ program.section }}</code>
        </button>
      </li>
    </ul>

    <div class="details" aria-live="polite">
      <template v-if="state.selection && outcome">
        <DiagnosticView v-if="state.selection.diagnostic" :session :diagnostic="state.selection.diagnostic" />
        <h3 v-else-if="outcome.verdict === 'success'">The kernel would load this program.</h3>
        <template v-else-if="outcome.verdict === 'unsupported'">
          <h3>There is no verdict.</h3>
          <p>drybpf has no model of this, and does not guess: {{ outcome.feature }}</p>
        </template>
        <p v-for="note in [...state.notes, ...outcome.notes]" :key="note" class="quiet">Note: {{ note }}</p>
        <p class="quiet">{{ describeOutcome(outcome) }}</p>
        <details v-if="outcome.counts" :key="state.selection.program" @toggle="session.loadLog()">
          <summary>The kernel’s log</summary>
          <pre tabindex="0" aria-live="off">{{ state.selection.log }}</pre>
        </details>
      </template>
    </div>
  </section>
</template>

<style scoped>
/* Most work is over before this shows, so stepping does not make it flicker. */
.busy {
  display: flex;
  gap: 8px;
  align-items: center;
  animation: appear 0.1s 0.2s backwards;
}
@keyframes appear {
  from {
    opacity: 0;
  }
}
.problem {
  margin: 14px;
  padding: 10px 14px;
  border-radius: 6px;
  background: var(--vp-c-danger-soft);
  overflow-wrap: anywhere;
}
.programs {
  flex: none;
  max-height: 170px;
  overflow-y: auto;
  border-bottom: 1px solid var(--vp-c-divider);
}
.programs button {
  display: flex;
  gap: 10px;
  align-items: center;
  width: 100%;
  padding: 7px 14px;
}
.programs button:hover,
.programs button[aria-current='true'] {
  background: var(--vp-c-default-soft);
}
.programs code {
  overflow: hidden;
  text-overflow: ellipsis;
  white-space: nowrap;
}
.programs code.quiet {
  /* The section gives way before the name does. */
  flex: 1 1 0;
  text-align: left;
}
.verdict {
  flex: none;
  min-width: 76px;
  padding: 1px 8px;
  border-radius: 10px;
  color: var(--vp-c-text-2);
  font-size: 12px;
  font-weight: 600;
}
.success {
  background: var(--vp-c-success-soft);
  color: var(--vp-c-success-1);
}
.failure {
  background: var(--vp-c-danger-soft);
  color: var(--vp-c-danger-1);
}
.unsupported {
  background: var(--vp-c-warning-soft);
  color: var(--vp-c-warning-1);
}
.details {
  display: grid;
  grid-template-columns: minmax(0, 1fr);
  gap: 10px;
  padding: 14px;
  overflow-wrap: anywhere;
}
summary {
  margin: 0;
  cursor: pointer;
}
details pre {
  max-height: 280px;
  margin-top: 8px;
}
</style>

<script setup lang="ts">
import { onMounted, ref, resolveComponent } from 'vue';
import './playground.css';
import WorkbenchView from './WorkbenchView.vue';

// The site is rendered ahead of time, where there are no workers.
const isInBrowser = ref(false);
onMounted(() => (isInBrowser.value = true));

// Importing it would make two of the site's chunks depend on each other.
const content = resolveComponent('Content');
</script>

<template>
  <main class="playground">
    <div class="tool">
      <WorkbenchView v-if="isInBrowser" />
      <p v-else class="quiet">The playground needs JavaScript.</p>
    </div>
    <div class="vp-doc manual"><component :is="content" /></div>
  </main>
</template>

<style scoped>
.playground {
  max-width: 1440px;
  margin: 0 auto;
  padding: 20px clamp(12px, 2.5vw, 32px) 96px;
}
.tool {
  min-height: 480px;
}
.manual {
  max-width: 760px;
  margin: 64px auto 0;
  /* On a narrow screen, the theme widens blocks of code by this much more. */
  padding: 0 12px;
}
</style>

<script setup lang="ts">
import { splitCode } from '../playground/text.js';

defineProps<{ text: string }>();
</script>

<template>
  <template v-for="(piece, index) in splitCode(text)" :key="index">
    <code v-if="index % 2">{{ piece }}</code>
    <span v-else>{{ piece }}</span>
  </template>
</template>

<style scoped>
span {
  white-space: pre-wrap;
}
</style>

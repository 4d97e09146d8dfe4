<script setup lang="ts">
/** Text that depends on the browser's locale or zone, and so may differ from what the server rendered. */
defineProps<{ text: string }>()
</script>

<template>
  <span data-allow-mismatch="text">{{ text }}</span>
</template>

<script setup lang="ts">
/**
 * Text that depends on the browser's locale or time zone. It may differ from what the server
 * rendered, and Vue corrects it on hydration without a warning.
 */
defineProps<{ text: string }>()
</script>

<template>
  <span data-allow-mismatch="text">{{ text }}</span>
</template>

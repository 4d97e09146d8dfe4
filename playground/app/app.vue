<script setup lang="ts">
const isInspecting = ref(false)
</script>

<template>
  <div class="frame">
    <DemoBar v-model:is-inspecting="isInspecting" />
    <div class="frame-page">
      <NuxtPage />
    </div>
    <aside v-if="isInspecting" class="frame-inspector" aria-label="Inspector">
      <LazyStonecropInspector />
    </aside>
  </div>
</template>

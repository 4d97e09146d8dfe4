<script setup lang="ts">
import { useUI } from '../context.ts'

/** How many grey bars stand in for the content while it loads. */
const LINE_COUNT = 5

const { t } = useUI()
</script>

<template>
  <div class="sc-skeleton" role="status" :aria-label="t('loading')">
    <div v-for="line in LINE_COUNT" :key="line" />
  </div>
</template>

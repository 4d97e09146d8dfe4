<script setup lang="ts">
import { useUI } from '../context.ts'

const { t } = useUI()
</script>

<template>
  <div class="sc-skeleton" role="status" :aria-label="t('loading')">
    <div v-for="line in 5" :key="line" />
  </div>
</template>

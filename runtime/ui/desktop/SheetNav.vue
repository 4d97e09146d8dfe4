<script setup lang="ts">
import { useUI } from '../context.ts'
import { isPlainClick } from '../focus.ts'
import AButton from '../parts/AButton.vue'
import type { Sheet } from './types.ts'

defineProps<{
  sheets: readonly Sheet[]
  /** The key of the one that is open. */ current?: string
}>()
const emit = defineEmits<{ select: [sheet: Sheet]; close: [sheet: Sheet] }>()
const { t } = useUI()
</script>

<template>
  <nav v-if="sheets.length > 0" class="sc-root sc-sheets" :aria-label="t('openRecords')">
    <span v-for="sheet in sheets" :key="sheet.key" class="sc-sheet">
      <a
        class="sc-clip"
        :href="sheet.href ?? '#'"
        :aria-current="sheet.key === current ? 'page' : undefined"
        @click="isPlainClick($event) && emit('select', sheet)"
        >{{ sheet.title }}</a
      >
      <AButton
        variant="quiet"
        icon="close"
        icon-only
        :label="t('closeSheet', { name: sheet.title })"
        @click="emit('close', sheet)"
      />
    </span>
  </nav>
</template>

<script setup lang="ts">
/**
 * A bar of tabs, one for each record that is open.
 *
 * @example <SheetNav :sheets="sheets" :current="openKey" @select="open" @close="close" />
 */
import { useUI } from '../context.ts'
import { isPlainClick } from '../focus.ts'
import AButton from '../parts/AButton.vue'
import type { Sheet } from './types.ts'

defineProps<{
  /** The tabs, in order. With none, nothing is rendered. */
  sheets: readonly Sheet[]
  /** The key of the sheet that is open. */
  current?: string
}>()
const emit = defineEmits<{
  /** A sheet was clicked. A click that asks for a new tab or window is left to the browser. */
  select: [sheet: Sheet]
  /** A sheet's close button was pressed. */
  close: [sheet: Sheet]
}>()

const { t } = useUI()

function onClick(event: MouseEvent, sheet: Sheet): void {
  if (isPlainClick(event)) emit('select', sheet)
}
</script>

<template>
  <nav v-if="sheets.length > 0" class="sc-root sc-sheets" :aria-label="t('openRecords')">
    <span v-for="sheet in sheets" :key="sheet.key" class="sc-sheet">
      <a
        class="sc-clip"
        :href="sheet.href ?? '#'"
        :aria-current="sheet.key === current ? 'page' : undefined"
        @click="onClick($event, sheet)"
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

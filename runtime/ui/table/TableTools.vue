<script setup lang="ts">
import { useUI } from '../context.ts'
import AButton from '../parts/AButton.vue'
import LocalText from '../parts/LocalText.vue'
import type { Grid } from './grid.ts'

/** The buttons below a table, which add and move rows. */
defineProps<{ grid: Grid; rowCount: number; showsRowCount: boolean }>()

const { t } = useUI()
</script>

<template>
  <div class="sc-table-tools">
    <AButton variant="quiet" icon="plus" :label="t('addRow')" @click="grid.addRow()" />
    <span v-if="grid.canReorder && rowCount > 1" class="sc-while-focused" @mousedown.prevent>
      <AButton
        variant="quiet"
        icon="arrow-up"
        icon-only
        tabindex="-1"
        :label="t('moveUp')"
        @click="grid.moveRows(-1)"
      />
      <AButton
        variant="quiet"
        icon="arrow-down"
        icon-only
        tabindex="-1"
        :label="t('moveDown')"
        @click="grid.moveRows(1)"
      />
    </span>
    <LocalText
      v-if="showsRowCount"
      class="sc-help sc-push"
      :text="t('rowCount', { count: rowCount })"
    />
  </div>
</template>

<script setup lang="ts">
import { computed } from 'vue'
import { useUI } from '../context.ts'
import AButton from '../parts/AButton.vue'
import AMenu from '../parts/AMenu.vue'
import Icon from '../parts/Icon.vue'
import type { MenuItem } from '../parts/types.ts'
import { cellAttributesOf } from './cell-style.ts'
import type { Grid } from './grid.ts'
import type { Column } from './use-columns.ts'
import { span } from './use-selection.ts'

const { grid } = defineProps<{ grid: Grid; id: string; activeColumn?: number }>()
const ui = useUI()
const { t } = ui
const {
  props: table,
  parts: { sort, selected, send },
  columns: { shown, hidden },
  menu,
} = grid

const directionOf = ({ field }: Column): 'ascending' | 'descending' | undefined =>
  sort.value?.fieldname === field.fieldname
    ? sort.value.descending
      ? 'descending'
      : 'ascending'
    : undefined
const isAllSelected = computed(
  () => table.rows!.length > 0 && selected.value.length >= table.rows!.length,
)

function itemsOf(column: Column): MenuItem[] {
  const { fieldname } = column.field
  return [
    ...(grid.canSort(column)
      ? [false, true].map((descending) => ({
          label: t(descending ? 'sortDescending' : 'sortAscending'),
          action: () => (sort.value = { fieldname, descending }),
        }))
      : []),
    ...(directionOf(column)
      ? [{ label: t('clearSort'), action: () => (sort.value = undefined) }]
      : []),
    ...(table.canFilter?.(column.field)
      ? [{ label: t('filterByColumn'), action: () => send.filter(fieldname) }]
      : []),
    {
      label: t(column.offset === undefined ? 'pinColumn' : 'unpinColumn'),
      action: column.togglePinned,
    },
    { label: t('hideColumn'), action: column.toggleShown, disabled: shown.value.length === 1 },
    ...hidden.value.map(({ field, toggleShown }) => ({
      label: t('showColumn', { label: field.label }),
      action: toggleShown,
    })),
  ]
}

function startResizing(column: Column, start: PointerEvent): void {
  const handle = start.target as HTMLElement
  const [width, sign] = [handle.parentElement!.offsetWidth, handle.matches(':dir(rtl)') ? -1 : 1]
  handle.setPointerCapture(start.pointerId)
  handle.onpointermove = ({ clientX }) => column.resize(width + sign * (clientX - start.clientX))
  handle.onlostpointercapture = () => (handle.onpointermove = null)
}
</script>

<template>
  <div class="sc-row sc-row--header" role="row" aria-rowindex="1">
    <div class="sc-gutter" role="columnheader">
      <input
        v-if="table.rowKey"
        class="sc-checkbox"
        type="checkbox"
        tabindex="-1"
        :aria-label="t('selectAll')"
        :checked="isAllSelected"
        :indeterminate.prop="selected.length > 0 && !isAllSelected"
        @change="grid.toggleSelected(span(0, table.rows!.length - 1))"
      />
      <span class="sc-unseen">{{ t('row') }}</span>
    </div>
    <div
      v-for="(column, place) in shown"
      :id="`${id}--1-${place}`"
      :key="column.field.fieldname"
      v-bind="cellAttributesOf(column)"
      :class="{ 'sc-cell--active': place === activeColumn }"
      role="columnheader"
      :aria-label="column.field.label"
      :aria-sort="directionOf(column)"
    >
      <span
        class="sc-column-name"
        @click="(grid.moveTo({ row: -1, column: place }), grid.cycleSort(column))"
      >
        <span class="sc-clip">{{ column.field.label }}</span>
        <Icon v-if="directionOf(column)" :name="sort!.descending ? 'arrow-down' : 'arrow-up'" />
      </span>
      <component
        :is="ui.part('menu', AMenu)"
        :items="menu === column.field.fieldname ? itemsOf(column) : []"
        :open="menu === column.field.fieldname"
        :return-focus="() => grid.focus()"
        @update:open="
          menu = $event
            ? column.field.fieldname
            : menu === column.field.fieldname
              ? undefined
              : menu
        "
      >
        <AButton
          class="sc-on-hover"
          variant="quiet"
          icon="chevron-down"
          icon-only
          tabindex="-1"
          :label="t('columnMenu', { label: column.field.label })"
        />
      </component>
      <span class="sc-resizer" @pointerdown.prevent="startResizing(column, $event)" />
    </div>
    <div class="sc-row-end" role="columnheader">
      <span class="sc-unseen">{{ t('rowActions') }}</span>
    </div>
  </div>
</template>

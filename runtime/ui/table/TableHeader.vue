<script setup lang="ts">
import { computed } from 'vue'
import { required } from '../../schema/assert.ts'
import { useUI } from '../context.ts'
import AButton from '../parts/AButton.vue'
import AMenu from '../parts/AMenu.vue'
import Icon from '../parts/Icon.vue'
import type { MenuItem } from '../parts/types.ts'
import { cellAttributesOf, cellIdOf } from './cell-attributes.ts'
import type { Grid } from './grid.ts'
import type { TableSort } from './types.ts'
import type { Column } from './use-columns.ts'
import { HEADER_ROW } from './use-selection.ts'

/** The row of column names, each with a menu and a handle to resize it. */
const { grid } = defineProps<{
  grid: Grid
  tableId: string
  /** The position of the active cell's column, if that cell is in the header. */
  activeColumn?: number
}>()

const ui = useUI()
const { t } = ui
const { props: table, sort, checkedKeys, columns, openMenu } = grid
const { shown, hidden } = columns

const isAllChecked = computed(
  () => table.rows.length > 0 && checkedKeys.value.length >= table.rows.length,
)
const isPartlyChecked = computed(() => checkedKeys.value.length > 0 && !isAllChecked.value)
const sortIcon = computed(() => (sort.value?.descending ? 'arrow-down' : 'arrow-up'))

function directionOf({ field }: Column): 'ascending' | 'descending' | undefined {
  if (sort.value?.fieldname !== field.fieldname) return undefined
  return sort.value.descending ? 'descending' : 'ascending'
}

function setSort(next: TableSort | undefined): void {
  sort.value = next
}

function onNameClick(column: Column, position: number): void {
  grid.moveTo({ row: HEADER_ROW, column: position })
  grid.order.cycleSort(column)
}

function isMenuOpen({ field }: Column): boolean {
  return openMenu.value === field.fieldname
}

/** A menu may report that it has closed after the next one has opened, which must stay open. */
function setMenuOpen(column: Column, isOpen: boolean): void {
  if (isOpen) openMenu.value = column.field.fieldname
  else if (isMenuOpen(column)) openMenu.value = undefined
}

function menuItemsOf(column: Column): MenuItem[] {
  if (!isMenuOpen(column)) return []
  const { fieldname } = column.field
  const items: MenuItem[] = []

  if (grid.order.canSort(column)) {
    items.push(
      { label: t('sortAscending'), action: () => setSort({ fieldname, descending: false }) },
      { label: t('sortDescending'), action: () => setSort({ fieldname, descending: true }) },
    )
  }
  if (directionOf(column)) {
    items.push({ label: t('clearSort'), action: () => setSort(undefined) })
  }
  if (table.canFilter?.(column.field)) {
    items.push({ label: t('filterByColumn'), action: () => grid.events.emitFilter(fieldname) })
  }
  items.push(
    {
      label: t(column.offset === undefined ? 'pinColumn' : 'unpinColumn'),
      action: () => columns.togglePinned(column),
    },
    {
      label: t('hideColumn'),
      action: () => columns.toggleShown(column),
      disabled: shown.value.length === 1,
    },
  )
  for (const hiddenColumn of hidden.value) {
    items.push({
      label: t('showColumn', { label: hiddenColumn.field.label }),
      action: () => columns.toggleShown(hiddenColumn),
    })
  }
  return items
}

function startResizing(column: Column, start: PointerEvent): void {
  const handle = start.target as HTMLElement
  const cell = required(handle.parentElement, 'A resize handle is inside its header cell')
  const startWidth = cell.offsetWidth
  const direction = handle.matches(':dir(rtl)') ? -1 : 1

  handle.setPointerCapture(start.pointerId)
  handle.onpointermove = ({ clientX }) => {
    columns.resize(column, startWidth + direction * (clientX - start.clientX))
  }
  handle.onlostpointercapture = () => {
    handle.onpointermove = null
  }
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
        :checked="isAllChecked"
        :indeterminate.prop="isPartlyChecked"
        @change="grid.toggleAllChecked()"
      />
      <span class="sc-unseen">{{ t('row') }}</span>
    </div>
    <div
      v-for="(column, position) in shown"
      :id="cellIdOf(tableId, HEADER_ROW, position)"
      :key="column.field.fieldname"
      v-bind="cellAttributesOf(column)"
      :class="{ 'sc-cell--active': position === activeColumn }"
      role="columnheader"
      :aria-label="column.field.label"
      :aria-sort="directionOf(column)"
    >
      <span class="sc-column-name" @click="onNameClick(column, position)">
        <span class="sc-clip">{{ column.field.label }}</span>
        <Icon v-if="directionOf(column)" :name="sortIcon" />
      </span>
      <component
        :is="ui.part('menu', AMenu)"
        :items="menuItemsOf(column)"
        :open="isMenuOpen(column)"
        :return-focus="() => grid.focus()"
        @update:open="setMenuOpen(column, $event)"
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

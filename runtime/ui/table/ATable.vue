<script setup lang="ts">
import { computed, defineAsyncComponent, useId, useTemplateRef, type Component } from 'vue'
import type { JsonObject } from '../../schema/json.ts'
import { useUI } from '../context.ts'
import { errorsBelow } from '../fields.ts'
import AButton from '../parts/AButton.vue'
import LocalText from '../parts/LocalText.vue'
import { Grid } from './grid.ts'
import { createKeyHandler } from './keys.ts'
import TableHeader from './TableHeader.vue'
import TableRow from './TableRow.vue'
import type { ColumnView, RowEdit, TableProps, TableSort } from './types.ts'
import { useClipboard } from './use-clipboard.ts'
import { ROW_HEIGHT, useWindow } from './use-window.ts'

const props = withDefaults(defineProps<TableProps>(), {
  rows: () => [],
  mode: 'edit',
  reorderable: true,
})
const emit = defineEmits<{
  'update:rows': [rows: JsonObject[]]
  edit: [edits: readonly RowEdit[]]
  'row:open': [row: JsonObject]
  'row:select': [row: JsonObject]
  filter: [fieldname: string]
}>()
defineSlots<{
  expansion?: (props: { row: JsonObject; index: number }) => unknown
  empty?: () => unknown
}>()
const sort = defineModel<TableSort | undefined>('sort')
const view = defineModel<ColumnView>('view', { default: () => ({}) })
const selected = defineModel<readonly string[]>('selected', { default: () => [] })

const AForm: Component = defineAsyncComponent(() => import('../form/AForm.vue'))
const MOST_LISTED_ERRORS = 3
const { t } = useUI()
const id = useId()
const element = useTemplateRef<HTMLElement>('element')
const grid = new Grid({
  props,
  element,
  sort,
  view,
  selected,
  send: {
    rows: (rows) => emit('update:rows', rows),
    edits: (edits) => emit('edit', edits),
    open: (row) => emit('row:open', row),
    select: (row) => emit('row:select', row),
    filter: (name) => emit('filter', name),
  },
})
const {
  selection: { active, range },
  columns: { shown, tracks },
  order: { indexAt, placeOf },
  editing,
  expanded,
  hasOpenRows,
} = grid
const { places, padding, isVirtual, measure } = useWindow(grid)
const onKeydown = createKeyHandler(grid)
useClipboard(grid)

const checked = computed(() => new Set(selected.value))
const cellErrors = computed(() =>
  Object.entries(props.errors ?? {}).map(([path, message]) => ({
    index: Number.parseInt(path),
    name: path.slice(path.indexOf('.') + 1),
    message,
  })),
)
const style = computed(() => ({
  '--sc-tracks': tracks.value,
  '--sc-least-width': `${shown.value.reduce((sum, { size }) => sum + size, 0)}px`,
  '--sc-row-height': `${ROW_HEIGHT}px`,
  '--sc-gutter': `${Math.max(40, String(props.rows.length).length * 8 + 16)}px`,
  '--sc-row-end': `${(Number(props.expandable) + Number(hasOpenRows.value)) * 28}px`,
}))

function rowProps(place: number): InstanceType<typeof TableRow>['$props'] {
  const [row, index, { top, bottom, left, right }] = [
    grid.rowAt(place)!,
    indexAt(place),
    range.value,
  ]
  return {
    grid,
    id,
    row,
    place,
    ...(place >= top && place <= bottom && { left, right }),
    activeColumn: place === active.value.row ? active.value.column : undefined,
    typed: place === editing.value?.row ? editing.value.values : undefined,
    errors: errorsBelow(props.errors, index),
    isChecked: props.rowKey && checked.value.has(props.rowKey(row)),
    isExpanded: index === expanded.value,
  }
}

function showError({ index, name } = cellErrors.value[0]!): void {
  const column = shown.value.findIndex(({ field }) => field.fieldname === name)
  grid.focus()
  grid.moveTo({ row: placeOf(index), column: Math.max(0, column) })
  if (column < 0 && props.expandable) expanded.value = index
}

/** The focus may only be passing from the editor to its calendar. */
function onFocusOut({ relatedTarget }: FocusEvent): void {
  if (
    editing.value &&
    document.hasFocus() &&
    !element.value?.querySelector('.sc-cell--editing')?.contains(relatedTarget as Node | null) &&
    relatedTarget !== element.value
  )
    grid.commit()
}
</script>

<template>
  <div :class="['sc-root sc-table', `sc-mode--${mode}`, doctype && `sc-doctype--${doctype}`]">
    <span v-if="label" :class="rowLink ? 'sc-unseen' : 'sc-label'">{{ label }}</span>
    <div
      ref="element"
      :class="['sc-grid', { 'sc-grid--virtual': isVirtual }]"
      :style="style"
      role="grid"
      tabindex="0"
      aria-multiselectable="true"
      :aria-label="label"
      :aria-rowcount="rows.length + 1"
      :aria-activedescendant="
        active.row < 0 || places.includes(active.row)
          ? `${id}-${active.row}-${active.column}`
          : undefined
      "
      :data-invalid="error || cellErrors.length > 0 ? '' : undefined"
      @keydown="onKeydown"
      @focusout="onFocusOut"
      @reveal.self="cellErrors.length > 0 && showError()"
    >
      <TableHeader
        :id="id"
        :grid="grid"
        :active-column="active.row < 0 ? active.column : undefined"
      />
      <div class="sc-rows" :style="padding">
        <div
          v-for="place in places"
          :key="place"
          :ref="(row) => indexAt(place) === expanded && measure(row)"
          :data-index="place"
          role="rowgroup"
        >
          <TableRow v-bind="rowProps(place)" />
          <div v-if="indexAt(place) === expanded" class="sc-expansion" role="row">
            <div role="gridcell" :aria-colspan="shown.length + 2">
              <slot name="expansion" :row="grid.rowAt(place)!" :index="expanded">
                <AForm
                  :schema="columns.filter((column) => !column.fieldname.includes('.'))"
                  :data="grid.rowAt(place)"
                  :mode="mode"
                  :doctype="doctype"
                  :errors="errorsBelow(errors, expanded)"
                  @update:data="
                    grid.rows.edit([
                      { row: grid.rowAt(place)!, index: expanded, values: $event as JsonObject },
                    ])
                  "
                />
              </slot>
            </div>
          </div>
        </div>
      </div>
    </div>
    <slot v-if="rows.length === 0" name="empty">
      <p class="sc-no-rows" v-text="t('noRows')" />
    </slot>
    <div v-if="hasOpenRows" class="sc-table-tools">
      <AButton variant="quiet" icon="plus" :label="t('addRow')" @click="grid.addRow()" />
      <span v-if="grid.canReorder && rows.length > 1" class="sc-while-focused" @mousedown.prevent>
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
        v-if="isVirtual"
        class="sc-help sc-push"
        :text="t('rowCount', { count: rows.length })"
      />
    </div>
    <div aria-live="polite">
      <p v-if="error" class="sc-error" v-text="error" />
      <p
        v-for="found in cellErrors.slice(0, MOST_LISTED_ERRORS)"
        :key="`${found.index}.${found.name}`"
        class="sc-error"
        @click="showError(found)"
      >
        {{ t('rowError', { number: String(placeOf(found.index) + 1), message: found.message }) }}
      </p>
    </div>
  </div>
</template>

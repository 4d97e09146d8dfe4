<script setup lang="ts">
import { computed, defineAsyncComponent, useId, useTemplateRef, type Component } from 'vue'
import type { JsonObject } from '../../schema/json.ts'
import { useUI } from '../context.ts'
import { errorsBelow } from '../fields.ts'
import { cellIdOf } from './cell-attributes.ts'
import { Grid } from './grid.ts'
import { createKeyHandler } from './keys.ts'
import TableHeader from './TableHeader.vue'
import TableRow from './TableRow.vue'
import TableTools from './TableTools.vue'
import type { ColumnView, RowEdit, TableProps, TableSort } from './types.ts'
import { useCellErrors } from './use-cell-errors.ts'
import { useClipboard } from './use-clipboard.ts'
import { ROW_HEIGHT, useVirtualRows } from './use-virtual-rows.ts'

/** A table of records that is edited like a spreadsheet. */
const props = withDefaults(defineProps<TableProps>(), {
  rows: () => [],
  mode: 'edit',
  reorderable: true,
})
const emit = defineEmits<{
  /** The user edited, added, removed or moved rows. It gives a copy of all the rows. */
  'update:rows': [rows: JsonObject[]]
  /** Follows `update:rows` when cells were edited, with the new values of each row. */
  edit: [edits: readonly RowEdit[]]
  /** The user clicked a row's link or pressed Enter on the row. It needs `rowLink`. */
  'row:open': [row: JsonObject]
  /** The active cell moved to another row. */
  'row:select': [row: JsonObject]
  /** The user chose to filter by a column. It needs `canFilter`. */
  filter: [fieldname: string]
}>()
defineSlots<{
  /** The content of an expanded row. Default: a form with all its fields. */
  expansion?: (props: { row: JsonObject; index: number }) => unknown
  /** Shown when there are no rows. */
  empty?: () => unknown
}>()
/** The column that the table is sorted by. Sorting leaves `rows` as they are. */
const sort = defineModel<TableSort | undefined>('sort')
/** How the user has sized, pinned and hidden the columns. */
const view = defineModel<ColumnView>('view', { default: () => ({}) })
/** The keys of the checked rows, as `rowKey` gives them. */
const selected = defineModel<readonly string[]>('selected', { default: () => [] })

/** Forms and tables contain each other, and a table needs a form only once a row is expanded. */
const AForm: Component = defineAsyncComponent(() => import('../form/AForm.vue'))

const MAX_LISTED_ERRORS = 3
// These widths are in pixels. The gutter is the column of row numbers and checkboxes.
const MIN_GUTTER_WIDTH = 40
const GUTTER_PADDING = 16
const DIGIT_WIDTH = 8
const ROW_BUTTON_WIDTH = 28

const { t } = useUI()
const id = useId()
const element = useTemplateRef<HTMLElement>('element')
const grid = new Grid({
  props,
  element,
  sort,
  view,
  selected,
  events: {
    emitRows: (rows) => emit('update:rows', rows),
    emitEdits: (edits) => emit('edit', edits),
    emitOpen: (row) => emit('row:open', row),
    emitSelect: (row) => emit('row:select', row),
    emitFilter: (fieldname) => emit('filter', fieldname),
  },
})
const { canChangeRows } = grid
const { active, range } = grid.selection
const { shown, tracks } = grid.columns
const { indexAt } = grid.order
const { positions, padding, isVirtual, measure } = useVirtualRows(grid)
const cellErrors = useCellErrors(grid)
const onKeydown = createKeyHandler(grid)
useClipboard(grid)

const checkedKeys = computed(() => new Set(selected.value))
const listedErrors = computed(() => cellErrors.all.value.slice(0, MAX_LISTED_ERRORS))
const isInvalid = computed(() => Boolean(props.error) || cellErrors.all.value.length > 0)
const activeHeaderColumn = computed(() => (active.value.row < 0 ? active.value.column : undefined))

/** A form cannot edit a column whose name is a path. */
const expansionFields = computed(() =>
  props.columns.filter((column) => !column.fieldname.includes('.')),
)

const activeCellId = computed(() => {
  const { row, column } = active.value
  const isRendered = row < 0 || positions.value.includes(row)
  return isRendered ? cellIdOf(id, row, column) : undefined
})

const style = computed(() => {
  const columnsWidth = shown.value.reduce((sum, column) => sum + column.size, 0)
  const digits = String(props.rows.length).length
  const gutterWidth = Math.max(MIN_GUTTER_WIDTH, digits * DIGIT_WIDTH + GUTTER_PADDING)
  const buttonCount = Number(props.expandable) + Number(canChangeRows.value)
  return {
    '--sc-tracks': tracks.value,
    '--sc-least-width': `${columnsWidth}px`,
    '--sc-row-height': `${ROW_HEIGHT}px`,
    '--sc-gutter': `${gutterWidth}px`,
    '--sc-row-end': `${buttonCount * ROW_BUTTON_WIDTH}px`,
  }
})

function isExpanded(position: number): boolean {
  return indexAt(position) === grid.expanded.value
}

function rowPropsOf(position: number): InstanceType<typeof TableRow>['$props'] {
  const row = grid.existingRowAt(position)
  const draft = grid.editor.draft.value
  const { top, bottom, left, right } = range.value
  const isInSelection = position >= top && position <= bottom
  return {
    grid,
    tableId: id,
    row,
    position,
    selectedFrom: isInSelection ? left : undefined,
    selectedTo: isInSelection ? right : undefined,
    activeColumn: position === active.value.row ? active.value.column : undefined,
    draft: position === draft?.row ? draft.values : undefined,
    errors: errorsBelow(props.errors, indexAt(position)),
    isChecked: props.rowKey && checkedKeys.value.has(props.rowKey(row)),
    isExpanded: isExpanded(position),
  }
}

function measureIfExpanded(position: number, rowElement: unknown): void {
  if (isExpanded(position)) measure(rowElement)
}

function revealFirstError(): void {
  const [first] = cellErrors.all.value
  if (first) cellErrors.reveal(first)
}

/** Commits an open editor when the user goes elsewhere on the page. */
function onFocusOut({ relatedTarget }: FocusEvent): void {
  // The editor stays open while the user is in another window.
  if (!grid.editor.draft.value || !document.hasFocus()) return
  // The focus may only be passing from the editor to its calendar.
  const staysInEditor = grid.editor.element?.contains(relatedTarget as Node | null)
  if (!staysInEditor && relatedTarget !== element.value) grid.editor.commit()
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
      :aria-activedescendant="activeCellId"
      :data-invalid="isInvalid ? '' : undefined"
      @keydown="onKeydown"
      @focusout="onFocusOut"
      @reveal.self="revealFirstError"
    >
      <TableHeader :grid="grid" :table-id="id" :active-column="activeHeaderColumn" />
      <div class="sc-rows" :style="padding">
        <div
          v-for="position in positions"
          :key="position"
          :ref="(rowElement) => measureIfExpanded(position, rowElement)"
          :data-index="position"
          role="rowgroup"
        >
          <TableRow v-bind="rowPropsOf(position)" />
          <div v-if="isExpanded(position)" class="sc-expansion" role="row">
            <div role="gridcell" :aria-colspan="shown.length + 2">
              <slot name="expansion" :row="grid.existingRowAt(position)" :index="indexAt(position)">
                <AForm
                  :schema="expansionFields"
                  :data="grid.rowAt(position)"
                  :mode="mode"
                  :doctype="doctype"
                  :errors="errorsBelow(errors, indexAt(position))"
                  @update:data="grid.editRow(position, $event)"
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
    <TableTools
      v-if="canChangeRows"
      :grid="grid"
      :row-count="rows.length"
      :shows-row-count="isVirtual"
    />
    <div aria-live="polite">
      <p v-if="error" class="sc-error" v-text="error" />
      <p
        v-for="cellError in listedErrors"
        :key="`${cellError.index}.${cellError.fieldname}`"
        class="sc-error"
        @click="cellErrors.reveal(cellError)"
      >
        {{ cellErrors.textOf(cellError) }}
      </p>
    </div>
  </div>
</template>

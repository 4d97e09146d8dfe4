<script setup lang="ts">
import { computed } from 'vue'
import type { FieldErrors } from '../../schema/errors.ts'
import { isEmpty } from '../../schema/field-types/values.ts'
import { own, type JsonObject } from '../../schema/json.ts'
import { useUI } from '../context.ts'
import { isPlainClick } from '../focus.ts'
import FieldEditor from '../form/FieldEditor.vue'
import AButton from '../parts/AButton.vue'
import { cellAttributesOf, cellIdOf } from './cell-attributes.ts'
import CellValue from './CellValue.vue'
import type { Grid } from './grid.ts'
import { leafOf } from './paths.ts'
import type { Column } from './use-columns.ts'

/**
 * One row of a table. The selection comes in as plain values and is not read from the grid, so that
 * a move of the active cell renders only the rows that it touches.
 */
const props = defineProps<{
  grid: Grid
  tableId: string
  row: JsonObject
  position: number
  /** The position of the active cell's column, if that cell is in this row. */
  activeColumn?: number
  /** The first selected column, if the selection covers this row. */
  selectedFrom?: number
  /** The last selected column, if the selection covers this row. */
  selectedTo?: number
  /** The changes in an open editor, if it is in this row. */
  draft?: JsonObject
  errors?: FieldErrors
  isChecked?: boolean
  isExpanded?: boolean
}>()

/** A dragged row carries its table's id under this type, so that no other table takes the drop. */
const DRAG_TYPE = 'text/x-grid'
/** The value of `MouseEvent.buttons` while only the primary button is held. */
const PRIMARY_BUTTON = 1

const { t } = useUI()
const { grid } = props
const table = grid.props
const number = computed(() => String(props.position + 1))

const cells = computed(() => {
  const editedRow = props.draft ? { ...props.row, ...props.draft } : props.row
  return grid.columns.shown.value.map((column) => {
    const { field, record } = leafOf(column.field, editedRow)
    return { column, field, record, isShown: grid.isVisible(props.row, column.field) }
  })
})

function isEditing(column: number): boolean {
  return props.draft !== undefined && column === props.activeColumn
}

function isSelected(column: number): boolean {
  const { selectedFrom, selectedTo } = props
  if (selectedFrom === undefined || selectedTo === undefined) return false
  return column >= selectedFrom && column <= selectedTo
}

function errorOf({ field }: Column): string | undefined {
  return own(props.errors, field.fieldname)
}

function onMouseDown(event: MouseEvent, column: number): void {
  if (event.buttons !== PRIMARY_BUTTON || isEditing(column)) return
  grid.moveTo({ row: props.position, column }, event.shiftKey)
}

/** Dragging over cells extends the selection, unless the drag began in an editor or elsewhere. */
function onMouseEnter(event: MouseEvent, column: number): void {
  if (event.buttons !== PRIMARY_BUTTON || grid.editor.draft.value) return
  if (document.activeElement !== grid.element.value) return
  grid.moveTo({ row: props.position, column }, true)
}

/** A double click edits a cell. So does a single tap, except in a table whose rows are links. */
function onClick(event: PointerEvent, column: number): void {
  const isTap = event.pointerType === 'touch' && !table.rowLink
  const isDoubleClick = event.detail === 2
  if (!isEditing(column) && (isTap || isDoubleClick)) grid.editor.start('end')
}

function onLinkClick(event: MouseEvent): void {
  if (isPlainClick(event)) grid.events.emitOpen(props.row)
}

function onDragStart(event: DragEvent): void {
  grid.moveTo({ row: props.position })
  event.dataTransfer?.setData(DRAG_TYPE, props.tableId)
}

function onDragOver(event: DragEvent): void {
  // Preventing the default is how an element accepts a drop.
  if (grid.canReorder) event.preventDefault()
}

function onDrop(event: DragEvent): void {
  if (event.dataTransfer?.getData(DRAG_TYPE) !== props.tableId) return
  grid.moveRows(props.position - grid.selection.range.value.top)
}
</script>

<template>
  <div
    :class="['sc-row', { 'sc-row--checked': isChecked, 'sc-row--invalid': errors }]"
    role="row"
    :aria-rowindex="position + 2"
    @dragover="onDragOver"
    @drop.prevent="onDrop"
  >
    <div
      class="sc-gutter"
      role="rowheader"
      :draggable="grid.canReorder || undefined"
      @dragstart="onDragStart"
    >
      <input
        v-if="table.rowKey"
        class="sc-checkbox"
        type="checkbox"
        tabindex="-1"
        :aria-label="t('selectRow', { number })"
        :checked="isChecked"
        @change="grid.toggleChecked([position])"
      />
      <span :class="table.rowKey ? 'sc-unseen' : 'sc-row-number'">{{ number }}</span>
    </div>
    <div
      v-for="({ column, field, record, isShown }, columnPosition) in cells"
      :id="cellIdOf(tableId, position, columnPosition)"
      :key="column.field.fieldname"
      v-bind="cellAttributesOf(column)"
      :class="{
        'sc-cell--active': columnPosition === activeColumn,
        'sc-cell--editing': isEditing(columnPosition),
      }"
      role="gridcell"
      :data-field="column.field.fieldname"
      :data-label="field.label"
      :aria-selected="isSelected(columnPosition)"
      :aria-readonly="!grid.canEdit(row, column)"
      :aria-invalid="errorOf(column) ? true : undefined"
      :title="errorOf(column)"
      @mousedown="onMouseDown($event, columnPosition)"
      @mouseenter="onMouseEnter($event, columnPosition)"
      @click="onClick($event, columnPosition)"
    >
      <FieldEditor
        v-if="isEditing(columnPosition)"
        :field="field"
        :fields="table.columns"
        :record="record"
        mode="edit"
        :doctype="table.doctype"
        is-cell
        @change="grid.editor.change($event)"
      />
      <a
        v-else-if="table.rowLink && columnPosition === 0"
        class="sc-row-link"
        :href="table.rowLink(row)"
        tabindex="-1"
        draggable="false"
        @click="onLinkClick"
      >
        <span v-if="isEmpty(own(record, field.fieldname))" class="sc-help">{{
          t('untitled')
        }}</span>
        <CellValue v-else :field="field" :record="record" :doctype="table.doctype" />
      </a>
      <CellValue v-else-if="isShown" :field="field" :record="record" :doctype="table.doctype" />
    </div>
    <div class="sc-row-end" role="gridcell">
      <AButton
        v-if="table.expandable"
        class="sc-on-hover"
        variant="quiet"
        :icon="isExpanded ? 'chevron-down' : 'chevron-right'"
        icon-only
        tabindex="-1"
        :label="t('expandRow', { number })"
        :aria-expanded="isExpanded"
        @click="grid.toggleExpanded(position)"
      />
      <AButton
        v-if="grid.canChangeRows.value"
        class="sc-on-hover"
        variant="quiet"
        icon="close"
        icon-only
        tabindex="-1"
        :label="t('removeRow', { number })"
        @click="grid.removeRows([position])"
      />
    </div>
  </div>
</template>

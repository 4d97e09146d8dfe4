<script setup lang="ts">
import { computed } from 'vue'
import type { FieldErrors } from '../../schema/errors.ts'
import { isEmpty } from '../../schema/field-types/values.ts'
import { own, type JsonObject } from '../../schema/json.ts'
import { useUI } from '../context.ts'
import { applies } from '../fields.ts'
import { isPlainClick } from '../focus.ts'
import FieldEditor from '../form/FieldEditor.vue'
import AButton from '../parts/AButton.vue'
import { cellAttributesOf } from './cell-style.ts'
import CellValue from './CellValue.vue'
import type { Grid } from './grid.ts'
import { leafOf } from './paths.ts'

/** Its props are plain values, so that a move of the active cell renders only the rows that it touches. */
const props = defineProps<{
  grid: Grid
  id: string
  row: JsonObject
  place: number
  activeColumn?: number
  /** The first and the last selected column. */
  left?: number
  right?: number
  typed?: JsonObject
  errors?: FieldErrors
  isChecked?: boolean
  isExpanded?: boolean
}>()

const { t } = useUI()
const { grid } = props
const table = grid.props
const number = computed(() => ({ number: String(props.place + 1) }))
const cells = computed(() =>
  grid.columns.shown.value.map((column) => ({
    column,
    ...leafOf(column.field, props.typed ? { ...props.row, ...props.typed } : props.row),
    isShown:
      !column.field.visibleWhen || applies(column.field.visibleWhen, table.columns, props.row),
  })),
)
const isEditing = (at: number): boolean => props.typed !== undefined && at === props.activeColumn

function onPointer(event: MouseEvent, column: number): void {
  const isDrag = event.type === 'mouseenter'
  if (
    event.buttons !== 1 ||
    isEditing(column) ||
    (isDrag && (grid.editing.value || document.activeElement !== grid.parts.element.value))
  )
    return
  grid.moveTo({ row: props.place, column }, isDrag || event.shiftKey)
}

/** A double click edits, and so does one tap where a tap opens nothing. */
function onClick(event: PointerEvent, column: number): void {
  const isTap = event.pointerType === 'touch' && !table.rowLink
  if (!isEditing(column) && (isTap || event.detail === 2)) grid.startEditing('end')
}

function onDrop(event: DragEvent): void {
  if (event.dataTransfer?.getData('text/x-grid') === props.id)
    grid.moveRows(props.place - grid.selection.range.value.top)
}
</script>

<template>
  <div
    :class="['sc-row', { 'sc-row--checked': isChecked, 'sc-row--invalid': errors }]"
    role="row"
    :aria-rowindex="place + 2"
    @dragover="grid.canReorder && $event.preventDefault()"
    @drop.prevent="onDrop"
  >
    <div
      class="sc-gutter"
      role="rowheader"
      :draggable="grid.canReorder || undefined"
      @dragstart="(grid.moveTo({ row: place }), $event.dataTransfer!.setData('text/x-grid', id))"
    >
      <input
        v-if="table.rowKey"
        class="sc-checkbox"
        type="checkbox"
        tabindex="-1"
        :aria-label="t('selectRow', number)"
        :checked="isChecked"
        @change="grid.toggleSelected([place])"
      />
      <span :class="table.rowKey ? 'sc-unseen' : 'sc-row-number'">{{ place + 1 }}</span>
    </div>
    <div
      v-for="({ column, field, record, isShown }, at) in cells"
      :id="`${id}-${place}-${at}`"
      :key="column.field.fieldname"
      v-bind="cellAttributesOf(column)"
      :class="{ 'sc-cell--active': at === activeColumn, 'sc-cell--editing': isEditing(at) }"
      role="gridcell"
      :data-field="column.field.fieldname"
      :data-label="field.label"
      :aria-selected="at >= left! && at <= right!"
      :aria-readonly="!grid.canEdit(row, column)"
      :aria-invalid="own(errors, column.field.fieldname) ? true : undefined"
      :title="own(errors, column.field.fieldname)"
      @mousedown="onPointer($event, at)"
      @mouseenter="onPointer($event, at)"
      @click="onClick($event, at)"
    >
      <FieldEditor
        v-if="isEditing(at)"
        :field="field"
        :fields="table.columns"
        :record="record"
        mode="edit"
        :doctype="table.doctype"
        is-cell
        @change="grid.type($event)"
      />
      <a
        v-else-if="table.rowLink && at === 0"
        class="sc-row-link"
        :href="table.rowLink(row)"
        tabindex="-1"
        draggable="false"
        @click="isPlainClick($event) && grid.parts.send.open(row)"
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
        :label="t('expandRow', number)"
        :aria-expanded="isExpanded"
        @click="grid.toggleExpanded(place)"
      />
      <AButton
        v-if="grid.hasOpenRows.value"
        class="sc-on-hover"
        variant="quiet"
        icon="close"
        icon-only
        tabindex="-1"
        :label="t('removeRow', number)"
        @click="grid.removeRows([place])"
      />
    </div>
  </div>
</template>

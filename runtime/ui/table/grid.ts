import {
  computed,
  nextTick,
  shallowRef,
  watch,
  type ComputedRef,
  type Ref,
  type ShallowRef,
} from 'vue'
import { getStonecrop } from '../../core/plugin.ts'
import { blankValueOf, isBoolean, isSortable } from '../../schema/field-types/traits.ts'
import { isSameJson, own, type JsonObject } from '../../schema/json.ts'
import { applies, isReadOnly } from '../fields.ts'
import { focusFirstControl } from '../focus.ts'
import { leafOf, liftChanges } from './paths.ts'
import type { Cell, ColumnView, RowEdit, TableProps, TableSort } from './types.ts'
import { useColumns, type Column } from './use-columns.ts'
import { useOrder } from './use-order.ts'
import { useRows, type RowChanges } from './use-rows.ts'
import { span, useSelection, type Selection } from './use-selection.ts'

export interface GridParts {
  props: TableProps
  element: Readonly<Ref<HTMLElement | null>>
  sort: Ref<TableSort | undefined>
  view: Ref<ColumnView>
  selected: Ref<readonly string[]>
  send: Parameters<typeof useRows>[1] & {
    open: (row: JsonObject) => void
    select: (row: JsonObject) => void
    filter: (fieldname: string) => void
  }
}

/** The state of one table, and all that keys, clicks and the clipboard can do to it. */
export class Grid {
  readonly parts: GridParts
  readonly props: TableProps
  readonly columns: ReturnType<typeof useColumns>
  readonly order: ReturnType<typeof useOrder>
  readonly selection: Selection
  readonly rows: RowChanges
  readonly hasOpenRows: ComputedRef<boolean>
  /** The cell that is being edited, with what has been typed. */
  readonly editing: ShallowRef<(Cell & { values: JsonObject }) | undefined> = shallowRef()
  /** The index of the row that is expanded. */
  readonly expanded: ShallowRef<number | undefined> = shallowRef()
  /** The name of the column whose menu is open. */
  readonly menu: ShallowRef<string | undefined> = shallowRef()
  #selectedRow: JsonObject | undefined

  constructor(parts: GridParts) {
    const { props } = parts
    this.parts = parts
    this.props = props
    this.columns = useColumns(() => props.columns, parts.view)
    this.order = useOrder(props, parts.sort)
    this.selection = useSelection(() => ({
      row: props.rows!.length,
      column: this.columns.shown.value.length,
    }))
    this.rows = useRows(props, parts.send)
    this.hasOpenRows = computed(() => props.mode === 'edit' && !props.fixedRows)
    // The editor must not go on over another record.
    watch(
      () => this.editing.value && this.rowAt(this.editing.value.row)?._id,
      (id, before) => id !== undefined && before !== undefined && (this.editing.value = undefined),
    )
    const editors = getStonecrop()?.openEditors
    watch(
      () => this.editing.value !== undefined,
      (isEditing, _before, onCleanup) =>
        isEditing && editors && ++editors.value && onCleanup(() => editors.value--),
      { flush: 'sync' },
    )
    if (props.fixedRows)
      watch(
        () => props.rows!,
        (rows, before) => this.#followRecord(rows, before),
      )
  }

  get canReorder(): boolean {
    return this.hasOpenRows.value && Boolean(this.props.reorderable) && !this.order.isSorted.value
  }

  rowAt(place: number): JsonObject | undefined {
    return this.props.rows![this.order.indexAt(place)]
  }

  columnAt(place: number): Column {
    return this.columns.shown.value[place]!
  }

  canEdit(row: JsonObject | undefined, { field: column }: Column): boolean {
    if (
      !row ||
      this.props.mode !== 'edit' ||
      column.edit === false ||
      this.props.canEditRow?.(row) === false
    )
      return false
    return (
      !isReadOnly(leafOf(column, row).field, this.props.columns, row) &&
      (!column.visibleWhen || applies(column.visibleWhen, this.props.columns, row))
    )
  }

  focus(): void {
    this.parts.element.value?.focus({ preventScroll: true })
  }

  moveTo(cell: Partial<Cell>, isExtending?: boolean): void {
    this.commit()
    this.selection.moveTo(cell, isExtending)
    const row = this.rowAt(this.selection.active.value.row)
    if (row && row !== this.#selectedRow) this.parts.send.select(row)
    this.#selectedRow = row
  }

  /** A checkbox is toggled at once. Returns whether the active cell can be edited. */
  startEditing(caret: 'end' | 'all'): boolean {
    const { row: place, column: at } = this.selection.active.value
    const [row, column] = [this.rowAt(place), this.columnAt(at)]
    if (!this.canEdit(row, column)) return false
    const { field, record } = leafOf(column.field, row!)
    if (isBoolean(field) && !field.multiple) {
      this.#send(
        place,
        liftChanges(column.field, row!, { [field.fieldname]: !own(record, field.fieldname) }),
      )
      return true
    }
    this.editing.value = { row: place, column: at, values: {} }
    // Before the browser acts on the key, which then types into the editor.
    nextTick(() => {
      const control = focusFirstControl(
        this.parts.element.value?.querySelector('.sc-cell--editing'),
      ) as HTMLInputElement | undefined
      control?.setSelectionRange?.(caret === 'all' ? 0 : control.value.length, control.value.length)
    })
    return true
  }

  type(values: JsonObject): void {
    const editing = this.editing.value
    if (editing)
      this.editing.value = {
        ...editing,
        values: {
          ...editing.values,
          ...liftChanges(
            this.columnAt(editing.column).field,
            { ...this.rowAt(editing.row), ...editing.values },
            values,
          ),
        },
      }
  }

  commit(): void {
    const { row = -1, values = {} } = this.editing.value ?? {}
    this.cancel()
    if (
      Object.entries(values).some(
        ([name, value]) => name !== '_titles' && !isSameJson(value, own(this.rowAt(row), name)),
      )
    )
      this.#send(row, values)
  }

  cancel(): void {
    if (!this.editing.value) return
    this.editing.value = undefined
    if (this.parts.element.value?.contains(document.activeElement)) this.focus()
  }

  /** The edits that `valuesFor` makes of a block of cells. Those that cannot be edited are passed over. */
  editsOf(
    places: readonly number[],
    columns: readonly number[],
    valuesFor: (leaf: ReturnType<typeof leafOf>, cell: Cell) => JsonObject | undefined,
  ): RowEdit[] {
    return places.flatMap((place) => {
      const row = this.rowAt(place) ?? this.rows.create()
      const values = columns
        .filter((at) => this.canEdit(row, this.columnAt(at)))
        .reduce<JsonObject>((gathered, at) => {
          const [{ field }, edited] = [this.columnAt(at), { ...row, ...gathered }]
          const changes = valuesFor(leafOf(field, edited), { row: place, column: at })
          return changes ? { ...gathered, ...liftChanges(field, edited, changes) } : gathered
        }, {})
      return Object.keys(values).length > 0 || !this.rowAt(place)
        ? [{ row, index: this.order.indexAt(place), values }]
        : []
    })
  }

  clear(): void {
    const { top, bottom, left, right } = this.selection.range.value
    this.rows.edit(
      this.editsOf(span(top, bottom), span(left, right), ({ field }) => ({
        [field.fieldname]: blankValueOf(field),
      })),
    )
  }

  /** Below a place, or at the end. */
  addRow(below?: number): void {
    const index =
      below === undefined || this.order.isSorted.value ? this.props.rows!.length : below + 1
    this.commit()
    this.parts.sort.value = this.expanded.value = undefined
    this.rows.insert(index)
    this.selection.moveTo({
      row: index,
      column: Math.max(
        0,
        this.columns.shown.value.findIndex((column) => this.canEdit({}, column)),
      ),
    })
    this.focus()
  }

  removeRows(
    places = span(this.selection.range.value.top, this.selection.range.value.bottom),
  ): void {
    this.moveTo({ row: places[0] ?? -1 })
    this.expanded.value = undefined
    if (places.length > 0) this.rows.remove(places.map(this.order.indexAt))
    this.focus()
  }

  /** Moves the selected rows by some places. */
  moveRows(step: number): void {
    const { top, bottom } = this.selection.range.value
    if (
      !this.canReorder ||
      bottom < top ||
      step === 0 ||
      top + step < 0 ||
      bottom + step >= this.props.rows!.length
    )
      return
    this.moveTo({ row: top + step })
    this.moveTo({ row: bottom + step }, true)
    this.expanded.value = undefined
    this.rows.move(top, bottom - top + 1, top + step)
  }

  toggleExpanded(place: number): void {
    const index = this.order.indexAt(place)
    if (this.props.expandable && place >= 0)
      this.expanded.value = this.expanded.value === index ? undefined : index
  }

  /** Checks the rows at some places, or unchecks them if all are checked. */
  toggleSelected(places: readonly number[]): void {
    const { selected } = this.parts
    const keys = new Set(places.map((place) => this.props.rowKey!(this.rowAt(place)!)))
    const others = selected.value.filter((key) => !keys.has(key))
    selected.value =
      selected.value.length - others.length === keys.size ? others : [...others, ...keys]
  }

  canSort({ field }: Column): boolean {
    return !this.props.manualSort || isSortable(field)
  }

  /** Ascending, descending, not at all. */
  cycleSort(column: Column): void {
    const [{ sort }, { fieldname }] = [this.parts, column.field]
    if (this.canSort(column))
      sort.value =
        sort.value?.fieldname !== fieldname
          ? { fieldname, descending: false }
          : sort.value.descending
            ? undefined
            : { fieldname, descending: true }
  }

  /** The next key must reach the record that the user chose, wherever other people's changes have moved it. */
  #followRecord(rows: readonly JsonObject[], before: readonly JsonObject[]): void {
    const { row } = this.selection.active.value
    const id = before[this.order.indexAt(row)]?._id
    const index =
      id === undefined ||
      this.editing.value ||
      !this.parts.element.value?.contains(document.activeElement)
        ? -1
        : rows.findIndex(({ _id }) => _id === id)
    if (index >= 0 && this.order.placeOf(index) !== row)
      this.selection.moveTo({ row: this.order.placeOf(index) })
  }

  #send(place: number, values: JsonObject): void {
    const row = this.rowAt(place)
    if (row) this.rows.edit([{ row, index: this.order.indexAt(place), values }])
  }
}

import { nextTick, toRaw } from 'vue'
import { createDraft } from '../../core/records/draft.ts'
import type { ResolvedDoctypeMeta } from '../../schema/api.ts'
import type { JsonObject } from '../../schema/json.ts'
import { typed } from '../fields.ts'
import type { ResolvedTableProps, RowEdit } from './types.ts'

type Rows = readonly JsonObject[]

/** A step of undo or redo, which replaces the rows `from` with the rows `to`. */
interface Step {
  from: Rows
  to: Rows
}

export interface RowEvents {
  emitRows: (rows: JsonObject[]) => void
  emitEdits: (edits: readonly RowEdit[]) => void
}

export interface RowChanges {
  /** Makes a new row, without adding it. */
  create: () => JsonObject
  /** An edit at an index past the end adds a row. */
  edit: (edits: readonly RowEdit[]) => void
  insert: (index: number) => void
  remove: (indexes: readonly number[]) => void
  move: (from: number, count: number, to: number) => void
  /** Returns whether there was a step to undo. */
  undo: () => boolean
  /** Returns whether there was a step to redo. */
  redo: () => boolean
}

const MAX_UNDO_STEPS = 100

/** Makes every change to a table's rows, by emitting a changed copy, and keeps an undo history. */
export function useRows(props: ResolvedTableProps, events: RowEvents): RowChanges {
  const undoSteps: Step[] = []
  let redoSteps: Step[] = []
  /** The rows that were emitted in this tick, and have not come back through the props yet. */
  let pending: Rows | undefined

  const currentRows = (): Rows => pending ?? toRaw(props.rows)

  function publish(rows: Rows): void {
    pending = rows
    events.emitRows(rows as JsonObject[])
    nextTick(() => {
      pending = undefined
    })
  }

  function change(rows: Rows): void {
    undoSteps.push({ from: rows, to: currentRows() })
    if (undoSteps.length > MAX_UNDO_STEPS) undoSteps.shift()
    redoSteps = []
    publish(rows)
  }

  /** Takes the last of some steps, unless the rows have been changed from outside since. */
  function takeStep(steps: Step[], oppositeSteps: Step[]): boolean {
    const step = steps.at(-1)
    if (step?.from !== currentRows()) return false
    steps.pop()
    oppositeSteps.push({ from: step.to, to: step.from })
    publish(step.to)
    return true
  }

  function create(): JsonObject {
    const row = props.createRow?.()
    if (row) return row
    const meta = { fields: props.columns.map(typed), links: {} }
    return createDraft(meta as unknown as ResolvedDoctypeMeta)
  }

  function edit(edits: readonly RowEdit[]): void {
    if (edits.length === 0) return
    const rows = [...currentRows()]
    for (const { index, row, values } of edits) {
      rows[index] = { ...(rows[index] ?? row), ...values }
    }
    change(rows)
    events.emitEdits(edits)
  }

  function insert(index: number): void {
    change(currentRows().toSpliced(index, 0, create()))
  }

  function remove(indexes: readonly number[]): void {
    const removed = new Set(indexes)
    change(currentRows().filter((_row, index) => !removed.has(index)))
  }

  function move(from: number, count: number, to: number): void {
    const moved = currentRows().slice(from, from + count)
    const others = currentRows().toSpliced(from, count)
    change(others.toSpliced(to, 0, ...moved))
  }

  return {
    create,
    edit,
    insert,
    remove,
    move,
    undo: () => takeStep(undoSteps, redoSteps),
    redo: () => takeStep(redoSteps, undoSteps),
  }
}

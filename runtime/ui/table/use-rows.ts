import { nextTick, toRaw } from 'vue'
import { createDraft } from '../../core/records/draft.ts'
import type { ResolvedDoctypeMeta } from '../../schema/api.ts'
import type { JsonObject } from '../../schema/json.ts'
import { typed } from '../fields.ts'
import type { RowEdit, TableProps } from './types.ts'

type Rows = readonly JsonObject[]

export interface RowChanges {
  create: () => JsonObject
  /** An edit at an index past the end adds a row. */
  edit: (edits: readonly RowEdit[]) => void
  insert: (index: number) => void
  remove: (indexes: readonly number[]) => void
  move: (from: number, count: number, to: number) => void
  /** Both return whether there was a step to take. */
  undo: () => boolean
  redo: () => boolean
}

const MOST_STEPS = 100

/** Every change of a table's rows, each as a changed copy, and the way back. */
export function useRows(
  props: TableProps,
  send: { rows: (rows: JsonObject[]) => void; edits: (edits: readonly RowEdit[]) => void },
): RowChanges {
  const steps = { undo: [] as { from: Rows; to: Rows }[], redo: [] as { from: Rows; to: Rows }[] }
  /** What was sent in this tick and has not come back yet. */
  let sent: Rows | undefined
  const current = (): Rows => sent ?? toRaw(props.rows!)

  function publish(rows: Rows): void {
    send.rows((sent = rows) as JsonObject[])
    nextTick(() => (sent = undefined))
  }

  function change(rows: Rows): void {
    Object.assign(steps, {
      undo: [...steps.undo.slice(1 - MOST_STEPS), { from: rows, to: current() }],
      redo: [],
    })
    publish(rows)
  }

  /** A step holds only while the rows are those that it made. */
  function take(command: 'undo' | 'redo'): boolean {
    const step = steps[command].at(-1)
    if (step?.from !== current()) return false
    steps[command].pop()
    steps[command === 'undo' ? 'redo' : 'undo'].push({ from: step.to, to: step.from })
    publish(step.to)
    return true
  }

  const create = (): JsonObject =>
    props.createRow?.() ??
    createDraft({ fields: props.columns.map(typed), links: {} } as unknown as ResolvedDoctypeMeta)
  return {
    create,
    edit(edits) {
      if (edits.length === 0) return
      const rows = [...current()]
      for (const { index, row, values } of edits)
        rows[index] = { ...(rows[index] ?? row), ...values }
      change(rows)
      send.edits(edits)
    },
    insert: (index) => change(current().toSpliced(index, 0, create())),
    remove(indexes) {
      const gone = new Set(indexes)
      change(current().filter((_, index) => !gone.has(index)))
    },
    move: (from, count, to) =>
      change(
        current()
          .toSpliced(from, count)
          .toSpliced(to, 0, ...current().slice(from, from + count)),
      ),
    undo: () => take('undo'),
    redo: () => take('redo'),
  }
}

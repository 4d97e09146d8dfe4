/**
 * Access rules on the values of one row: which fields the caller may change, and which they may
 * name in `base`.
 */
import { defaultValueOf, isEmpty } from '../../../schema/field-types/values.ts'
import { isObject, itemsOf, type JsonObject } from '../../../schema/json.ts'
import { show } from '../../../schema/wording.ts'
import type { Access } from '../../access/access.ts'
import { covers } from '../../access/rule.ts'
import { refusal } from '../../access/user.ts'
import type { Table } from '../../database/tables.ts'
import { isStaying, KEYS_OF_A_READ, type Change, type Grant } from '../changes/change.ts'
import { isSameValue, isServerOwned } from '../changes/column-values.ts'
import type { Write } from '../changes/context.ts'
import { refuseRow } from './candidates.ts'

type Rules = Pick<Grant, 'reading' | 'editing'>

/** One entry of the caller's data. */
interface Entry {
  name: string
  value: unknown
  /** Whether the caller may read the field on this row. */
  isReadable: boolean
}

/**
 * The rows of a child table in `base`, with only the fields that the caller may read on every row.
 */
function admitBaseRows(access: Access, table: Table, rows: unknown): unknown[] {
  const readableColumns = access.tables.find(table.slug)?.columns

  function isAlwaysReadable(name: string): boolean {
    const column = readableColumns?.get(name)
    return name === '_id' || (column !== undefined && !access.maskOf(column))
  }

  return itemsOf(rows).map((row) => {
    if (!isObject(row)) return row
    return Object.fromEntries(Object.entries(row).filter(([name]) => isAlwaysReadable(name)))
  })
}

/** Whether a value in `base` is still stored tells the value, so it must be readable. */
function admitBase({ session }: Write, table: Table, base: JsonObject, rules: Rules): JsonObject {
  const admitted: [string, unknown][] = []
  for (const [name, seen] of Object.entries(base)) {
    if (!covers(rules.reading, name) && !KEYS_OF_A_READ.includes(name)) {
      // A read gives null for a field that is hidden on this row.
      if (isEmpty(seen)) continue
      throw refusal(session.user, `read ${show(name)} of this ${table.doctype.label}`)
    }
    const relation = table.relations.get(name)
    const value = relation?.owned ? admitBaseRows(session.access, relation.table, seen) : seen
    admitted.push([name, value])
  }
  return Object.fromEntries(admitted)
}

/**
 * A record that was read can be sent back whole: a stored value, or the null of a hidden one,
 * changes nothing.
 */
function changesNothing({ table, before, fixed }: Change, entry: Entry): boolean {
  const { name, value, isReadable } = entry
  const column = table.columns.get(name)
  if (value === undefined || (fixed && Object.hasOwn(fixed, name))) return true
  if (column && isServerOwned(column)) return true
  if (!before) return false
  if (!isReadable) return isEmpty(value)
  return column !== undefined && !isObject(value) && isSameValue(column.field, value, before[name])
}

/** Whether the field would have this value anyway. The caller then needs no right to send it. */
function isAsItWouldBe({ table, before }: Change, { name, value, isReadable }: Entry): boolean {
  const field = table.columns.get(name)?.field
  if (before) return field !== undefined && isReadable && isSameValue(field, value, before[name])
  if (isEmpty(value)) return true
  return field !== undefined && isSameValue(field, value, defaultValueOf(field))
}

function markAsBlind(change: Change, names: readonly string[]): void {
  change.blindFields ??= new Set()
  for (const name of names) {
    // A key names the row, so the caller knows it.
    if (!change.table.doctype.primaryKey.includes(name)) change.blindFields.add(name)
  }
}

/**
 * The names that an entry edits, or undefined if it is to be left out. Throws if the caller may
 * not.
 */
function admitEntry(
  write: Write,
  change: Change,
  rules: Rules,
  entry: Entry,
): string[] | undefined {
  const { table, before } = change
  const { name, isReadable } = entry
  const relation = table.relations.get(name)
  // An unknown name is reported when the data is applied.
  if (!relation && !table.columns.has(name)) return []
  if (changesNothing(change, entry)) return undefined
  // The rows of a child table are judged one by one, unless the caller cannot see what is stored.
  if (relation?.owned && (isReadable || !before)) return []

  const names = relation?.direction === 'forward' ? [name, ...relation.sourceFields] : [name]
  const isAllowed = !relation?.owned && names.every((edited) => covers(rules.editing, edited))
  if (!isAllowed) {
    if (isAsItWouldBe(change, entry)) return undefined
    throw refuseRow(write, change, `change ${show(name)} of this ${table.doctype.label}`)
  }
  if (before && !isReadable) markAsBlind(change, names)
  return names
}

/**
 * Takes what changes nothing out of the caller's data, and refuses what they may not change.
 * Returns the names of the fields and links that they edit.
 */
export function admitValues(write: Write, change: Change, rules: Rules): string[] {
  if (change.base && change.before) change.base = admitBase(write, change.table, change.base, rules)

  const kept: [string, unknown][] = []
  const edited: string[] = []
  for (const [name, value] of isStaying(change) ? Object.entries(change.data) : []) {
    const isReadable = covers(rules.reading, name)
    const names = admitEntry(write, change, rules, { name, value, isReadable })
    if (!names) continue
    kept.push([name, value])
    edited.push(...names)
  }
  change.data = Object.fromEntries(kept)
  return edited
}

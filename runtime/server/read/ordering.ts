import { valueTypeOf } from '../../schema/field-types/index.ts'
import { parseOrder } from '../../schema/order.ts'
import { shortHash } from '../../schema/sql-names.ts'
import { show } from '../../schema/wording.ts'
import { cached } from '../access/session-state.ts'
import type { Session } from '../access/session.ts'
import { throwInvalidRead } from '../conditions/errors.ts'
import { isColumnPath, resolveColumnPath, type ColumnPath } from '../conditions/paths.ts'
import type { Column, Table } from '../database/tables.ts'
import { enforceLimit } from '../limits.ts'

export interface SortKey {
  /** A table without a key is sorted by the hash that stands in for one, which has no path. */
  path?: ColumnPath
  descending: boolean
  isNullable: boolean
}

/** A total order: no two rows tie. */
export interface Ordering {
  keys: SortKey[]
  /** Every cursor starts with this, so that a cursor from another order is refused. */
  stamp: string
  cacheKey: string
}

function toSortKey({ access }: Session, path: ColumnPath, descending: boolean): SortKey {
  const { column, through } = path
  const { field } = column
  if (field.multiple || valueTypeOf(field).kind === 'structure') {
    const content = field.multiple ? 'list' : field.fieldtype
    throwInvalidRead(`${show(field.fieldname)} holds a ${content}, which has no order.`)
  }
  const isMasked = access.maskOf(column) !== undefined
  const isNullable = !column.notNull || through.length > 0 || isMasked
  return { path, descending, isNullable }
}

function sortsByOwnColumn({ path }: SortKey, column: Column): boolean {
  return path?.column === column && path.through.length === 0
}

/** The keys that make an order total: those columns of the table's key that it lacks. */
function tieBreakersFor(table: Table, keys: readonly SortKey[]): SortKey[] {
  // They run in the direction of the last field, so that one index can serve the whole order.
  const descending = keys.at(-1)?.descending ?? false
  if (table.key.length === 0) return [{ descending, isNullable: false }]
  return table.key
    .filter((column) => !keys.some((key) => sortsByOwnColumn(key, column)))
    .map((column) => ({ path: { through: [], column }, descending, isNullable: false }))
}

function stampOf(table: Table, keys: readonly SortKey[]): string {
  const descriptions = keys.map(({ path, descending }) => [
    path?.through.map((relation) => relation.name),
    path?.column.name,
    descending,
  ])
  return shortHash(JSON.stringify([table.slug, descriptions]))
}

export function resolveOrdering(
  session: Session,
  table: Table,
  orderBy: string | null | undefined,
): Ordering {
  const order = orderBy?.trim() || table.doctype.defaultOrder || ''
  const cacheKey = `${table.slug} ${JSON.stringify(order)}`
  return cached(session, `order ${cacheKey}`, () => {
    const terms = parseOrder(order, (path) => isColumnPath(table, path))
    enforceLimit(session.limits, 'filterDepth', terms.length, 'The number of fields in this order')
    const requestedKeys = terms.map(({ path, descending }) =>
      toSortKey(session, resolveColumnPath(session, table, path), descending),
    )
    const keys = [...requestedKeys, ...tieBreakersFor(table, requestedKeys)]
    return { keys, cacheKey, stamp: stampOf(table, keys) }
  })
}

/** @param values the JSON array of a row's sort values, as Postgres wrote it */
export function encodeCursor({ stamp }: Ordering, values: string): string {
  return stamp + Buffer.from(values).toString('base64url')
}

/** The JSON in a cursor. Returns undefined if the cursor has another stamp, or is no JSON. */
function parseCursor(stamp: string, cursor: string): unknown {
  try {
    if (!cursor.startsWith(stamp)) return undefined
    const json = Buffer.from(cursor.slice(stamp.length), 'base64url').toString()
    return JSON.parse(json)
  } catch {
    return undefined
  }
}

function isSortValue(value: unknown, key: SortKey): boolean {
  if (value === null) return key.isNullable
  return typeof value === 'string' && !value.includes('\0')
}

/** The sort values in a cursor, one for each key of the order. */
export function decodeCursor({ stamp, keys }: Ordering, cursor: string): (string | null)[] {
  const values = parseCursor(stamp, cursor)
  const isValid =
    Array.isArray(values) &&
    values.length === keys.length &&
    keys.every((key, index) => isSortValue(values[index], key))
  if (isValid) return values
  throwInvalidRead(
    `"after" must be the cursor of an earlier page with the same doctype and order, not ${show(cursor)}.`,
  )
}

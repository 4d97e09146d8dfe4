import { valueTypeOf } from '../../schema/field-types/index.ts'
import { parseOrder } from '../../schema/order.ts'
import { shortHash } from '../../schema/sql-names.ts'
import { show } from '../../schema/wording.ts'
import { cached } from '../access/session-state.ts'
import type { Session } from '../access/session.ts'
import { throwInvalidRead } from '../conditions/errors.ts'
import { isColumnPath, resolveColumnPath, type ColumnPath } from '../conditions/paths.ts'
import type { Table } from '../database/tables.ts'
import { enforceLimit } from '../limits.ts'

export interface SortKey {
  /** Absent for the hash that stands in for the key of a table without one. */
  path?: ColumnPath
  descending: boolean
  isNullable: boolean
}

/** A total order: no two rows tie. */
export interface Ordering {
  keys: SortKey[]
  /** Marks its cursors, so that one from another order is refused. */
  stamp: string
  cacheKey: string
}

function toSortKey({ access }: Session, path: ColumnPath, descending: boolean): SortKey {
  const { field, notNull } = path.column
  if (field.multiple || valueTypeOf(field).kind === 'structure')
    throwInvalidRead(
      `${show(field.fieldname)} holds a ${field.multiple ? 'list' : field.fieldtype}, which has no order.`,
    )
  return {
    path,
    descending,
    isNullable: !notNull || path.through.length > 0 || access.maskOf(path.column) !== undefined,
  }
}

export function resolveOrdering(
  session: Session,
  table: Table,
  orderBy: string | null | undefined,
): Ordering {
  const written = orderBy?.trim() || table.doctype.defaultOrder || ''
  const cacheKey = `${table.slug} ${JSON.stringify(written)}`
  return cached(session, `order ${cacheKey}`, () => {
    const terms = parseOrder(written, (path) => isColumnPath(table, path))
    enforceLimit(session.limits, 'filterDepth', terms.length, 'The number of fields in this order')
    const keys = terms.map(({ path, descending }) =>
      toSortKey(session, resolveColumnPath(session, table, path), descending),
    )
    // The key runs the way of the last field, so that one index can serve the whole order.
    const descending = keys.at(-1)?.descending ?? false
    const tieBreakers = table.key.filter(
      (column) => !keys.some(({ path }) => path!.column === column && path!.through.length === 0),
    )
    keys.push(
      ...(table.key.length === 0
        ? [{ descending, isNullable: false }]
        : tieBreakers.map((column) => ({
            path: { through: [], column },
            descending,
            isNullable: false,
          }))),
    )
    const described = keys.map((key) => [
      key.path?.through.map((relation) => relation.name),
      key.path?.column.name,
      key.descending,
    ])
    return { keys, cacheKey, stamp: shortHash(JSON.stringify([table.slug, described])) }
  })
}

/** @param values the JSON array of a row's sort values, as Postgres wrote it */
export function encodeCursor({ stamp }: Ordering, values: string): string {
  return stamp + Buffer.from(values).toString('base64url')
}

export function decodeCursor({ stamp, keys }: Ordering, cursor: string): (string | null)[] {
  let values: unknown
  try {
    values =
      cursor.startsWith(stamp) &&
      JSON.parse(Buffer.from(cursor.slice(stamp.length), 'base64url').toString())
  } catch {
    // Refused below, with the rest.
  }
  const fits = (value: unknown, index: number): boolean =>
    value === null ? keys[index]!.isNullable : typeof value === 'string' && !value.includes('\0')
  if (Array.isArray(values) && values.length === keys.length && values.every(fits)) return values
  return throwInvalidRead(
    `"after" must be the cursor of an earlier page with the same doctype and order, not ${show(cursor)}.`,
  )
}

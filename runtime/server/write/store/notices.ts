/**
 * What an action tells the listening instances. PostgreSQL delivers it at the commit, and never
 * after a rollback.
 */
import { isCategory } from '../../../schema/field-types/traits.ts'
import { LOGIC_WORDS } from '../../../schema/filter-words.ts'
import { isObject, isSameJson, toList } from '../../../schema/json.ts'
import type { Column, Table } from '../../database/tables.ts'
import { toSqlText } from '../../database/values.ts'
import type { Registry } from '../../registry/registry.ts'
import { isMovedOrDirty, isStaying, type Change } from '../changes/change.ts'
import { actionOf, type Write } from '../changes/context.ts'
import { changeSetsOf, type ChangeSet } from '../changes/tree.ts'

export const CHANNEL = 'stonecrop_change'

/**
 * Past this many rows, a notice says only that a doctype has changed. That keeps memory flat at
 * both ends.
 */
export const MAX_NAMED_ROWS = 10_000

/** NOTIFY takes less than 8,000. */
const MAX_PAYLOAD_BYTES = 7000
/** Rows differ in size, so a part is planned a little smaller than would fit on average. */
const PART_FILL = 0.9

/**
 * `before` is there if the row is gone, or has changed in something that rules read. It holds the
 * earlier values of those columns, so that callers who could read the row until now hear of it too.
 */
export type RowNotice = [id: string, action: string, before?: Record<string, string | null>]

export interface Notice {
  doctype: string
  rows?: RowNotice[]
}

/** The names that a filter tests. For a path such as `customer.region`, its first name too. */
function namesInFilter(where: unknown): string[] {
  if (!isObject(where)) return []
  return Object.entries(where).flatMap(([name, inner]) => {
    const innerNames = LOGIC_WORDS.includes(name) ? toList(inner).flatMap(namesInFilter) : []
    return [name, name.split('.')[0]!, ...innerNames]
  })
}

/**
 * The conditions of CASL rules are not known beforehand, so the usual subjects of a rule stand for
 * them.
 */
function usualRuledColumnsOf(table: Table): Column[] {
  const isUsual = ({ field }: Column): boolean =>
    isCategory(field) || field.fieldname === 'createdBy'
  return [...table.key, ...[...table.columns.values()].filter(isUsual)]
}

function findRuledColumns(table: Table, registry: Registry): Column[] {
  const names = table.doctype.permissions.flatMap(({ where }) => namesInFilter(where))
  const tested = names.flatMap(
    (name) => table.columns.get(name) ?? table.relations.get(name)?.from ?? [],
  )
  const backlinks = table.owners.flatMap(({ relation }) => relation.to)
  const usual = registry.ability ? usualRuledColumnsOf(table) : []
  return [...new Set([...tested, ...backlinks, ...usual])]
}

const ruledColumnsByTable = new WeakMap<Table, Column[]>()

/**
 * The columns that access rules read. A notice holds no others, since any role of the database may
 * listen.
 */
export function ruledColumnsOf(table: Table, registry: Registry): Column[] {
  let columns = ruledColumnsByTable.get(table)
  if (!columns) {
    columns = findRuledColumns(table, registry)
    ruledColumnsByTable.set(table, columns)
  }
  return columns
}

function describeRow(write: Write, change: Change): RowNotice {
  const { table, before, record } = change
  const id = record._id as string
  const action = actionOf(write, change)
  if (!before) return [id, action]

  const columns = ruledColumnsOf(table, write.session.registry)
  const mayHaveOtherReaders = columns.some(
    ({ field: { fieldname } }) =>
      !isStaying(change) || !isSameJson(before[fieldname], record[fieldname]),
  )
  if (!mayHaveOtherReaders) return [id, action]
  const earlierValues = columns.map(({ name, field, type }) => [
    name,
    toSqlText(field, type, before[field.fieldname]),
  ])
  return [id, action, Object.fromEntries(earlierValues)]
}

/**
 * For a row that does not fit by itself: first without its earlier values, and then without its id.
 */
function packOversizedRow(doctype: string, [id, action, before]: RowNotice): string[] {
  return before ? pack(doctype, [[id, action]]) : [JSON.stringify({ doctype })]
}

/** Splits the rows over as many payloads as they need. */
function pack(doctype: string, rows: readonly RowNotice[]): string[] {
  const whole = JSON.stringify({ doctype, rows })
  const bytes = Buffer.byteLength(whole)
  if (bytes <= MAX_PAYLOAD_BYTES) return [whole]
  if (rows.length === 1) return packOversizedRow(doctype, rows[0]!)

  const rowsThatFit = (rows.length * MAX_PAYLOAD_BYTES) / bytes
  const partSize = Math.max(1, Math.floor(rowsThatFit * PART_FILL))
  const payloads: string[] = []
  for (let start = 0; start < rows.length; start += partSize) {
    payloads.push(...pack(doctype, rows.slice(start, start + partSize)))
  }
  return payloads
}

function announce(write: Write, { table, changes }: ChangeSet): string[] {
  if (changes.length === 0) return []
  const { announced } = write.transaction
  const doctype = table.slug
  const rowCount = (announced.get(doctype) ?? 0) + changes.length
  announced.set(doctype, rowCount)
  // PostgreSQL sends equal payloads of one transaction only once.
  if (rowCount > MAX_NAMED_ROWS) return [JSON.stringify({ doctype })]
  const rows = changes.map((change) => describeRow(write, change))
  return pack(doctype, rows)
}

/**
 * The payloads for a tree of changes. A named action counts for its record even if no value
 * changes.
 */
export function noticesOf(
  write: Write,
  roots: readonly Change[],
  isNamedAction: boolean,
): string[] {
  const isNews = (change: Change): boolean =>
    (isNamedAction && !change.parent) || isMovedOrDirty(change)
  return changeSetsOf(roots).flatMap(({ table, changes }) =>
    announce(write, { table, changes: changes.filter(isNews) }),
  )
}

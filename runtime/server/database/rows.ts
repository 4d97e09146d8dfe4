/**
 * Statements on whole rows, for writes and migrations. Each takes any number of rows. None applies
 * a caller's access rules, so their results must never reach a caller as they are.
 */
import { namesReadBy } from '../../schema/expression/evaluate.ts'
import { parseJson, type JsonObject } from '../../schema/json.ts'
import { isStamp } from '../../schema/model/columns.ts'
import { flatRecordSql, linkOrderSql, recordIdSql } from './row-sql.ts'
import { prepare, runPrepared, type Database } from './sql.ts'
import type { Column, Relation, Table } from './tables.ts'
import { castOf, toSqlText } from './values.ts'

/** Values as text for PostgreSQL, in one list for each column. */
type ColumnLists = (string | null)[][]

export type Lock = 'for update' | 'for no key update' | 'for key share'

export function columnListsOf(
  columns: readonly Column[],
  records: readonly JsonObject[],
): ColumnLists {
  return columns.map(({ field, type }) =>
    records.map((record) => toSqlText(field, type, record[field.fieldname])),
  )
}

/** A row's values in the columns of a key, as text for PostgreSQL. Undefined if any is null. */
export function keyTextsOf(columns: readonly Column[], row: JsonObject): string[] | undefined {
  const parts = columns.map(
    ({ field, type }) => toSqlText(field, type, row[field.fieldname]) ?? null,
  )
  return parts.every((part) => part !== null) ? parts : undefined
}

/** The key of the record that owns `row` through `relation`, if one does. */
export function ownerKeyOf(relation: Relation, row: JsonObject | undefined): string[] | undefined {
  return row && keyTextsOf(relation.to, row)
}

/** The rows that a statement is given, as an item for its FROM clause. */
interface InputRows {
  /** The relation `v (v0, v1, …, place)`, in which `place` counts the rows from 1. */
  sql: string
  values: unknown[]
}

/**
 * Each column takes one parameter, so the text of a statement is the same for any number of rows.
 */
function inputRowsOf(lists: ColumnLists, rowCount: number): InputRows {
  const names = [...lists.map((_, index) => `v${index}`), 'place'].join(', ')
  // One row has a statement of its own, because PostgreSQL then plans for one row and keeps that
  // plan.
  if (rowCount === 1) {
    const cells = [...lists.map((_, index) => `$${index + 1}::text`), '1'].join(', ')
    return { sql: `(select ${cells}) v (${names})`, values: lists.map((list) => list[0]) }
  }
  if (lists.length === 0) {
    return { sql: `generate_series(1, $1::integer) v (${names})`, values: [rowCount] }
  }
  const arrays = lists.map((_, index) => `$${index + 1}::text[]`).join(', ')
  return { sql: `unnest(${arrays}) with ordinality v (${names})`, values: lists }
}

/**
 * Matches the table `t` with the input `v`. An array column matches if it holds the value.
 *
 * @param offset how many columns of the input come before these
 */
function matchSql(columns: readonly Column[], offset = 0): string {
  const tests = columns.map((column, index) => {
    const input = `v.v${offset + index}`
    if (column.isArray) return `${input}::${column.type} = any(t.${column.sql})`
    return `t.${column.sql} = ${input}::${castOf(column)}`
  })
  return tests.join(' and ')
}

interface RowSearch {
  table: Table
  /** The columns to match. With none, the one input row matches every row. */
  columns: readonly Column[]
  lists: ColumnLists
  /** The clauses that end the statement. */
  tail: string
  /** The columns to read. Default: all of them. */
  selected?: readonly Column[]
}

/** For each input row, the stored rows that match it. */
async function selectRows(db: Database, search: RowSearch): Promise<JsonObject[][]> {
  const { table, columns, lists, tail, selected } = search
  const rowCount = lists[0]?.length ?? 1
  if (rowCount === 0) return []
  const input = inputRowsOf(lists, rowCount)
  const text = [
    `select v.place::integer, ${flatRecordSql(table, 't', selected)}`,
    `from ${input.sql}`,
    `join ${table.sql} t on ${matchSql(columns) || 'true'}`,
    tail,
  ].join(' ')

  const found = Array.from({ length: rowCount }, (): JsonObject[] => [])
  for (const [position, record] of await runPrepared<[number, string]>(db, text, input.values)) {
    found[position - 1]!.push(parseJson(record) as JsonObject)
  }
  return found
}

async function countAffectedRows(db: Database, text: string, values: unknown[]): Promise<number> {
  const { rowCount } = await db.query({ ...prepare(text), values })
  return rowCount ?? 0
}

/** Whether row-level policies bind the connection's present role on a table. */
export async function hasRowSecurity(db: Database, table: Table): Promise<boolean> {
  const [row] = await runPrepared<[boolean]>(db, 'select row_security_active($1::text)', [
    table.sql,
  ])
  return row?.[0] === true
}

/**
 * The row of each key. Rows are locked in the order of their keys, so that two writers cannot each
 * hold what the other waits for.
 *
 * @param keys an empty key names the one row of a singleton
 */
export async function loadRows(
  db: Database,
  table: Table,
  keys: readonly string[][],
  lock?: Lock,
): Promise<(JsonObject | undefined)[]> {
  const [firstKey] = keys
  if (!firstKey) return []
  const columns = firstKey.length === 0 ? [] : table.key
  const lists = columns.map((_, part) => keys.map((key) => key[part]!))
  const keyOrder = table.key.map((column) => `t.${column.sql}`).join(', ')
  const tail = lock ? `order by ${keyOrder} ${lock} of t` : ''
  const found = await selectRows(db, { table, columns, lists, tail })
  return found.map((rows) => rows[0])
}

/**
 * All the linked rows of each record, in their order.
 *
 * @param selected the columns to read, if not all
 */
export async function loadRelated(
  db: Database,
  relation: Relation,
  records: readonly JsonObject[],
  selected?: readonly Column[],
): Promise<JsonObject[][]> {
  if (records.length === 0) return []
  const lists = columnListsOf(relation.from, records)
  const tail = relation.many ? `order by ${linkOrderSql(relation, 't')}` : ''
  return selectRows(db, { table: relation.table, columns: relation.to, lists, tail, selected })
}

/** For each input row, whether any stored row has its values in `columns`. */
export async function findExisting(
  db: Database,
  table: Table,
  columns: readonly Column[],
  lists: ColumnLists,
): Promise<boolean[]> {
  const input = inputRowsOf(lists, lists[0]!.length)
  const text = [
    `select exists (select from ${table.sql} t where ${matchSql(columns)})`,
    `from ${input.sql}`,
    'order by v.place',
  ].join(' ')
  const rows = await runPrepared<[boolean]>(db, text, input.values)
  return rows.map(([exists]) => exists)
}

/**
 * The stamps are the same on every row, unless they are imported. They are then sent and parsed
 * only once.
 */
function findSharedStamps(columns: readonly Column[], records: readonly JsonObject[]): Column[] {
  const isShared = (name: string): boolean =>
    records.every((record) => record[name] === records[0]![name])
  return columns.filter(({ field }) => isStamp(field) && isShared(field.fieldname))
}

/** The columns whose values the database chooses when an insert gives only `given`. */
function findFilledColumns(table: Table, given: readonly Column[]): Column[] {
  return [...table.columns.values()].filter((column) => {
    const getsValue = column.hasDefault || table.key.includes(column)
    return getsValue && !given.includes(column) && !isStamp(column.field)
  })
}

function insertTargetSql(table: Table, columns: readonly Column[]): string {
  const clauses = [`insert into ${table.sql} as t`]
  if (columns.length > 0) clauses.push(`(${columns.map((column) => column.sql).join(', ')})`)
  const setsIdentity = columns.some((column) => column.isIdentity && column.isComputed)
  if (setsIdentity) clauses.push('overriding system value')
  return clauses.join(' ')
}

/** Inserts the records, and gives them their `_id` and whatever the database filled in. */
export async function insertRows(
  db: Database,
  table: Table,
  columns: readonly Column[],
  records: readonly JsonObject[],
): Promise<void> {
  const shared = findSharedStamps(columns, records)
  const varying = columns.filter((column) => !shared.includes(column))
  const input = inputRowsOf(columnListsOf(varying, records), records.length)
  const cells = [
    ...varying.map((column, index) => `v.v${index}::${castOf(column)}`),
    ...shared.map((column, index) => `$${input.values.length + index + 1}::${castOf(column)}`),
  ]
  const filled = findFilledColumns(table, columns)
  const returnsOnlyId = filled.length === 0
  const text = [
    insertTargetSql(table, [...varying, ...shared]),
    `select ${cells.join(', ')}`,
    `from ${input.sql}`,
    'order by v.place',
    `returning ${returnsOnlyId ? recordIdSql(table, 't') : flatRecordSql(table, 't', filled)}`,
  ].join(' ')
  const sharedValues = columnListsOf(shared, records.slice(0, 1)).flat()
  const rows = await runPrepared<[string]>(db, text, [...input.values, ...sharedValues])

  // A trigger that routes rows to partitions returns none of them.
  if (rows.length !== records.length) return
  for (const [index, [returned]] of rows.entries()) {
    Object.assign(records[index]!, returnsOnlyId ? { _id: returned } : parseJson(returned))
  }
}

/**
 * Returns how many rows were changed.
 *
 * @param ctids the physical locations of the rows, where their keys cannot name them
 */
export async function updateRows(
  db: Database,
  table: Table,
  columns: readonly Column[],
  records: readonly JsonObject[],
  ctids?: string[],
): Promise<number> {
  const identifying = ctids ? [ctids] : columnListsOf(table.key, records)
  const input = inputRowsOf([...columnListsOf(columns, records), ...identifying], records.length)
  const assignments = columns.map(
    (column, index) => `${column.sql} = v.v${index}::${castOf(column)}`,
  )
  const match = ctids ? `t.ctid = v.v${columns.length}::tid` : matchSql(table.key, columns.length)
  const text = [
    `update ${table.sql} t`,
    `set ${assignments.join(', ')}`,
    `from ${input.sql}`,
    `where ${match}`,
  ].join(' ')
  return countAffectedRows(db, text, input.values)
}

/** Returns how many rows were deleted. */
export async function deleteRows(
  db: Database,
  table: Table,
  records: readonly JsonObject[],
): Promise<number> {
  const input = inputRowsOf(columnListsOf(table.key, records), records.length)
  const text = `delete from ${table.sql} t using ${input.sql} where ${matchSql(table.key)}`
  return countAffectedRows(db, text, input.values)
}

/** The child tables that any of the expressions reads. */
export function relationsReadBy(
  table: Table,
  expressions: readonly (string | undefined)[],
): Relation[] {
  const names = expressions.flatMap((expression) => (expression ? namesReadBy(expression) : []))
  return [...table.relations.values()].filter(
    (relation) => relation.owned && names.includes(relation.name),
  )
}

import { namesReadBy } from '../../schema/expression/evaluate.ts'
import { parseJson, type JsonObject } from '../../schema/json.ts'
import { isStamp } from '../../schema/model/columns.ts'
import { flatRecordSql, linkOrderSql, recordIdSql } from './row-sql.ts'
import { prepare, runPrepared, type Database } from './sql.ts'
import type { Column, Relation, Table } from './tables.ts'
import { castOf, toSqlText } from './values.ts'

/** Values for Postgres, one list for each column. */
type Lists = (string | null)[][]

export function columnListsOf(columns: readonly Column[], records: readonly JsonObject[]): Lists {
  return columns.map(({ field, type }) =>
    records.map((record) => toSqlText(field, type, record[field.fieldname])),
  )
}

/**
 * Any number of rows as the relation `v (v0, v1, …, place)`, from one parameter for each column.
 * One row is written as such, because Postgres then plans for one row and keeps that plan.
 */
function given(lists: Lists, count: number): { sql: string; values: unknown[] } {
  const names = [...lists.map((_, index) => `v${index}`), 'place'].join(', ')
  if (count === 1)
    return {
      sql: `(select ${[...lists.map((_, index) => `$${index + 1}::text`), '1'].join(', ')}) v (${names})`,
      values: lists.map((list) => list[0]),
    }
  if (lists.length === 0)
    return { sql: `generate_series(1, $1::integer) v (${names})`, values: [count] }
  return {
    sql: `unnest(${lists.map((_, index) => `$${index + 1}::text[]`).join(', ')}) with ordinality v (${names})`,
    values: lists,
  }
}

const matchSql = (columns: readonly Column[], first = 0): string =>
  columns
    .map((column, index) =>
      column.isArray
        ? `v.v${first + index}::${column.type} = any(t.${column.sql})`
        : `t.${column.sql} = v.v${first + index}::${castOf(column)}`,
    )
    .join(' and ')

async function selectRows(
  db: Database,
  table: Table,
  columns: readonly Column[],
  lists: Lists,
  tail: string,
  wanted?: readonly Column[],
): Promise<JsonObject[][]> {
  const count = lists[0]?.length ?? 1
  const found = Array.from({ length: count }, (): JsonObject[] => [])
  const { sql, values } = given(lists, count)
  const text = `select v.place::integer, ${flatRecordSql(table, 't', wanted)} from ${sql} join ${table.sql} t on ${matchSql(columns) || 'true'} ${tail}`
  for (const [place, record] of count > 0
    ? await runPrepared<[number, string]>(db, text, values)
    : [])
    found[place - 1]!.push(parseJson(record) as JsonObject)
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

export type Lock = 'for update' | 'for no key update' | 'for key share'

/** The row of each key. Rows are locked in key order, so that two writers cannot each hold what the other waits for. */
export async function loadRows(
  db: Database,
  table: Table,
  keys: readonly string[][],
  lock?: Lock,
): Promise<(JsonObject | undefined)[]> {
  const columns = keys[0]?.length === 0 ? [] : table.key
  const tail = lock
    ? `order by ${table.key.map((column) => `t.${column.sql}`).join(', ')} ${lock} of t`
    : ''
  if (keys.length === 0) return []
  return (
    await selectRows(
      db,
      table,
      columns,
      columns.map((_, index) => keys.map((key) => key[index]!)),
      tail,
    )
  ).map((rows) => rows[0])
}

/**
 * All the linked rows of each record, in their order.
 *
 * @param wanted default: every column
 */
export function loadRelated(
  db: Database,
  relation: Relation,
  records: readonly JsonObject[],
  wanted?: readonly Column[],
): Promise<JsonObject[][]> {
  return selectRows(
    db,
    relation.table,
    relation.to,
    columnListsOf(relation.from, records),
    relation.many ? `order by ${linkOrderSql(relation, 't')}` : '',
    wanted,
  )
}

/** Whether any row has each record's values in `columns`. */
export async function findExisting(
  db: Database,
  table: Table,
  columns: readonly Column[],
  lists: Lists,
): Promise<boolean[]> {
  const { sql, values } = given(lists, lists[0]!.length)
  const rows = await runPrepared<[boolean]>(
    db,
    `select exists (select from ${table.sql} t where ${matchSql(columns)}) from ${sql} order by v.place`,
    values,
  )
  return rows.map((row) => row[0])
}

/** Inserts the records, and gives them their `_id` and whatever the database filled in. */
export async function insertRows(
  db: Database,
  table: Table,
  columns: readonly Column[],
  records: readonly JsonObject[],
): Promise<void> {
  // The stamps are the same on every row, unless they are imported, so they are sent and parsed once.
  const stamps = columns.filter(
    ({ field }) =>
      isStamp(field) &&
      records.every((record) => record[field.fieldname] === records[0]![field.fieldname]),
  )
  const varying = columns.filter((column) => !stamps.includes(column))
  const { sql, values } = given(columnListsOf(varying, records), records.length)
  const selected = [
    ...varying.map((column, index) => `v.v${index}::${castOf(column)}`),
    ...stamps.map((column, index) => `$${values.length + index + 1}::${castOf(column)}`),
  ]
  const filled = [...table.columns.values()].filter(
    (column) =>
      !columns.includes(column) &&
      (column.hasDefault || table.key.includes(column)) &&
      !isStamp(column.field),
  )
  const rows = await runPrepared<[string]>(
    db,
    `insert into ${table.sql} as t ${columns.length > 0 ? `(${[...varying, ...stamps].map((column) => column.sql).join(', ')}) ` : ''}` +
      `${columns.some((column) => column.isIdentity && column.isComputed) ? 'overriding system value ' : ''}select ${selected.join(', ')} from ${sql} order by v.place returning ${filled.length === 0 ? recordIdSql(table, 't') : flatRecordSql(table, 't', filled)}`,
    [...values, ...columnListsOf(stamps, records.slice(0, 1)).flat()],
  )
  // A trigger that routes rows to partitions returns none of them.
  if (rows.length === records.length)
    rows.forEach(([text], index) =>
      Object.assign(records[index]!, filled.length === 0 ? { _id: text } : parseJson(text)),
    )
}

/**
 * Returns how many rows were changed.
 *
 * @param places the rows' ctids, where their keys cannot name them
 */
export async function updateRows(
  db: Database,
  table: Table,
  columns: readonly Column[],
  records: readonly JsonObject[],
  places?: string[],
): Promise<number> {
  const { sql, values } = given(
    [
      ...columnListsOf(columns, records),
      ...(places ? [places] : columnListsOf(table.key, records)),
    ],
    records.length,
  )
  const assignments = columns.map(
    (column, index) => `${column.sql} = v.v${index}::${castOf(column)}`,
  )
  return countAffectedRows(
    db,
    `update ${table.sql} t set ${assignments.join(', ')} from ${sql} where ${places ? `t.ctid = v.v${columns.length}::tid` : matchSql(table.key, columns.length)}`,
    values,
  )
}

/** Returns how many rows were deleted. */
export async function deleteRows(
  db: Database,
  table: Table,
  records: readonly JsonObject[],
): Promise<number> {
  const { sql, values } = given(columnListsOf(table.key, records), records.length)
  return countAffectedRows(
    db,
    `delete from ${table.sql} t using ${sql} where ${matchSql(table.key)}`,
    values,
  )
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

/** The key of the record that owns `row` through `relation`, if one does. */
export function ownerKeyOf(relation: Relation, row: JsonObject | undefined): string[] | undefined {
  const parts = row && columnListsOf(relation.to, [row]).map(([part]) => part ?? null)
  return parts?.every((part) => part !== null) ? parts : undefined
}

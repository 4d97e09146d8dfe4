import { parseJson, type JsonObject } from '../../schema/json.ts'
import type { Session } from '../access/session.ts'
import { countRequestedRows } from '../access/statement.ts'
import type { SqlWriter } from '../conditions/sql-writer.ts'
import { JsonText } from '../database/json-text.ts'
import { recordIdSql } from '../database/row-sql.ts'
import type { Database } from '../database/sql.ts'
import type { Table } from '../database/tables.ts'
import { castOf, parseRecordId } from '../database/values.ts'
import { finishRecords, needsNoFinishing } from './finish.ts'
import { runNestedRead } from './nested-rows.ts'
import { recordSql } from './record-json.ts'
import { resolveSelection, type Selection } from './selection.ts'

export interface RecordQuery {
  selection: Selection & { cacheKey: string }
  /** Undefined for an id that no record could have. */
  key: string[] | undefined
}

export interface RecordResult {
  query: RecordQuery
  doctype: string
  data: JsonObject | JsonText | null
  truncatedLinks: string[]
}

/** A singleton answers to any id. */
export function parseRecordQuery(
  session: Session,
  table: Table,
  id: string,
  options: unknown,
): RecordQuery {
  countRequestedRows(session, 1)
  return {
    selection: resolveSelection(session, table, options, false),
    key: table.doctype.singleton ? [] : parseRecordId(table, id),
  }
}

function keyCasts(table: Table): string[] {
  if (table.doctype.singleton) return []
  return table.key.length > 0 ? table.key.map(castOf) : ['text']
}

function matchesSql(table: Table, alias: string, key: string[]): string[] {
  return key.map(
    (value, index) =>
      `${table.key[index] ? `${alias}.${table.key[index].sql}` : recordIdSql(table, alias)} = ${value}`,
  )
}

function rowSql(sql: SqlWriter, table: Table, key: string[]): string {
  const alias = sql.alias()
  return `select ${alias}.* from ${table.sql} ${alias} where ${sql.where(table, alias, matchesSql(table, alias, key))} limit 1`
}

function lookupSql(sql: SqlWriter, selection: Selection, key: string[]): string {
  const { table } = selection
  const alias = sql.alias()
  const matches = matchesSql(table, alias, key)
  const { value, joins } = recordSql(sql, selection, alias)
  // With an order a view is planned as for its list. Another plan may aggregate its rows in another order, which changes their hashes.
  return `select to_json(${value})::text from ${table.sql} ${alias}${joins} where ${sql.where(table, alias, matches)}${table.key.length === 0 ? ' order by 1' : ''} limit 1`
}

function fetchOne(
  db: Database,
  session: Session,
  selection: RecordQuery['selection'],
  key: string[],
): Promise<readonly [string | null][]> {
  const placeholders = (): string[] =>
    keyCasts(selection.table).map((cast, index) => `$${index + 1}::${cast}`)
  return runNestedRead(db, session, {
    cacheKey: `record ${selection.cacheKey}`,
    values: key,
    selection,
    count: 1,
    rowsSql: (sql) => rowSql(sql, selection.table, placeholders()),
    readSql: (sql) => lookupSql(sql, selection, placeholders()),
  })
}

function fetchMany(
  db: Database,
  session: Session,
  selection: RecordQuery['selection'],
  keys: string[][],
): Promise<readonly [string | null][]> {
  const casts = keyCasts(selection.table)
  const parts = casts.map((_, index) => `k${index}`)
  const key = parts.map((part) => `wanted.${part}`)
  const wanted = `unnest(${casts.map((cast, index) => `$${index + 1}::${cast}[]`).join(', ')}) with ordinality wanted (${parts.join(', ')}, place)`
  return runNestedRead(db, session, {
    cacheKey: `records ${selection.cacheKey}`,
    selection,
    values: casts.map((_, index) => keys.map((each) => each[index])),
    count: keys.length,
    rowsSql: (sql) =>
      `select found.* from ${wanted}, lateral (${rowSql(sql, selection.table, key)}) found`,
    readSql: (sql) => `select (${lookupSql(sql, selection, key)}) from ${wanted} order by place`,
  })
}

/** The JSON text of each key's record, from one statement. */
async function fetchTexts(
  db: Database,
  session: Session,
  selection: RecordQuery['selection'],
  keys: string[][],
): Promise<(string | null | undefined)[]> {
  if (keys.length > 1 && !selection.table.doctype.singleton)
    return (await fetchMany(db, session, selection, keys)).map((row) => row[0])
  const [row] = await fetchOne(db, session, selection, keys[0]!)
  return keys.map(() => row?.[0])
}

const resultOf = (
  query: RecordQuery,
  data: RecordResult['data'],
  truncatedLinks: string[] = [],
): RecordResult => ({ query, doctype: query.selection.table.name, data, truncatedLinks })

async function finish(
  db: Database,
  session: Session,
  query: RecordQuery,
  text: string | null | undefined,
  asText: boolean,
): Promise<RecordResult> {
  if (text && asText && needsNoFinishing(session, query.selection, text))
    return resultOf(query, new JsonText(text))
  const data = text ? (parseJson(text) as JsonObject) : null
  return resultOf(
    query,
    data,
    data ? await finishRecords(db, session, query.selection, [data]) : [],
  )
}

/** Reads records by key: one statement for all that share a doctype and options. */
export async function readRecords(
  db: Database,
  session: Session,
  queries: readonly RecordQuery[],
  asText = false,
): Promise<RecordResult[]> {
  const results = queries.map((query) => resultOf(query, null))
  const groups = Map.groupBy(
    [...queries.keys()].filter((index) => queries[index]!.key),
    (index) => queries[index]!.selection.cacheKey,
  )
  for (const indexes of groups.values()) {
    const { selection } = queries[indexes[0]!]!
    const texts = await fetchTexts(
      db,
      session,
      selection,
      indexes.map((index) => queries[index]!.key!),
    )
    for (const [place, index] of indexes.entries())
      results[index] = await finish(db, session, queries[index]!, texts[place], asText)
  }
  return results
}

/** @param asText lets the record come as a `JsonText` */
export async function readRecord(
  db: Database,
  session: Session,
  table: Table,
  id: string,
  options?: unknown,
  asText = false,
): Promise<RecordResult> {
  const query = parseRecordQuery(session, table, id, options)
  const text = query.key && (await fetchOne(db, session, query.selection, query.key))[0]?.[0]
  return finish(db, session, query, text, asText)
}

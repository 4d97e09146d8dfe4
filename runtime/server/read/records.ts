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
import { resolveSelection, type ResolvedSelection, type Selection } from './selection.ts'

export interface RecordQuery {
  selection: ResolvedSelection
  /** The key is undefined for an id that no record could have. */
  key: string[] | undefined
}

export interface RecordResult {
  query: RecordQuery
  doctype: string
  data: JsonObject | JsonText | null
  truncatedLinks: string[]
}

/** Counts the record against the request's rows. A singleton is found by any id. */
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

/** The types of a key's parameters. A table without a key is looked up by the hash of a row. */
function keyCasts(table: Table): string[] {
  if (table.doctype.singleton) return []
  return table.key.length > 0 ? table.key.map(castOf) : ['text']
}

/** @param key the SQL of each part of the key */
function keyMatchesSql(table: Table, alias: string, key: string[]): string[] {
  return key.map((value, index) => {
    const column = table.key[index]
    const stored = column ? `${alias}.${column.sql}` : recordIdSql(table, alias)
    return `${stored} = ${value}`
  })
}

/** The stored row of one key, from which nested rows are counted. */
function rowSql(sql: SqlWriter, table: Table, key: string[]): string {
  const alias = sql.alias()
  const where = sql.where(table, alias, keyMatchesSql(table, alias, key))
  return `select ${alias}.* from ${table.sql} ${alias} where ${where} limit 1`
}

/** The JSON text of the record of one key. */
function lookupSql(sql: SqlWriter, selection: Selection, key: string[]): string {
  const { table } = selection
  const alias = sql.alias()
  const record = recordSql(sql, selection, alias)
  const where = sql.where(table, alias, keyMatchesSql(table, alias, key))
  // An order makes Postgres plan a view without a key as it does for a list. Another plan may
  // aggregate the view's rows in another order, which would change their hashes.
  const orderBy = table.key.length === 0 ? ' order by 1' : ''
  return `select to_json(${record.value})::text
    from ${table.sql} ${alias}${record.joins}
    where ${where}${orderBy}
    limit 1`
}

function keyPlaceholders(table: Table): string[] {
  return keyCasts(table).map((cast, index) => `$${index + 1}::${cast}`)
}

function fetchOne(
  db: Database,
  session: Session,
  selection: ResolvedSelection,
  key: string[],
): Promise<readonly [string | null][]> {
  const { table } = selection
  return runNestedRead(db, session, {
    cacheKey: `record ${selection.cacheKey}`,
    values: key,
    selection,
    count: 1,
    rowsSql: (sql) => rowSql(sql, table, keyPlaceholders(table)),
    readSql: (sql) => lookupSql(sql, selection, keyPlaceholders(table)),
  })
}

function fetchMany(
  db: Database,
  session: Session,
  selection: ResolvedSelection,
  keys: string[][],
): Promise<readonly [string | null][]> {
  const casts = keyCasts(selection.table)
  const names = casts.map((_cast, index) => `k${index}`)
  const key = names.map((name) => `wanted.${name}`)
  const lists = casts.map((cast, index) => `$${index + 1}::${cast}[]`)
  const wanted = `unnest(${lists.join(', ')}) with ordinality wanted (${names.join(', ')}, place)`
  return runNestedRead(db, session, {
    cacheKey: `records ${selection.cacheKey}`,
    values: casts.map((_cast, index) => keys.map((parts) => parts[index])),
    selection,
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
  selection: ResolvedSelection,
  keys: string[][],
): Promise<(string | null | undefined)[]> {
  if (keys.length > 1 && !selection.table.doctype.singleton) {
    const rows = await fetchMany(db, session, selection, keys)
    return rows.map((row) => row[0])
  }
  const [row] = await fetchOne(db, session, selection, keys[0]!)
  return keys.map(() => row?.[0])
}

function resultOf(
  query: RecordQuery,
  data: RecordResult['data'],
  truncatedLinks: string[] = [],
): RecordResult {
  return { query, doctype: query.selection.table.name, data, truncatedLinks }
}

async function finish(
  db: Database,
  session: Session,
  query: RecordQuery,
  text: string | null | undefined,
  asText: boolean,
): Promise<RecordResult> {
  if (!text) return resultOf(query, null)
  if (asText && needsNoFinishing(session, query.selection, text)) {
    return resultOf(query, new JsonText(text))
  }
  const record = parseJson(text) as JsonObject
  const truncatedLinks = await finishRecords(db, session, query.selection, [record])
  return resultOf(query, record, truncatedLinks)
}

/** Queries that one statement can answer. */
interface Batch {
  selection: ResolvedSelection
  keys: string[][]
  /** For each key, the index of its query. */
  queryIndexes: number[]
}

/** A query with no key is in no batch, since it can find nothing. */
function batchBySelection(queries: readonly RecordQuery[]): Iterable<Batch> {
  const batches = new Map<string, Batch>()
  for (const [index, { selection, key }] of queries.entries()) {
    if (!key) continue
    let batch = batches.get(selection.cacheKey)
    if (!batch) {
      batch = { selection, keys: [], queryIndexes: [] }
      batches.set(selection.cacheKey, batch)
    }
    batch.keys.push(key)
    batch.queryIndexes.push(index)
  }
  return batches.values()
}

/** Reads records by key: one statement for all that share a doctype and options. */
export async function readRecords(
  db: Database,
  session: Session,
  queries: readonly RecordQuery[],
  asText = false,
): Promise<RecordResult[]> {
  const results = queries.map((query) => resultOf(query, null))
  for (const { selection, keys, queryIndexes } of batchBySelection(queries)) {
    const texts = await fetchTexts(db, session, selection, keys)
    for (const [keyIndex, queryIndex] of queryIndexes.entries()) {
      const query = queries[queryIndex]!
      results[queryIndex] = await finish(db, session, query, texts[keyIndex], asText)
    }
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
  if (!query.key) return resultOf(query, null)
  const rows = await fetchOne(db, session, query.selection, query.key)
  return finish(db, session, query, rows[0]?.[0], asText)
}

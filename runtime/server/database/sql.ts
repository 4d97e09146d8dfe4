import { hash } from 'node:crypto'
import type { PgClient } from 'postgraphile/@dataplan/pg'
import { required } from '../../schema/assert.ts'

export type Database = PgClient

export function quoteName(name: string): string {
  return `"${name.replaceAll('"', '""')}"`
}

/** Quotes text from a doctype file. Text from callers always travels as a parameter instead. */
export function quoteText(text: string): string {
  const quoted = `'${text.replaceAll("'", "''")}'`
  return text.includes('\\') ? `E${quoted.replaceAll('\\', '\\\\')}` : quoted
}

export interface TableName {
  schema: string
  name: string
}

export function quoteTable({ schema, name }: TableName): string {
  return `${quoteName(schema)}.${quoteName(name)}`
}

export async function queryRows<Row>(
  db: Database,
  text: string,
  values: unknown[] = [],
): Promise<readonly Row[]> {
  const { rows } = await db.query<Row>({ text, values })
  return rows
}

/** Runs a query that always gives one row, such as a `select` without `from`. */
export async function queryOneRow<Row>(db: Database, text: string): Promise<Row> {
  const [row] = await queryRows<Row>(db, text)
  return required(row, 'The query always gives a row')
}

export async function hasRows(db: Database, text: string): Promise<boolean> {
  const rows = await queryRows(db, text)
  return rows.length > 0
}

/** Streams the rows of a query in batches. It must run inside a transaction. */
export async function* queryInBatches<Row>(
  db: Database,
  text: string,
  size = 2000,
  values: unknown[] = [],
): AsyncGenerator<readonly Row[]> {
  await queryRows(db, `declare stonecrop_batches no scroll cursor for ${text}`, values)
  while (true) {
    const rows = await queryRows<Row>(db, `fetch ${size} from stonecrop_batches`)
    if (rows.length === 0) break
    yield rows
  }
  await queryRows(db, 'close stonecrop_batches')
}

/** The fields of an error that Postgres sent. */
export interface PostgresError extends Error {
  code: string
  severity: string
  detail?: string
  schema?: string
  table?: string
  column?: string
  constraint?: string
}

/** The code of a statement that ran past its time limit. */
export const QUERY_CANCELED = '57014'
export const UNIQUE_VIOLATION = '23505'

export function isPostgresError(error: unknown): error is PostgresError {
  return error instanceof Error && 'severity' in error && 'code' in error
}

/** Lends a connection: one from the pool, or inside a handler the transaction's own. */
export type WithDatabase = <Result>(work: (db: Database) => Promise<Result>) => Promise<Result>

export interface Statement {
  text: string
  /** Postgres keeps the plan under this name. */
  name: string
}

export function prepare(text: string): Statement {
  return { text, name: `stonecrop_${hash('sha1', text, 'base64url')}` }
}

/** Runs a query as a prepared statement, and returns each row as an array. */
export async function runPrepared<Row = unknown[]>(
  db: Database,
  text: string,
  values: unknown[],
): Promise<readonly Row[]> {
  const { rows } = await db.query<Row>({ ...prepare(text), values, arrayMode: true })
  return rows
}

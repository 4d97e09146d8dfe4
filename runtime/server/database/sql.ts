import { hash } from 'node:crypto'
import type { PgClient } from 'postgraphile/@dataplan/pg'

export type Database = PgClient

export function quoteName(name: string): string {
  return `"${name.replaceAll('"', '""')}"`
}

/** For text from doctype files. Text from callers always travels as a parameter. */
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
  return (await db.query<Row>({ text, values })).rows
}

/** Streams the rows of a query in batches. It must run inside a transaction. */
export async function* queryInBatches<Row>(
  db: Database,
  text: string,
  size = 2000,
  values: unknown[] = [],
): AsyncGenerator<readonly Row[]> {
  await queryRows(db, `declare stonecrop_batches no scroll cursor for ${text}`, values)
  for (
    let rows;
    (rows = await queryRows<Row>(db, `fetch ${size} from stonecrop_batches`)).length > 0;
  )
    yield rows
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

export async function runPrepared<Row = unknown[]>(
  db: Database,
  text: string,
  values: unknown[],
): Promise<readonly Row[]> {
  return (await db.query<Row>({ ...prepare(text), values, arrayMode: true })).rows
}

import { LRUCache } from 'lru-cache'
import type { StonecropUser } from './access/user.ts'
import type { Database } from './database/sql.ts'
import type { Tables } from './database/tables.ts'
import type { Limits } from './limits.ts'

const MOST_CACHED_SHAPES = 2000
const MOST_CACHED_CHARACTERS = 20_000_000

/** What stays the same from one request to the next. */
export interface Backend {
  tables: Tables
  limits: Limits
  /** Whether the `stonecrop` schema exists, to hold history, series and request ids. */
  hasBookkeeping: boolean
  /** Compiled statements and selections, by shape. */
  compiled: LRUCache<string, { text?: string }>
}

/** One caller's use of the back end, for the length of a request. */
export interface Session extends Backend {
  user: StonecropUser
  /** Rows that the request has asked for so far. */
  rowsAsked: number
  /** Is told of each read that has run, for debugging. */
  trace?: (db: Database, text: string, values: unknown[]) => Promise<void>
}

/** Lends a connection: one from the pool, or inside a handler the transaction's own. */
export type WithDatabase = <Result>(work: (db: Database) => Promise<Result>) => Promise<Result>

export function createBackend(tables: Tables, limits: Limits, hasBookkeeping: boolean): Backend {
  const sizeCalculation = (value: { text?: string }, shape: string): number => shape.length + (value.text?.length ?? 1000)
  return { tables, limits, hasBookkeeping, compiled: new LRUCache({ max: MOST_CACHED_SHAPES, maxSize: MOST_CACHED_CHARACTERS, sizeCalculation }) }
}

export function cached<Value extends object>({ compiled }: Backend, shape: string, compile: () => Value): Value {
  const known = compiled.get(shape)
  if (known) return known as Value
  const value = compile()
  compiled.set(shape, value)
  return value
}

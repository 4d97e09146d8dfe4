import { LRUCache } from 'lru-cache'
import type { Storage } from 'unstorage'
import type { Access } from './access/access.ts'
import type { PgSettings } from './access/pg-settings.ts'
import type { Policy } from './access/policy.ts'
import type { StonecropUser } from './access/user.ts'
import type { Database } from './database/sql.ts'
import type { Tables } from './database/tables.ts'
import type { Limits } from './limits.ts'
import type { Feed } from './live/feed.ts'

const MOST_CACHED_SHAPES = 2000
const MOST_CACHED_CHARACTERS = 20_000_000

/** What stays the same from one request to the next. */
export interface Backend {
  /** All of them. What a caller may read is in `access.tables`. */
  tables: Tables
  policy: Policy
  limits: Limits
  /** Whether the `stonecrop` schema exists, to hold history, series and request ids. */
  hasBookkeeping: boolean
  /** Compiled statements and selections, by shape. */
  compiled: LRUCache<string, { text?: string }>
  /** Holds the attachments. */
  storage: Storage
  /** The app's base URL, with no slash at its end. */
  basePath: string
  /** Lends a connection with no caller's `pgSettings`. */
  withOwnDatabase: WithDatabase
  feed: Feed
}

/** One caller's use of the back end, for the length of a request. */
export interface Session extends Backend {
  user: StonecropUser
  access: Access
  pgSettings?: PgSettings
  /** A page of another origin made the request, so it may not write. */
  isForeign: boolean
  /** Rows that the request has asked for so far. */
  rowsAsked: number
  /** Is told of each read that has run, for debugging. */
  trace?: (db: Database, text: string, values: unknown[]) => Promise<void>
}

/** Lends a connection: one from the pool, or inside a handler the transaction's own. */
export type WithDatabase = <Result>(work: (db: Database) => Promise<Result>) => Promise<Result>

export function createShapeCache(): Backend['compiled'] {
  return new LRUCache({ max: MOST_CACHED_SHAPES, maxSize: MOST_CACHED_CHARACTERS, sizeCalculation: (value, shape) => shape.length + (value.text?.length ?? 1000) })
}

/** Shared only by callers whose rules have one shape. */
export function cached<Value extends object>({ compiled, access }: Session, shape: string, compile: () => Value): Value {
  const key = access.isUnrestricted ? shape : `#${access.shape} ${shape}`
  const known = compiled.get(key)
  if (known) return known as Value
  const value = compile()
  compiled.set(key, value)
  return value
}

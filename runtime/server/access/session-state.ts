import { LRUCache } from 'lru-cache'
import type { Storage } from 'unstorage'
import type { FieldRenames } from '../database/renames.ts'
import type { Database, WithDatabase } from '../database/sql.ts'
import type { Tables } from '../database/tables.ts'
import type { PgSettings } from '../database/transaction.ts'
import type { Limits } from '../limits.ts'
import type { StonecropUser } from '../registry/callers.ts'
import type { Registry } from '../registry/registry.ts'
import type { Access } from './access.ts'
import type { CallerShares, Shareholder } from './caller-shares.ts'
import type { Policy } from './policy.ts'

const MAX_CACHE_ENTRIES = 2000
const MAX_CACHED_CHARACTERS = 20_000_000
/** What an entry with no SQL text, such as a selection, counts as. */
const ASSUMED_ENTRY_CHARACTERS = 1000

/** What stays the same from one request to the next. */
export interface Backend {
  /** Every table of the model. Those that a caller may read are in `access.tables`. */
  tables: Tables
  policy: Policy
  limits: Limits
  /** Whether the `stonecrop` schema exists, to hold history, series and request ids. */
  hasBookkeeping: boolean
  /** Compiled statements and selections, by their cache key. */
  compiled: LRUCache<string, { text?: string }>
  /** Holds the attachments. */
  storage: Storage
  /** The app's base URL, with no slash at its end. */
  basePath: string
  /** Lends a connection with no caller's `pgSettings`. */
  withOwnDatabase: WithDatabase
  registry: Registry
  /** Runs after each commit, for housekeeping that is due. */
  onCommit: () => void
  shares: CallerShares
  /** The names that fields had earlier, which history still holds. */
  renames: FieldRenames
}

/** One caller's use of the back end, for the length of a request. */
export interface SessionState extends Backend {
  user: StonecropUser
  access: Access
  /** All the settings that apply to the caller's connections. */
  pgSettings: PgSettings | undefined
  /** The settings that the app's preset gave the request, whichever user it acts as. */
  presetSettings: PgSettings | undefined
  shareholder: Shareholder | undefined
  /** A page of another origin made the request, so it may not write. */
  isForeign: boolean
  /** Rows that the request has asked for so far. */
  rowsAsked: number
  /** Rows that the request has sent to be written so far. */
  rowsSent: number
  /** Runs after each read, for debugging. */
  trace?: (db: Database, text: string, values: unknown[]) => Promise<void>
}

export function createCompileCache(): Backend['compiled'] {
  return new LRUCache({
    max: MAX_CACHE_ENTRIES,
    maxSize: MAX_CACHED_CHARACTERS,
    sizeCalculation: (value, cacheKey) =>
      cacheKey.length + (value.text?.length ?? ASSUMED_ENTRY_CHARACTERS),
  })
}

/**
 * Compiles a value once for each cache key. Callers share the value only if their access has the
 * same cache key too.
 */
export function cached<Value extends object>(
  { compiled, access }: SessionState,
  cacheKey: string,
  compile: () => Value,
): Value {
  const key = access.isUnrestricted ? cacheKey : `#${access.cacheKey} ${cacheKey}`
  const known = compiled.get(key)
  if (known) return known as Value
  const value = compile()
  compiled.set(key, value)
  return value
}

import { LRUCache } from 'lru-cache'
import type { Storage } from 'unstorage'
import type { Access } from './access/access.ts'
import { CallerDatabase, type ConnectionSource } from './access/caller-database.ts'
import type { CallerShares, Shareholder } from './access/caller-shares.ts'
import { mergeSettings, pgSettingsOf } from './access/pg-settings.ts'
import type { Policy } from './access/policy.ts'
import type { StonecropUser } from './access/user.ts'
import type { Database } from './database/sql.ts'
import type { Tables } from './database/tables.ts'
import type { PgSettings } from './database/transaction.ts'
import type { Limits } from './limits.ts'
import type { Feed } from './live/feed.ts'
import type { FieldRenames } from './read/renames.ts'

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
  shares: CallerShares
  /** The names that fields had earlier, which history still holds. */
  renames: FieldRenames
}

/** One caller's use of the back end, for the length of a request. */
export interface Session extends Backend {
  user: StonecropUser
  access: Access
  /** All that apply to the caller's connections. */
  pgSettings: PgSettings | undefined
  /** Those of them that the app's preset gave the request, whoever it acts as. */
  presetSettings: PgSettings | undefined
  database: CallerDatabase
  shareholder: Shareholder | undefined
  /** A page of another origin made the request, so it may not write. */
  isForeign: boolean
  /** Rows that the request has asked for so far. */
  rowsAsked: number
  /** Rows that the request has sent to be written so far. */
  rowsSent: number
  /** Is told of each read that has run, for debugging. */
  trace?: (db: Database, text: string, values: unknown[]) => Promise<void>
}

/** Lends a connection: one from the pool, or inside a handler the transaction's own. */
export type WithDatabase = <Result>(work: (db: Database) => Promise<Result>) => Promise<Result>

type SessionCaller = Pick<Session, 'user' | 'isForeign' | 'shareholder'>

function bindDatabase(unbound: Omit<Session, 'database'>, source: ConnectionSource): Session {
  const session = unbound as Session
  session.database = new CallerDatabase(session, source)
  return session
}

/** The only place where a user gets their access. Ways in call `admit`, which calls this. */
export async function openSession(
  backend: Backend,
  { user, isForeign, shareholder }: SessionCaller,
  source: ConnectionSource,
  presetSettings?: PgSettings,
): Promise<Session> {
  const {
    tables,
    limits,
    hasBookkeeping,
    compiled,
    policy,
    storage,
    basePath,
    withOwnDatabase,
    feed,
    shares,
    renames,
  } = backend
  const access = await policy.accessOf(user)
  const pgSettings = mergeSettings(presetSettings, await pgSettingsOf(user))
  // Named one by one, since a spread of this size costs a request several microseconds.
  return bindDatabase(
    {
      tables,
      limits,
      hasBookkeeping,
      compiled,
      policy,
      storage,
      basePath,
      withOwnDatabase,
      feed,
      shares,
      renames,
      user,
      isForeign,
      shareholder,
      access,
      pgSettings,
      presetSettings,
      rowsAsked: 0,
      rowsSent: 0,
    },
    source,
  )
}

/** The same request, acting as another user. */
export function switchUser(session: Session, user: StonecropUser): Promise<Session> {
  return openSession(session, { ...session, user }, session.database.source, session.presetSettings)
}

/** The same caller, with what the app's preset gives their request. `definePgSettings` has the last word. */
export function rebindSession(
  session: Session,
  presetSettings: PgSettings | undefined,
  source: ConnectionSource,
): Session {
  return bindDatabase(
    { ...session, presetSettings, pgSettings: mergeSettings(presetSettings, session.pgSettings) },
    source,
  )
}

export function createShapeCache(): Backend['compiled'] {
  return new LRUCache({
    max: MOST_CACHED_SHAPES,
    maxSize: MOST_CACHED_CHARACTERS,
    sizeCalculation: (value, shape) => shape.length + (value.text?.length ?? 1000),
  })
}

/** Shared only by callers whose rules have one shape. */
export function cached<Value extends object>(
  { compiled, access }: Session,
  shape: string,
  compile: () => Value,
): Value {
  const key = access.isUnrestricted ? shape : `#${access.shape} ${shape}`
  const known = compiled.get(key)
  if (known) return known as Value
  const value = compile()
  compiled.set(key, value)
  return value
}

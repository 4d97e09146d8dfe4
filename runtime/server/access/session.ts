import type { PgSettings } from '../database/transaction.ts'
import type { StonecropUser } from '../registry/callers.ts'
import { CallerDatabase, type ConnectionSource } from './caller-database.ts'
import { mergeSettings } from './pg-settings.ts'
import type { Backend, SessionState } from './session-state.ts'

/** One caller's use of the back end, with their handle on the database. */
export interface Session extends SessionState {
  database: CallerDatabase
}

type SessionCaller = Pick<Session, 'user' | 'isForeign' | 'shareholder'>

function bindDatabase(unbound: SessionState, source: ConnectionSource): Session {
  const session = unbound as Session
  session.database = new CallerDatabase(session, source)
  return session
}

/**
 * The only place where a user gets their access. Every way into the server calls `admit`, which
 * calls this.
 */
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
    registry,
    onCommit,
    shares,
    renames,
  } = backend
  const access = await policy.accessOf(user)
  const pgSettings = mergeSettings(presetSettings, await registry.pgSettings?.(user))
  // The keys are named one by one, since a spread of this size costs several microseconds.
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
      registry,
      onCommit,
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

/**
 * The same caller, with the settings and connections that the app's preset gives their request. The
 * settings from `definePgSettings` win over the preset's.
 */
export function rebindSession(
  session: Session,
  presetSettings: PgSettings | undefined,
  source: ConnectionSource,
): Session {
  const pgSettings = mergeSettings(presetSettings, session.pgSettings)
  return bindDatabase({ ...session, presetSettings, pgSettings }, source)
}

import type { WithPgClient } from 'postgraphile/@dataplan/pg'
import { limitResults } from '../database/connection.ts'
import type { Database, WithDatabase } from '../database/sql.ts'
import { applySettings, runTransaction } from '../database/transaction.ts'
import type { SessionState } from './session-state.ts'
import { restrictClient } from './typed-access.ts'
import { crossOriginWriteError } from './user.ts'

/** Where a session's connections come from. */
export interface ConnectionSource {
  primary: WithPgClient
  /** For work that only reads. It prefers the replica, if there is one. */
  reading: WithPgClient
}

/**
 * A caller's only way to the database. Each connection that it lends has their rules and their
 * `pgSettings` on it, and counts against their share of the pool. Nothing about a request can take
 * those off.
 */
export class CallerDatabase {
  readonly source: ConnectionSource
  readonly #session: SessionState

  constructor(session: SessionState, source: ConnectionSource) {
    this.#session = session
    this.source = source
  }

  /** For work that only reads, and so may run on the replica, or twice. */
  readonly read: WithDatabase = (work) =>
    this.#lend(this.source.reading, this.#session.pgSettings, work)

  readonly onPrimary: WithDatabase = (work) =>
    this.#lend(this.source.primary, this.#session.pgSettings, work)

  /**
   * The way to write. It resolves only after the commit.
   *
   * @param lockWaitMs how long a statement may wait for a lock
   */
  async transaction<Result>(
    work: (db: Database) => Promise<Result>,
    lockWaitMs?: number,
  ): Promise<Result> {
    const { isForeign, pgSettings } = this.#session
    if (isForeign) throw crossOriginWriteError()

    async function workAsCaller(db: Database): Promise<Result> {
      if (pgSettings) await applySettings(db, pgSettings)
      return work(db)
    }

    return this.#lend(this.source.primary, undefined, (connection) =>
      runTransaction(connection, workAsCaller, lockWaitMs),
    )
  }

  /**
   * Wraps a lender in the form that plans take from their context. The settings that a plan passes
   * can only add to the caller's.
   */
  forPlans(lender: WithPgClient): WithPgClient {
    const { pgSettings } = this.#session
    return (planSettings, work) => {
      const settings = planSettings ? { ...planSettings, ...pgSettings } : pgSettings
      return this.#lend(lender, settings, work)
    }
  }

  async #lend<Result>(
    lender: WithPgClient,
    pgSettings: SessionState['pgSettings'],
    work: (db: Database) => Result | Promise<Result>,
  ): Promise<Result> {
    const session = this.#session
    const share = session.shares.takeConnection(session.shareholder)
    const release = share instanceof Promise ? await share : share
    try {
      return await lender(pgSettings ?? null, (db) =>
        limitResults(db, session.limits, () => work(restrictClient(session, db))),
      )
    } finally {
      release()
    }
  }
}

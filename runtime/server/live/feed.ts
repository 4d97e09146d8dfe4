import { setTimeout as sleep } from 'node:timers/promises'
import { StonecropError } from '../../schema/errors.ts'
import { joinRecordId } from '../../schema/record.ts'
import type { Access } from '../access/access.ts'
import type { Session } from '../access/session.ts'
import { ALWAYS } from '../conditions/sql-writer.ts'
import { connectionLenderOf, type PgService } from '../database/service.ts'
import type { Table, Tables } from '../database/tables.ts'
import { parseRecordId } from '../database/values.ts'
import { log } from '../log.ts'
import { MAX_NAMED_ROWS, type Notice, type RowNotice } from '../write/store/notices.ts'
import { findAudience } from './audience.ts'
import { Listener, type NoticeReceiver } from './listener.ts'
import { refreshOf, Subscriber } from './subscriber.ts'

/** Long enough for the notices of one commit to arrive together. */
const GATHER_MS = 20
/** More changes of one doctype than this, at once, are one `refresh`. */
const MOST_EVENTS = 50

const canonicalId = (table: Table, id: string): string =>
  joinRecordId(parseRecordId(table, id) ?? [id])

function parseNotice(payload: string): Notice | undefined {
  try {
    const notice = JSON.parse(payload)
    const isSound =
      typeof notice.doctype === 'string' &&
      (notice.rows ?? []).every(
        ([id, action]: RowNotice) => typeof id === 'string' && typeof action === 'string',
      )
    return isSound ? notice : undefined
  } catch {
    return undefined
  }
}

/** Hands the changes of every instance to this one's subscribers, each under their own rules. */
export class Feed implements NoticeReceiver {
  readonly #service: PgService
  readonly #tables: Tables
  readonly #subscribers = new Set<Subscriber>()
  /** Undefined rows stand for too many to name. */
  #gathered = new Map<Table, RowNotice[] | undefined>()
  #isDelivering = false

  constructor(service: PgService, tables: Tables) {
    this.#service = service
    this.#tables = tables
  }

  /** Resolves once changes are heard. */
  async subscribe(session: Session, readable: readonly Table[], id?: string): Promise<Subscriber> {
    const [listener, tables] = [
      Listener.of(this.#service),
      readable.map(({ slug }) => this.#tables.require(slug)),
    ]
    const subscriber = new Subscriber(
      session,
      tables,
      id === undefined || tables[0]!.doctype.singleton ? undefined : canonicalId(tables[0]!, id),
      () => {
        this.#subscribers.delete(subscriber)
        if (this.#subscribers.size === 0) listener.remove(this)
      },
    )
    this.#subscribers.add(subscriber)
    await listener.add(this)
    return subscriber
  }

  hear(payload: string): void {
    const notice = parseNotice(payload)
    const table = notice && this.#tables.find(notice.doctype)
    if (!table) return
    const earlier = this.#gathered.has(table) ? this.#gathered.get(table) : []
    const isNamed = earlier && notice.rows && earlier.push(...notice.rows) <= 2 * MAX_NAMED_ROWS
    this.#gathered.set(table, isNamed ? earlier : undefined)
    if (!this.#isDelivering) void this.#deliverAll()
  }

  catchUp(): void {
    for (const subscriber of this.#subscribers) subscriber.push(subscriber.tables.map(refreshOf))
  }

  async #deliverAll(): Promise<void> {
    for (this.#isDelivering = true; this.#gathered.size > 0;) {
      await sleep(GATHER_MS)
      const gathered = this.#gathered
      this.#gathered = new Map()
      for (const [table, rows] of gathered) {
        const interested = [...this.#subscribers].filter(({ tables }) => tables.includes(table))
        for (const group of Map.groupBy(
          interested,
          ({ session }) => `${session.access.cacheKey} ${JSON.stringify(session.pgSettings)}`,
        ).values())
          await this.#deliver(table, rows, group)
      }
    }
    this.#isDelivering = false
  }

  /** @param group subscribers whose rules have one shape */
  async #deliver(
    table: Table,
    rows: readonly RowNotice[] | undefined,
    group: readonly Subscriber[],
  ): Promise<void> {
    if (!rows) return group.forEach((subscriber) => subscriber.push([refreshOf(table)]))
    const byAccess = Map.groupBy(group, ({ session }) => session.access)
    const followed = group.every(({ id }) => id !== undefined)
      ? new Set(group.map(({ id }) => id))
      : undefined
    const wanted = rows.filter(([id]) => followed?.has(canonicalId(table, id)) ?? true)
    if (wanted.length === 0) return
    const seen = await this.#findSeen(group[0]!.session, table, [...byAccess.keys()], wanted)

    for (const [index, subscribers] of [...byAccess.values()].entries()) {
      const places = seen[index]
      const events =
        !places || places.length > MOST_EVENTS
          ? [refreshOf(table)]
          : places.map((place) => ({
              doctype: table.name,
              id: wanted[place]![0],
              action: wanted[place]![1],
            }))
      for (const subscriber of subscribers)
        subscriber.push(
          subscriber.id === undefined
            ? events
            : events.filter(({ id }) => id === null || canonicalId(table, id) === subscriber.id),
        )
    }
  }

  /** Undefined for a caller of whom the database could not say, who is then told to look for themselves. */
  async #findSeen(
    session: Session,
    table: Table,
    accesses: readonly Access[],
    rows: readonly RowNotice[],
  ): Promise<(number[] | undefined)[]> {
    if (session.access.readableRows(table) === ALWAYS && !session.pgSettings)
      return accesses.map(() => rows.slice(0, MOST_EVENTS + 1).map((_, place) => place))
    try {
      // Not on the session's own handle: one subscriber whose share of the pool is used up must not hold up the others.
      return await connectionLenderOf(
        this.#service,
        session.pgSettings,
      )((db) => findAudience(db, session, table, accesses, rows, MOST_EVENTS + 1))
    } catch (error) {
      if (!(error instanceof StonecropError) || error.code !== 'VALIDATION') {
        log.warn(`Live updates could not apply the rules of ${table.name}.`, error)
        return accesses.map(() => undefined)
      }
      // One caller's claim does not suit its column. They can read nothing, and must not silence the others.
      const half = accesses.length >> 1
      return half === 0
        ? [[]]
        : [
            ...(await this.#findSeen(session, table, accesses.slice(0, half), rows)),
            ...(await this.#findSeen(session, table, accesses.slice(half), rows)),
          ]
    }
  }
}

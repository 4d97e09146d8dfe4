import { setTimeout as sleep } from 'node:timers/promises'
import type { ChangeEvent } from '../../schema/api.ts'
import { required } from '../../schema/assert.ts'
import { StonecropError } from '../../schema/errors.ts'
import { joinRecordId } from '../../schema/record.ts'
import type { Session } from '../access/session.ts'
import { ALWAYS } from '../conditions/sql-writer.ts'
import { connectionLenderOf, type PgService } from '../database/service.ts'
import type { Table, Tables } from '../database/tables.ts'
import { parseRecordId } from '../database/values.ts'
import { log } from '../log.ts'
import { MAX_NAMED_ROWS, type Notice, type RowNotice } from '../write/store/notices.ts'
import { findAudience, type AudienceQuery } from './audience.ts'
import { Listener, type NoticeReceiver } from './listener.ts'
import { refreshOf, Subscriber } from './subscriber.ts'

/** How long notices are gathered, so that those of one commit are delivered together. */
const GATHER_MS = 20
/** If more rows of one doctype change at once, subscribers get one `refresh` instead. */
const MAX_EVENTS = 50
const MAX_GATHERED_ROWS = 2 * MAX_NAMED_ROWS

/** The changed rows of a table. Undefined means that there are too many to name. */
type ChangedRows = RowNotice[] | undefined

/** The indexes of the rows that one caller may see. Undefined means that they are unknown. */
type VisibleRows = number[] | undefined

function canonicalId(table: Table, id: string): string {
  return joinRecordId(parseRecordId(table, id) ?? [id])
}

/** The id by which a subscription picks its events. A singleton has only one record to follow. */
function followedIdOf(tables: readonly Table[], id: string | undefined): string | undefined {
  if (id === undefined) return undefined
  const table = required(tables[0], 'A subscription to one record names its doctype')
  return table.doctype.singleton ? undefined : canonicalId(table, id)
}

/** Any role of the database can notify on the channel, so a payload may hold anything. */
function parseNotice(payload: string): Notice | undefined {
  const isValidRow = ([id, action]: RowNotice): boolean =>
    typeof id === 'string' && typeof action === 'string'
  try {
    const notice = JSON.parse(payload)
    const isValid = typeof notice.doctype === 'string' && (notice.rows ?? []).every(isValidRow)
    return isValid ? notice : undefined
  } catch {
    return undefined
  }
}

/** Subscribers with the same key can be served by one statement. */
function groupKeyOf({ session }: Subscriber): string {
  return `${session.access.cacheKey} ${JSON.stringify(session.pgSettings)}`
}

/** If each subscriber follows just one record, the other rows need not be checked. */
function rowsFollowedBy(
  group: readonly Subscriber[],
  table: Table,
  rows: readonly RowNotice[],
): readonly RowNotice[] {
  if (group.some(({ id }) => id === undefined)) return rows
  const followedIds = new Set(group.map(({ id }) => id))
  return rows.filter(([id]) => followedIds.has(canonicalId(table, id)))
}

function toEvents(table: Table, rows: readonly RowNotice[], visible: VisibleRows): ChangeEvent[] {
  if (!visible || visible.length > MAX_EVENTS) return [refreshOf(table)]
  return visible.map((rowIndex) => {
    const [id, action] = rows[rowIndex]!
    return { doctype: table.name, id, action }
  })
}

/** One who follows a record gets that record's events, and any `refresh`, which has no id. */
function eventsFor(subscriber: Subscriber, table: Table, events: ChangeEvent[]): ChangeEvent[] {
  if (subscriber.id === undefined) return events
  return events.filter(({ id }) => id === null || canonicalId(table, id) === subscriber.id)
}

/** Hands the changes of every instance to this one's subscribers, each under their own rules. */
export class Feed implements NoticeReceiver {
  readonly #service: PgService
  readonly #tables: Tables
  readonly #subscribers = new Set<Subscriber>()
  #gathered = new Map<Table, ChangedRows>()
  #isDelivering = false

  constructor(service: PgService, tables: Tables) {
    this.#service = service
    this.#tables = tables
  }

  /** Resolves once the listener has tried to connect, so that no later change is missed. */
  async subscribe(session: Session, readable: readonly Table[], id?: string): Promise<Subscriber> {
    const listener = Listener.of(this.#service)
    const tables = readable.map(({ slug }) => this.#tables.require(slug))
    const subscriber = new Subscriber(session, tables, followedIdOf(tables, id), () => {
      this.#subscribers.delete(subscriber)
      if (this.#subscribers.size === 0) listener.remove(this)
    })
    this.#subscribers.add(subscriber)
    await listener.add(this)
    return subscriber
  }

  receive(payload: string): void {
    const notice = parseNotice(payload)
    const table = notice && this.#tables.find(notice.doctype)
    if (!table) return
    this.#gathered.set(table, this.#addToGathered(table, notice.rows))
    if (!this.#isDelivering) void this.#deliverAll()
  }

  catchUp(): void {
    for (const subscriber of this.#subscribers) subscriber.push(subscriber.tables.map(refreshOf))
  }

  /** Returns all the rows of the table that now wait for delivery. */
  #addToGathered(table: Table, rows: ChangedRows): ChangedRows {
    const gathered = this.#gathered.has(table) ? this.#gathered.get(table) : []
    if (!gathered || !rows) return undefined
    gathered.push(...rows)
    return gathered.length <= MAX_GATHERED_ROWS ? gathered : undefined
  }

  async #deliverAll(): Promise<void> {
    this.#isDelivering = true
    while (this.#gathered.size > 0) {
      await sleep(GATHER_MS)
      const gathered = this.#gathered
      this.#gathered = new Map()
      for (const [table, rows] of gathered) {
        const interested = [...this.#subscribers].filter(({ tables }) => tables.includes(table))
        const groups = Map.groupBy(interested, groupKeyOf)
        for (const group of groups.values()) await this.#deliver(table, rows, group)
      }
    }
    this.#isDelivering = false
  }

  /** @param group one or more subscribers whose rules have the same shape */
  async #deliver(table: Table, changed: ChangedRows, group: readonly Subscriber[]): Promise<void> {
    if (!changed) {
      for (const subscriber of group) subscriber.push([refreshOf(table)])
      return
    }
    const rows = rowsFollowedBy(group, table, changed)
    if (rows.length === 0) return

    const byAccess = Map.groupBy(group, ({ session }) => session.access)
    const accesses = [...byAccess.keys()]
    const { session } = group[0]!
    const visibleRows = await this.#findVisibleRows({ session, table, accesses, rows })

    for (const [index, subscribers] of [...byAccess.values()].entries()) {
      const events = toEvents(table, rows, visibleRows[index])
      for (const subscriber of subscribers) subscriber.push(eventsFor(subscriber, table, events))
    }
  }

  /** If the database cannot say what a caller may see, they get a `refresh` and look themselves. */
  async #findVisibleRows(query: AudienceQuery): Promise<VisibleRows[]> {
    const { session, table, accesses, rows } = query
    // One row more than the limit is enough to show that there are too many.
    const maxRows = MAX_EVENTS + 1
    const readsAllRows = session.access.readableRows(table) === ALWAYS && !session.pgSettings
    if (readsAllRows) {
      const rowIndexes = rows.slice(0, maxRows).map((_, index) => index)
      return accesses.map(() => rowIndexes)
    }
    try {
      // The session's own handle is not used, since one subscriber who has used up their share of
      // the pool would then hold up the others.
      const withConnection = connectionLenderOf(this.#service, session.pgSettings)
      return await withConnection((db) => findAudience(db, query, maxRows))
    } catch (error) {
      const isBadRuleValue = error instanceof StonecropError && error.code === 'VALIDATION'
      if (isBadRuleValue) return this.#findVisibleRowsInHalves(query)
      log.warn(`Live updates could not apply the rules of ${table.name}.`, error)
      return accesses.map(() => undefined)
    }
  }

  /**
   * Isolates a caller with a claim that does not suit the column it is compared with. That caller
   * can read nothing, and must not keep the events from the others.
   */
  async #findVisibleRowsInHalves(query: AudienceQuery): Promise<VisibleRows[]> {
    const { accesses } = query
    if (accesses.length < 2) return [[]]
    const middle = Math.floor(accesses.length / 2)
    const first = await this.#findVisibleRows({ ...query, accesses: accesses.slice(0, middle) })
    const second = await this.#findVisibleRows({ ...query, accesses: accesses.slice(middle) })
    return [...first, ...second]
  }
}

import type { GetRecordOptions, GetRecordsOptions, RecordPage } from '../schema/api.ts'
import type { JsonObject } from '../schema/json.ts'
import type { DoctypeName, DoctypeRecord, RecordInput } from '../schema/record.ts'
import { ADMINISTRATOR, ADMINISTRATOR_ROLE, type StonecropUser } from './access/user.ts'
import { aggregate, type AggregateArguments } from './read/aggregate.ts'
import { readHistory, type HistoryArguments, type HistoryEntry } from './read/history.ts'
import { countRows, parseListQuery, parseRowSet, readPage, resolveLimit } from './read/list.ts'
import { readRecord } from './read/records.ts'
import { searchRecords, type SearchHit } from './read/search.ts'
import { readableTable, searchedTables } from './readable.ts'
import type { Database } from './database/sql.ts'
import type { Session, WithDatabase } from './session.ts'
import { performAction, type ActionCall } from './write/action.ts'
import type { Write } from './write/change.ts'
import { commitAction } from './write/transaction.ts'

export interface SaveArguments<Row = JsonObject> {
  id?: string | number
  data: RecordInput<Row>
  /** The values that the caller last saw. If one has changed since, the save fails with `CONFLICT`. */
  base?: Partial<Row>
  upsert?: boolean
}

export interface ActionOptions {
  /** A repeated id returns the first result and does nothing. */
  requestId?: string
}

/** The API's reads and actions as functions. A refusal is thrown as a `StonecropError`. */
export interface StonecropApi {
  getRecord: <Name extends DoctypeName>(doctype: Name, id: string | number, options?: GetRecordOptions) => Promise<DoctypeRecord<Name> | null>
  getRecords: <Name extends DoctypeName>(doctype: Name, options?: GetRecordsOptions) => Promise<DoctypeRecord<Name>[]>
  /** As `getRecords`, with what the next page needs. */
  getPage: <Name extends DoctypeName>(doctype: Name, options?: GetRecordsOptions) => Promise<RecordPage<DoctypeRecord<Name>>>
  count: (doctype: DoctypeName, options?: Pick<GetRecordsOptions, 'filters' | 'search'>) => Promise<number>
  aggregate: (doctype: DoctypeName, options: AggregateArguments) => Promise<JsonObject[]>
  search: (text: string, options?: { doctypes?: DoctypeName[], limit?: number }) => Promise<SearchHit[]>
  getHistory: (doctype: DoctypeName, id: string | number, options?: Omit<HistoryArguments, 'id'>) => Promise<HistoryEntry[]>
  save: <Name extends DoctypeName>(doctype: Name, args: SaveArguments<DoctypeRecord<Name>>, options?: ActionOptions) => Promise<DoctypeRecord<Name>>
  delete: (doctype: DoctypeName, id: string | number, options?: ActionOptions) => Promise<void>
  runAction: (doctype: DoctypeName, action: string, args?: unknown, options?: ActionOptions) => Promise<unknown>
  runBulkAction: (doctype: DoctypeName, action: string, items: readonly unknown[], options?: ActionOptions) => Promise<unknown[]>
  /** The same functions, acting as another user. */
  as: (user: StonecropUser) => StonecropApi
  /** The same functions with an Administrator's rights. History still names the present user, if there is one. */
  asAdministrator: () => StonecropApi
}

/** Where the functions run: on the pool, or inside a transaction. */
export interface ApiHost {
  connect: () => Promise<{ session: Session, withDatabase: WithDatabase }>
  act: (withDatabase: WithDatabase, session: Session, call: ActionCall, requestId?: string) => Promise<unknown>
}

export function createApi(host: ApiHost, changeUser = (user: StonecropUser): StonecropUser => user): StonecropApi {
  const connect: ApiHost['connect'] = async () => {
    const { session, withDatabase } = await host.connect()
    return { withDatabase, session: { ...session, user: changeUser(session.user), rowsAsked: 0 } }
  }
  const read = async <Result>(work: (db: Database, session: Session) => Promise<unknown>): Promise<Result> => {
    const { session, withDatabase } = await connect()
    return await withDatabase(db => work(db, session)) as Result
  }
  const act = async <Result>(doctype: string, action: string, items: readonly unknown[], isBulk: boolean, options?: ActionOptions): Promise<Result> => {
    const { session, withDatabase } = await connect()
    return await host.act(withDatabase, session, { doctype, action, items, isBulk }, options?.requestId) as Result
  }
  const getPage: StonecropApi['getPage'] = (doctype, { includeNested, maxDepth, fields, ...list } = {}) =>
    read((db, session) => readPage(db, session, parseListQuery(session, readableTable(session, doctype), { ...list, options: { includeNested, maxDepth, fields } })))

  return {
    getPage,
    getRecords: async (doctype, options) => (await getPage(doctype, options)).data,
    getRecord: (doctype, id, options) => read(async (db, session) => (await readRecord(db, session, readableTable(session, doctype), String(id), options)).data),
    count: (doctype, options = {}) => read((db, session) => countRows(db, session, parseRowSet(session, readableTable(session, doctype), options))),
    aggregate: (doctype, options) => read((db, session) => aggregate(db, session, readableTable(session, doctype), options)),
    search: (text, { doctypes, limit } = {}) => read((db, session) => searchRecords(db, session, searchedTables(session, doctypes), text, resolveLimit(session, limit))),
    getHistory: (doctype, id, options) => read((db, session) => readHistory(db, session, readableTable(session, doctype), { ...options, id: String(id) })),
    save: (doctype, args, options) => act(doctype, 'save', [args], false, options),
    delete: async (doctype, id, options) => void await act(doctype, 'delete', [[id]], false, options),
    runAction: (doctype, action, args, options) => act(doctype, action, [args], false, options),
    runBulkAction: (doctype, action, items, options) => act(doctype, action, items, true, options),
    as: user => createApi(host, () => user),
    asAdministrator: () => createApi(host, (user) => {
      const present = changeUser(user)
      return present.id === null ? ADMINISTRATOR : { ...present, roles: [...present.roles, ADMINISTRATOR_ROLE] }
    }),
  }
}

export function createPoolApi(connect: ApiHost['connect']): StonecropApi {
  return createApi({ connect, act: commitAction })
}

/** Each action runs in a savepoint, so a handler that catches a refusal can go on. */
export function createTransactionApi({ db, session, transaction, depth }: Write): StonecropApi {
  return createApi({
    connect: async () => ({ session, withDatabase: work => work(db) }),
    async act(_withDatabase, actor, call) {
      const inner = { ...transaction, afterCommit: [] }
      const data = await db.withTransaction(savepoint => performAction({ db: savepoint, session: actor, transaction: inner, depth }, call))
      transaction.afterCommit.push(...inner.afterCommit)
      return data
    },
  })
}

import type {
  GetRecordOptions,
  GetRecordsOptions,
  HistoryEntry,
  RecordPage,
  SearchHit,
} from '../schema/api.ts'
import type { JsonObject } from '../schema/json.ts'
import type { DoctypeName, DoctypeRecord, RecordInput } from '../schema/record.ts'
import { withOtherSettings } from './access/pg-settings.ts'
import { findRecordActions } from './access/record-actions.ts'
import { ADMINISTRATOR, ADMINISTRATOR_ROLE, type StonecropUser } from './access/user.ts'
import { admit } from './admission.ts'
import { checkUser, type CallerRequest } from './identity/callers.ts'
import { aggregate, type AggregateArguments } from './read/aggregate.ts'
import { readHistory, type HistoryArguments } from './read/history.ts'
import { countRows, parseListQuery, parseRowSet, readPage, resolveLimit } from './read/list.ts'
import { parseRecordQuery, readRecord } from './read/records.ts'
import { searchRecords } from './read/search.ts'
import { readableTable, searchedTables } from './readable.ts'
import type { Database } from './database/sql.ts'
import type { Server } from './server.ts'
import { switchUser, type Session } from './session.ts'
import { performAction, type ActionCall } from './write/action.ts'
import { dataOf } from './write/answers.ts'
import type { Write } from './write/change.ts'
import { discloseError, noteActor } from './write/disclosure.ts'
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
  getRecord: <Name extends DoctypeName>(
    doctype: Name,
    id: string | number,
    options?: GetRecordOptions<DoctypeRecord<Name>>,
  ) => Promise<DoctypeRecord<Name> | null>
  getRecords: <Name extends DoctypeName>(
    doctype: Name,
    options?: GetRecordsOptions<DoctypeRecord<Name>>,
  ) => Promise<DoctypeRecord<Name>[]>
  /** As `getRecords`, with what the next page needs. */
  getPage: <Name extends DoctypeName>(
    doctype: Name,
    options?: GetRecordsOptions<DoctypeRecord<Name>>,
  ) => Promise<RecordPage<DoctypeRecord<Name>>>
  count: (
    doctype: DoctypeName,
    options?: Pick<GetRecordsOptions, 'filters' | 'search'>,
  ) => Promise<number>
  aggregate: (doctype: DoctypeName, options: AggregateArguments) => Promise<JsonObject[]>
  search: (
    text: string,
    options?: { doctypes?: DoctypeName[]; limit?: number },
  ) => Promise<SearchHit[]>
  getHistory: (
    doctype: DoctypeName,
    id: string | number,
    options?: Omit<HistoryArguments, 'id'>,
  ) => Promise<HistoryEntry[]>
  /** What the user may run on a record now, `save` and `delete` included; null if there is none that they may read. */
  getActions: (doctype: DoctypeName, id: string | number) => Promise<string[] | null>
  save: <Name extends DoctypeName>(
    doctype: Name,
    args: SaveArguments<DoctypeRecord<Name>>,
    options?: ActionOptions,
  ) => Promise<DoctypeRecord<Name>>
  delete: (doctype: DoctypeName, id: string | number, options?: ActionOptions) => Promise<void>
  runAction: (
    doctype: DoctypeName,
    action: string,
    args?: unknown,
    options?: ActionOptions,
  ) => Promise<unknown>
  runBulkAction: (
    doctype: DoctypeName,
    action: string,
    items: readonly unknown[],
    options?: ActionOptions,
  ) => Promise<unknown[]>
  /** The same functions, acting as another user. */
  as: (user: StonecropUser) => StonecropApi
  /** The same functions with an Administrator's rights. History still names the present user, if there is one. */
  asAdministrator: () => StonecropApi
}

type ChangeUser = (user: StonecropUser) => StonecropUser

/** Where the functions run: on the pool, or inside a transaction. */
interface ApiHost {
  read: <Result>(
    changeUser: ChangeUser,
    work: (db: Database, session: Session) => Promise<Result>,
  ) => Promise<Result>
  act: (changeUser: ChangeUser, call: ActionCall, requestId?: string) => Promise<unknown>
}

function createApi(host: ApiHost, changeUser: ChangeUser = (user) => user): StonecropApi {
  const read = async <Result>(
    work: (db: Database, session: Session) => Promise<unknown>,
  ): Promise<Result> => (await host.read(changeUser, work)) as Result
  const act = async <Result>(
    doctype: string,
    action: string,
    items: readonly unknown[],
    isBulk: boolean,
    options?: ActionOptions,
  ): Promise<Result> =>
    (await host.act(changeUser, { doctype, action, items, isBulk }, options?.requestId)) as Result
  const getPage: StonecropApi['getPage'] = (
    doctype,
    { includeNested, maxDepth, fields, ...list } = {},
  ) =>
    read((db, session) =>
      readPage(
        db,
        session,
        parseListQuery(session, readableTable(session, doctype), {
          ...list,
          options: { includeNested, maxDepth, fields },
        }),
      ),
    )

  return {
    getPage,
    getRecords: async (doctype, options) => (await getPage(doctype, options)).data,
    getRecord: (doctype, id, options) =>
      read(
        async (db, session) =>
          (await readRecord(db, session, readableTable(session, doctype), String(id), options))
            .data,
      ),
    count: (doctype, options = {}) =>
      read((db, session) =>
        countRows(db, session, parseRowSet(session, readableTable(session, doctype), options)),
      ),
    aggregate: (doctype, options) =>
      read((db, session) => aggregate(db, session, readableTable(session, doctype), options)),
    search: (text, { doctypes, limit } = {}) =>
      read((db, session) =>
        searchRecords(
          db,
          session,
          searchedTables(session, doctypes),
          text,
          resolveLimit(session, limit),
        ),
      ),
    getHistory: (doctype, id, options) =>
      read((db, session) =>
        readHistory(db, session, readableTable(session, doctype), { ...options, id: String(id) }),
      ),
    getActions: (doctype, id) =>
      read((db, session) =>
        findRecordActions(
          db,
          session,
          parseRecordQuery(session, readableTable(session, doctype), String(id), undefined),
        ),
      ),
    save: (doctype, args, options) => act(doctype, 'save', [args], false, options),
    delete: async (doctype, id, options) =>
      void (await act(doctype, 'delete', [[id]], false, options)),
    runAction: (doctype, action, args, options) => act(doctype, action, [args], false, options),
    runBulkAction: (doctype, action, items, options) => act(doctype, action, items, true, options),
    as: (user) => createApi(host, () => (user.id === null ? user : checkUser(user))),
    asAdministrator: () =>
      createApi(host, (user) => {
        const present = changeUser(user)
        return present.id === null
          ? ADMINISTRATOR
          : { ...present, roles: [...present.roles, ADMINISTRATOR_ROLE] }
      }),
  }
}

/** @param request absent for work that no request asked for, which starts as a Guest's */
export function createPoolApi(
  useServer: () => Promise<Server>,
  request?: CallerRequest,
): StonecropApi {
  const requestContext = request && { stonecropCaller: request }
  return createApi({
    async read(actAs, work) {
      const session = await admit(await useServer(), { requestContext, actAs })
      return session.database.read((db) => work(db, session))
    },
    async act(actAs, call, requestId) {
      const session = await admit(await useServer(), { requestContext, actAs, isWrite: true })
      return commitAction(session, call, requestId)
    },
  })
}

/** Each action runs in a savepoint, so a handler that catches a refusal can go on. */
export function createTransactionApi({ db, session, transaction, depth }: Write): StonecropApi {
  async function run<Result>(
    changeUser: ChangeUser,
    work: (db: Database, actor: Session) => Promise<Result>,
  ): Promise<Result> {
    const user = changeUser(session.user)
    const actor =
      user === session.user ? { ...session, rowsAsked: 0 } : await switchUser(session, user)
    try {
      return await withOtherSettings(db, session.pgSettings, actor.pgSettings, (connection) =>
        work(connection, actor),
      )
    } catch (error) {
      throw noteActor(discloseError(error, actor), actor)
    }
  }

  return createApi({
    read: run,
    act: (changeUser, call) =>
      run(changeUser, async (connection, actor) => {
        const inner = { ...transaction, afterCommit: [] }
        const answers = await connection.withTransaction((savepoint) =>
          performAction(
            { db: savepoint, session: actor, transaction: inner, depth, sent: { rows: 0 } },
            call,
          ),
        )
        for (const hook of inner.afterCommit) transaction.afterCommit.push(hook)
        return dataOf(answers, call)
      }),
  })
}

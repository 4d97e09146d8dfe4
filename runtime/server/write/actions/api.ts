import { readableTable, searchedTables } from '../../access/readable.ts'
import type { Session } from '../../access/session.ts'
import { ADMINISTRATOR, ADMINISTRATOR_ROLE, checkUser } from '../../access/user.ts'
import type { Database } from '../../database/sql.ts'
import type { Table } from '../../database/tables.ts'
import { aggregate } from '../../read/aggregate.ts'
import { readHistory } from '../../read/history.ts'
import { parseListQuery, parseRowSet, resolveLimit } from '../../read/list-query.ts'
import { countRows, readPage } from '../../read/list.ts'
import { findRecordActions } from '../../read/record-actions.ts'
import { parseRecordQuery, readRecord } from '../../read/records.ts'
import { searchRecords } from '../../read/search.ts'
import type { ActionOptions, StonecropApi } from '../../registry/api.ts'
import type { StonecropUser } from '../../registry/callers.ts'
import type { ActionCall } from './call.ts'

/** From the caller of a request to the user whom a call acts as. */
export type ChangeUser = (user: StonecropUser) => StonecropUser

/** Where the functions run: on the pool, or inside a transaction. */
interface ApiHost {
  read: <Result>(
    changeUser: ChangeUser,
    work: (db: Database, session: Session) => Promise<Result>,
  ) => Promise<Result>
  act: (changeUser: ChangeUser, call: ActionCall, requestId?: string) => Promise<unknown>
}

type ActionFunctions = Pick<StonecropApi, 'save' | 'delete' | 'runAction' | 'runBulkAction'>
type ReadFunctions = Omit<StonecropApi, keyof ActionFunctions | 'as' | 'asAdministrator'>

function createReadFunctions(host: ApiHost, changeUser: ChangeUser): ReadFunctions {
  /**
   * The types of the results come from the app's generated types, which the server cannot check.
   */
  function readTable<Result>(
    doctype: string,
    work: (db: Database, session: Session, table: Table) => Promise<unknown>,
  ): Promise<Result> {
    return host.read(changeUser, async (db, session) => {
      const table = readableTable(session, doctype)
      return (await work(db, session, table)) as Result
    })
  }

  const getPage: StonecropApi['getPage'] = (doctype, options = {}) =>
    readTable(doctype, (db, session, table) => {
      const { includeNested, maxDepth, fields, ...list } = options
      const listArguments = { ...list, options: { includeNested, maxDepth, fields } }
      return readPage(db, session, parseListQuery(session, table, listArguments))
    })

  return {
    getPage,
    getRecords: async (doctype, options) => (await getPage(doctype, options)).data,
    getRecord: (doctype, id, options) =>
      readTable(doctype, async (db, session, table) => {
        const { data } = await readRecord(db, session, table, String(id), options)
        return data
      }),
    count: (doctype, options = {}) =>
      readTable(doctype, (db, session, table) =>
        countRows(db, session, parseRowSet(session, table, options)),
      ),
    aggregate: (doctype, options) =>
      readTable(doctype, (db, session, table) => aggregate(db, session, table, options)),
    search: (text, { doctypes, limit } = {}) =>
      host.read(changeUser, (db, session) => {
        const tables = searchedTables(session, doctypes)
        return searchRecords(db, session, tables, text, resolveLimit(session, limit))
      }),
    getHistory: (doctype, id, options) =>
      readTable(doctype, (db, session, table) =>
        readHistory(db, session, table, { ...options, id: String(id) }),
      ),
    getActions: (doctype, id) =>
      readTable(doctype, (db, session, table) =>
        findRecordActions(db, session, parseRecordQuery(session, table, String(id), undefined)),
      ),
  }
}

function createActionFunctions(host: ApiHost, changeUser: ChangeUser): ActionFunctions {
  async function act<Result>(call: ActionCall, options?: ActionOptions): Promise<Result> {
    return (await host.act(changeUser, call, options?.requestId)) as Result
  }

  return {
    save: (doctype, args, options) =>
      act({ doctype, action: 'save', items: [args], isBulk: false }, options),
    async delete(doctype, id, options) {
      await act({ doctype, action: 'delete', items: [[id]], isBulk: false }, options)
    },
    runAction: (doctype, action, args, options) =>
      act({ doctype, action, items: [args], isBulk: false }, options),
    runBulkAction: (doctype, action, items, options) =>
      act({ doctype, action, items, isBulk: true }, options),
  }
}

/** A known user keeps their id, so that history still says who it was. */
function toAdministrator(user: StonecropUser): StonecropUser {
  if (user.id === null) return ADMINISTRATOR
  return { ...user, roles: [...user.roles, ADMINISTRATOR_ROLE] }
}

/** The functions by which the app's server code reads and writes. */
export function createApi(host: ApiHost, changeUser: ChangeUser = (user) => user): StonecropApi {
  return {
    ...createReadFunctions(host, changeUser),
    ...createActionFunctions(host, changeUser),
    as: (user) => createApi(host, () => (user.id === null ? user : checkUser(user))),
    asAdministrator: () => createApi(host, (user) => toAdministrator(changeUser(user))),
  }
}

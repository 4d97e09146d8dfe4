import { readableTable, searchedTables } from '../../access/readable.ts'
import type { Session } from '../../access/session.ts'
import { ADMINISTRATOR, ADMINISTRATOR_ROLE, checkUser } from '../../access/user.ts'
import type { Database } from '../../database/sql.ts'
import { aggregate } from '../../read/aggregate.ts'
import { readHistory } from '../../read/history.ts'
import { countRows, parseListQuery, parseRowSet, readPage, resolveLimit } from '../../read/list.ts'
import { findRecordActions } from '../../read/record-actions.ts'
import { parseRecordQuery, readRecord } from '../../read/records.ts'
import { searchRecords } from '../../read/search.ts'
import type { ActionOptions, StonecropApi } from '../../registry/api.ts'
import type { StonecropUser } from '../../registry/callers.ts'
import type { ActionCall } from './call.ts'

export type ChangeUser = (user: StonecropUser) => StonecropUser

/** Where the functions run: on the pool, or inside a transaction. */
interface ApiHost {
  read: <Result>(
    changeUser: ChangeUser,
    work: (db: Database, session: Session) => Promise<Result>,
  ) => Promise<Result>
  act: (changeUser: ChangeUser, call: ActionCall, requestId?: string) => Promise<unknown>
}

export function createApi(host: ApiHost, changeUser: ChangeUser = (user) => user): StonecropApi {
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

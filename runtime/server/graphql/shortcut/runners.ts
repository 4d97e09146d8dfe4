/**
 * For each field that has a shortcut, what its plan would do. Records come back as the JSON text
 * that PostgreSQL built.
 */
import { readableTable } from '../../access/readable.ts'
import type { Session } from '../../access/session.ts'
import { parseListQuery, type ListArguments } from '../../read/list-query.ts'
import { readPage } from '../../read/list.ts'
import { readRecord } from '../../read/records.ts'
import { answerAction } from '../../write/actions/transaction.ts'

/** Those of all three fields. */
export interface FieldArguments extends ListArguments {
  doctype: string
  id: string
  action: string
  args?: unknown
  requestId?: string | null
}

export type Runner = (session: Session, args: FieldArguments) => Promise<object>

export const RUNNERS: Readonly<Record<string, Runner>> = {
  stonecropRecord(session, { doctype, id, options }) {
    const table = readableTable(session, doctype)
    return session.database.read((db) => readRecord(db, session, table, id, options, true))
  },

  async stonecropRecords(session, args) {
    const query = parseListQuery(session, readableTable(session, args.doctype), args)
    const page = await session.database.read((db) => readPage(db, session, query, true))
    return { doctype: query.table.name, ...page }
  },

  stonecropAction(session, { doctype, action, args, requestId }) {
    const call = { doctype, action, items: [args], isBulk: false, asText: true }
    return answerAction(session, call, requestId)
  },
}

/** The members that the runners' results hold. Any other, such as `count`, needs its plan. */
export const RESULT_MEMBERS = [
  'doctype',
  'data',
  'hasMore',
  'cursor',
  'truncatedLinks',
  'success',
  'error',
  'code',
  'fieldErrors',
]

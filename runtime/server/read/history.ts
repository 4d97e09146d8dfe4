import { parseJson, type JsonObject } from '../../schema/json.ts'
import { lookupKey } from '../../schema/naming.ts'
import { joinRecordId } from '../../schema/record.ts'
import type { Database } from '../database/sql.ts'
import type { Table } from '../database/tables.ts'
import { parseRecordId, wireSql } from '../database/values.ts'
import type { Session } from '../session.ts'
import type { Changes, RowHistory } from '../write/history.ts'
import { ownerKeyOf } from '../write/open.ts'
import { loadRows } from '../write/rows.ts'
import { checkCount, resolveLimit } from './list.ts'
import { compileStatement, runStatement } from './statement.ts'

export interface HistoryEntry {
  at: string
  user: string | null
  action: string
  changes: Changes
}

export interface HistoryArguments {
  id: string
  limit?: number | null
  offset?: number | null
}

/** The record whose entries hold a row's history, and the way down from it to the row. */
interface Holder {
  table: Table
  id: string
  trail: [link: string, id: string][]
}

async function findHolder(db: Database, session: Session, table: Table, key: string[], trail: Holder['trail'] = []): Promise<Holder> {
  const [row] = table.owners.length > 0 || table.doctype.singleton ? await loadRows(db, table, [key]) : []
  const id = row?._id as string | undefined ?? joinRecordId(key)
  for (const owner of trail.length < session.limits.linkDepth ? table.owners : []) {
    const ownerKey = ownerKeyOf(owner.relation, row as JsonObject | undefined)
    if (ownerKey) return findHolder(db, session, owner.table, ownerKey, [[owner.relation.name, id], ...trail])
  }
  return { table, id, trail }
}

const AT = wireSql({ fieldtype: 'Datetime' }, { type: 'timestamp with time zone', isArray: false }, 'at')

/** A record's changes, newest first. They outlast the record. */
export async function readHistory(db: Database, session: Session, table: Table, { id, limit, offset }: HistoryArguments): Promise<HistoryEntry[]> {
  const page = [resolveLimit(session, limit), checkCount('offset', offset ?? 0)]
  const key = table.doctype.singleton ? [] : parseRecordId(table, id)
  if (!key || !session.hasBookkeeping) return []
  const holder = await findHolder(db, session, table, key)
  const path = `$${holder.trail.map(([link, rowId]) => `.${JSON.stringify(link)}.rows[*] ? (@._id == ${JSON.stringify(rowId)})`).join('.changes')}`
  const statement = compileStatement(session, 'history', () => `select ${AT}, user_id, action, part::text
    from stonecrop.record_history, jsonb_path_query(changes, $3::jsonpath) part where doctype = $1 and record_id = $2 order by id desc limit $4 offset $5`)
  const rows = await runStatement<[string, string | null, string, string]>(db, session, statement, [lookupKey(holder.table.name), holder.id, path, ...page])
  return rows.map(([at, user, action, text]) => {
    if (holder.trail.length === 0) return { at, user, action, changes: parseJson(text) as Changes }
    const row = parseJson(text) as RowHistory
    return { at, user, action: row.action === 'update' ? action : row.action, changes: row.changes }
  })
}

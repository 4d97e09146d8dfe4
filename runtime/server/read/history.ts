import type { Changes, HistoryEntry, RowHistory } from '../../schema/api.ts'
import { parseJson, type JsonObject } from '../../schema/json.ts'
import { lookupKey } from '../../schema/naming.ts'
import { joinRecordId } from '../../schema/record.ts'
import { testRows } from '../access/matches.ts'
import { covers, READ, type Rule } from '../access/rule.ts'
import type { Database } from '../database/sql.ts'
import type { Table } from '../database/tables.ts'
import { parseRecordId, wireSql } from '../database/values.ts'
import type { Session } from '../session.ts'
import { ownerKeyOf } from '../write/open.ts'
import { listsOf, loadRows } from '../write/rows.ts'
import { ALWAYS } from './condition.ts'
import { readableChanges } from './history-access.ts'
import { checkCount, resolveLimit } from './list.ts'
import { runRead } from './statement.ts'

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

/** The rules by which the caller may read a record now. One that is gone can meet no `where`. */
async function findReadingRules(db: Database, session: Session, table: Table, key: string[]): Promise<Rule[]> {
  const rules = session.access.rulesOf(table, READ)
  // The database's own policies cover the record, but not the table of history.
  if (session.pgSettings && table.key.length > 0 && !(await loadRows(db, table, [key]))[0]) return []
  const [only] = table.doctype.singleton && !session.access.isUnrestricted ? await loadRows(db, table, [[]]) : []
  const holds = await testRows(db, session, table, only ? listsOf(table.key, [only]) : key.map(part => [part]), table.key.length > 0 ? rules.map(rule => rule.condition) : [])
  return rules.filter(rule => holds(rule.condition, 0))
}

/** An id may have named an earlier record, which a rule that holds for this one says nothing about. */
const SINCE_CREATION = 'and id > coalesce((select max(id) from stonecrop.record_history where doctype = $1 and record_id = $2 and action = \'delete\'), 0)'

/** A record's changes, newest first. They outlast the record. */
export async function readHistory(db: Database, session: Session, readable: Table, { id, limit, offset }: HistoryArguments): Promise<HistoryEntry[]> {
  const { access, tables, hasBookkeeping } = session
  const table = tables.require(readable.slug)
  const page = [resolveLimit(session, limit), checkCount('offset', offset ?? 0)]
  const key = table.doctype.singleton ? [] : parseRecordId(table, id)
  const rules = key && hasBookkeeping ? await findReadingRules(db, session, table, key) : []
  if (rules.length === 0) return []

  const holder = await findHolder(db, session, table, key!)
  const path = `$${holder.trail.map(([link, rowId]) => `.${JSON.stringify(link)}.rows[*] ? (@._id == ${JSON.stringify(rowId)})`).join('.changes')}`
  const since = !session.pgSettings && rules.every(rule => rule.condition === ALWAYS) ? '' : SINCE_CREATION
  const rows = await runRead<[string, string | null, string, string]>(db, session, `history ${since}`, [lookupKey(holder.table.name), holder.id, path, ...page], () => `
    select ${AT}, user_id, action, part::text from stonecrop.record_history, jsonb_path_query(changes, $3::jsonpath) part
    where doctype = $1 and record_id = $2 ${since} order by id desc limit $4 offset $5`)
  return rows.map(([at, user, action, text]) => {
    const row = holder.trail.length === 0 ? { action, changes: parseJson(text) as Changes } : parseJson(text) as RowHistory
    const changes = access.isUnrestricted ? row.changes : readableChanges(access, readable, rules, row.changes)
    return { at, user: covers(rules, 'createdBy') ? user : null, action: row.action === 'update' ? action : row.action, changes }
  })
}

import type { Changes, HistoryEntry, RowHistory } from '../../schema/api.ts'
import { parseJson, type JsonObject } from '../../schema/json.ts'
import { lookupKey } from '../../schema/naming.ts'
import { joinRecordId } from '../../schema/record.ts'
import { testRows } from '../access/matches.ts'
import { covers, READ, type Rule } from '../access/rule.ts'
import type { Session } from '../access/session.ts'
import { runRead } from '../access/statement.ts'
import { ALWAYS } from '../conditions/sql-writer.ts'
import type { FieldRenames } from '../database/renames.ts'
import { columnListsOf, loadRows, ownerKeyOf } from '../database/rows.ts'
import type { Database } from '../database/sql.ts'
import type { Table } from '../database/tables.ts'
import { parseRecordId, wireSql } from '../database/values.ts'
import type { HistoryArguments } from '../registry/api.ts'
import { readableChanges } from './history-access.ts'
import { applyPolicies } from './history-policies.ts'
import { checkCount, resolveLimit } from './list.ts'

/** The record whose entries hold a row's history, and the way down from it to the row. */
interface Holder {
  table: Table
  id: string
  trail: { owner: Table; link: string; id: string }[]
}

async function findHolder(
  db: Database,
  session: Session,
  table: Table,
  key: string[],
  trail: Holder['trail'] = [],
): Promise<Holder> {
  const [row] =
    table.owners.length > 0 || table.doctype.singleton ? await loadRows(db, table, [key]) : []
  const id = (row?._id as string | undefined) ?? joinRecordId(key)
  for (const owner of trail.length < session.limits.linkDepth ? table.owners : []) {
    const ownerKey = ownerKeyOf(owner.relation, row as JsonObject | undefined)
    if (ownerKey)
      return findHolder(db, session, owner.table, ownerKey, [
        { owner: owner.table, link: owner.relation.name, id },
        ...trail,
      ])
  }
  return { table, id, trail }
}

const AT = wireSql(
  { fieldtype: 'Datetime' },
  { type: 'timestamp with time zone', isArray: false },
  'at',
)

/** The rules by which the caller may read a record now. One that is gone can meet no `where`. */
async function findReadingRules(
  db: Database,
  session: Session,
  table: Table,
  key: string[],
): Promise<Rule[]> {
  const rules = session.access.rulesOf(table, READ)
  // The database's own policies cover the record, but not the table of history.
  if (session.pgSettings && table.key.length > 0 && !(await loadRows(db, table, [key]))[0])
    return []
  const [only] =
    table.doctype.singleton && !session.access.isUnrestricted ? await loadRows(db, table, [[]]) : []
  const holds = await testRows(
    db,
    session,
    table,
    only ? columnListsOf(table.key, [only]) : key.map((part) => [part]),
    table.key.length > 0 ? rules.map((rule) => rule.condition) : [],
  )
  return rules.filter((rule) => holds(rule.condition, 0))
}

/**
 * Whether an entry tells of the record's own delete. An earlier release also wrote `delete` when
 * only a child row went. A record's own delete lists its values, and turns all of them to null.
 */
const IS_OWN_DELETE = `action = 'delete'
  and jsonb_path_exists(changes, '$.*.old')
  and not jsonb_path_exists(changes, '$.*.new ? (@ != null)')`

/** An id may have named an earlier record, which a rule that holds for this one says nothing about. */
const SINCE_CREATION = `and id >= coalesce((
  select max(id + (action = 'delete')::integer) from stonecrop.record_history
  where doctype = $1 and record_id = $2 and (action = 'create' or (${IS_OWN_DELETE}))
), 0)`

/** The parts of an entry that are about the row at the end of a trail. */
function followTrail(
  renames: FieldRenames,
  at: string,
  entry: Pick<RowHistory, 'changes'> & { action: string },
  trail: Holder['trail'],
): (typeof entry)[] {
  const [step, ...rest] = trail
  if (!step) return [entry]
  const lists = Object.entries(entry.changes).filter(
    ([written]) => renames.presentName(step.owner, written, at)?.name === step.link,
  )
  const rows = lists
    .flatMap(([, change]) => ('rows' in change ? change.rows : []))
    .filter((row) => row._id === step.id)
  return rows.flatMap((row) => followTrail(renames, at, row, rest))
}

/** A record's changes, newest first. They outlast the record. */
export async function readHistory(
  db: Database,
  session: Session,
  readable: Table,
  { id, limit, offset }: HistoryArguments,
): Promise<HistoryEntry[]> {
  const { tables, hasBookkeeping, renames } = session
  const table = tables.require(readable.slug)
  const page = [resolveLimit(session, limit), checkCount('offset', offset ?? 0)]
  const key = table.doctype.singleton ? [] : parseRecordId(table, id)
  const rules = key && hasBookkeeping ? await findReadingRules(db, session, table, key) : []
  if (rules.length === 0) return []

  const holder = await findHolder(db, session, table, key!)
  // Any list will do here, since an older entry may have it under another name.
  const path = `$${holder.trail.map((step) => `.*.rows[*] ? (@._id == ${JSON.stringify(step.id)})`).join('.changes')}`
  const since =
    !session.pgSettings && rules.every((rule) => rule.condition === ALWAYS) ? '' : SINCE_CREATION
  const rows = await runRead<[string, string | null, string, string]>(
    db,
    session,
    `history ${Boolean(since)}`,
    [lookupKey(holder.table.name), holder.id, path, ...page],
    () => `
    select ${AT}, user_id, action, changes::text from stonecrop.record_history
    where doctype = $1 and record_id = $2 and jsonb_path_exists(changes, $3::jsonpath) ${since} order by id desc limit $4 offset $5`,
  )
  const entries = rows.flatMap(([at, user, action, text]) => {
    const parts = followTrail(
      renames,
      at,
      { action, changes: parseJson(text) as Changes },
      holder.trail,
    )
    return parts.map((part) => ({
      at,
      user: covers(rules, 'createdBy') ? user : null,
      action: part.action === 'update' ? action : part.action,
      changes: readableChanges({ session, at }, table, rules, part.changes),
    }))
  })
  return session.pgSettings ? applyPolicies(db, table, entries) : entries
}

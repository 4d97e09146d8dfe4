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
import { checkCount, resolveLimit } from './list-query.ts'

/** One step down from a parent to one of its child rows. */
interface TrailStep {
  owner: Table
  link: string
  /** The id of the child row. */
  id: string
}

/** The record whose entries hold a row's history, and the way down from it to the row. */
interface Holder {
  table: Table
  id: string
  trail: TrailStep[]
}

/** An entry, or the part of one that is about a child row. */
type EntryPart = Pick<RowHistory, 'changes'> & { action: string }

type HistoryRow = [at: string, user: string | null, action: string, changes: string]

/** Climbs from a row through its parents, since a child's history is kept with the topmost. */
async function findHolder(
  db: Database,
  session: Session,
  table: Table,
  key: string[],
  trail: TrailStep[] = [],
): Promise<Holder> {
  const needsRow = table.owners.length > 0 || table.doctype.singleton
  const [row] = needsRow ? await loadRows(db, table, [key]) : []
  const id = (row?._id as string | undefined) ?? joinRecordId(key)
  if (trail.length >= session.limits.linkDepth) return { table, id, trail }

  for (const owner of table.owners) {
    const ownerKey = ownerKeyOf(owner.relation, row as JsonObject | undefined)
    if (!ownerKey) continue
    const step = { owner: owner.table, link: owner.relation.name, id }
    return findHolder(db, session, owner.table, ownerKey, [step, ...trail])
  }
  return { table, id, trail }
}

const TIMESTAMP_SQL = wireSql(
  { fieldtype: 'Datetime' },
  { type: 'timestamp with time zone', isArray: false },
  'at',
)

/**
 * The rules by which the caller may read a record now. A record that is gone can meet no `where`.
 */
async function findReadingRules(
  db: Database,
  session: Session,
  table: Table,
  key: string[],
): Promise<Rule[]> {
  const { access, pgSettings } = session
  const hasKey = table.key.length > 0
  // The database's own policies cover the record, but not the table of history.
  if (pgSettings && hasKey) {
    const [visibleRow] = await loadRows(db, table, [key])
    if (!visibleRow) return []
  }

  // A singleton is asked for without its key, so that is taken from its row.
  const needsSingletonKey = table.doctype.singleton && !access.isUnrestricted
  const [singleton] = needsSingletonKey ? await loadRows(db, table, [[]]) : []
  const keyLists = singleton ? columnListsOf(table.key, [singleton]) : key.map((part) => [part])

  const rules = access.rulesOf(table, READ)
  const conditions = hasKey ? rules.map((rule) => rule.condition) : []
  const holds = await testRows(db, session, table, keyLists, conditions)
  return rules.filter((rule) => holds(rule.condition, 0))
}

/**
 * Whether an entry tells of the record's own delete. An earlier release also wrote `delete` when
 * only a child row went. A record's own delete lists its values, and turns all of them to null.
 */
const IS_OWN_DELETE = `action = 'delete'
  and jsonb_path_exists(changes, '$.*.old')
  and not jsonb_path_exists(changes, '$.*.new ? (@ != null)')`

/**
 * Leaves out the entries from before the record was created. Its id may have named an earlier
 * record, and a rule that holds for this one says nothing about that one.
 */
const SINCE_CREATION = `and id >= coalesce((
  select max(id + (action = 'delete')::integer) from stonecrop.record_history
  where doctype = $1 and record_id = $2 and (action = 'create' or (${IS_OWN_DELETE}))
), 0)`

function entriesSql(isSinceCreation: boolean): string {
  return `
    select ${TIMESTAMP_SQL}, user_id, action, changes::text
    from stonecrop.record_history
    where doctype = $1 and record_id = $2 and jsonb_path_exists(changes, $3::jsonpath)
      ${isSinceCreation ? SINCE_CREATION : ''}
    order by id desc
    limit $4 offset $5`
}

/**
 * A JSON path that matches the entries which mention the row at the end of a trail. It accepts the
 * row in any list, since an older entry may have the list under another name.
 */
function jsonPathOf(trail: readonly TrailStep[]): string {
  const steps = trail.map((step) => `.*.rows[*] ? (@._id == ${JSON.stringify(step.id)})`)
  return `$${steps.join('.changes')}`
}

/** The parts of an entry that are about the row at the end of a trail. */
function followTrail(
  renames: FieldRenames,
  at: string,
  entry: EntryPart,
  trail: readonly TrailStep[],
): EntryPart[] {
  const [step, ...rest] = trail
  if (!step) return [entry]
  const lists = Object.entries(entry.changes).filter(
    ([storedName]) => renames.presentName(step.owner, storedName, at)?.name === step.link,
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
  args: HistoryArguments,
): Promise<HistoryEntry[]> {
  const { tables, hasBookkeeping, renames, pgSettings } = session
  const table = tables.require(readable.slug)
  const limit = resolveLimit(session, args.limit)
  const offset = checkCount('offset', args.offset ?? 0)
  const key = table.doctype.singleton ? [] : parseRecordId(table, args.id)
  if (!key || !hasBookkeeping) return []
  const rules = await findReadingRules(db, session, table, key)
  if (rules.length === 0) return []

  const holder = await findHolder(db, session, table, key)
  const readsEveryRow = !pgSettings && rules.every((rule) => rule.condition === ALWAYS)
  const isSinceCreation = !readsEveryRow
  const values = [lookupKey(holder.table.name), holder.id, jsonPathOf(holder.trail), limit, offset]
  const rows = await runRead<HistoryRow>(db, session, `history ${isSinceCreation}`, values, () =>
    entriesSql(isSinceCreation),
  )

  const showsUser = covers(rules, 'createdBy')
  const entries = rows.flatMap(([at, user, action, changesText]) => {
    const entry = { action, changes: parseJson(changesText) as Changes }
    return followTrail(renames, at, entry, holder.trail).map((part) => ({
      at,
      user: showsUser ? user : null,
      action: part.action === 'update' ? action : part.action,
      changes: readableChanges({ session, at }, table, rules, part.changes),
    }))
  })
  return pgSettings ? applyPolicies(db, table, entries) : entries
}

import type { Changes, RowHistory } from '../../schema/api.ts'
import { POSITION } from '../../schema/model/columns.ts'
import { covers, READ, type Rule } from '../access/rule.ts'
import type { Session } from '../access/session.ts'
import { ALWAYS } from '../conditions/sql-writer.ts'
import { hasMember } from '../database/renames.ts'
import type { Table } from '../database/tables.ts'

/** One entry of history, on its way to a caller. */
interface Reading {
  session: Session
  /** When the entry was written. */
  at: string
}

/** Rows of a child table that only a `where` of its own opens are left out, since those may be gone and cannot be tested. */
function readableRows(
  reading: Reading,
  table: Table,
  rules: readonly Rule[],
  name: string,
  rows: readonly RowHistory[],
): RowHistory[] {
  const { access } = reading.session
  const relation = table.relations.get(name)
  if (!relation?.owned) return access.isUnrestricted ? [...rows] : []
  const inherited = access.inherit(rules, table, name, READ).filter((rule) => rule.own === ALWAYS)
  if (inherited.length === 0) return []
  const shown = rows.map((row) => ({
    ...row,
    changes: readableChanges(reading, relation.table, inherited, row.changes),
  }))
  return access.isUnrestricted
    ? shown
    : shown.filter((row) => row.action !== 'update' || Object.keys(row.changes).length > 0)
}

/**
 * The changes to what the rules let the caller read, under the names that the fields have now.
 * A field that no longer exists has no rule, so only an Administrator sees it.
 *
 * @param table as the model has it
 */
export function readableChanges(
  reading: Reading,
  table: Table,
  rules: readonly Rule[],
  changes: Changes,
): Changes {
  const {
    session: { access, renames },
    at,
  } = reading
  const shown: [string, Changes[string]][] = []
  for (const [written, change] of Object.entries(changes)) {
    const present = renames.presentName(table, written, at)
    if (!present) {
      if (access.isUnrestricted)
        shown.push([hasMember(table, written) ? `${written} (dropped)` : written, change])
      continue
    }
    const { name, candidates } = present
    const exists =
      'rows' in change ? table.relations.has(name) : table.columns.has(name) || name === POSITION
    const isReadable = exists && candidates.every((candidate) => covers(rules, candidate))
    if (!isReadable && !access.isUnrestricted) continue
    if (!('rows' in change)) {
      shown.push([name, change])
      continue
    }
    const rows = readableRows(reading, table, rules, name, change.rows)
    if (rows.length > 0) shown.push([name, { rows }])
  }
  return Object.fromEntries(shown)
}

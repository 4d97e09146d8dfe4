import type { Changes, RowHistory } from '../../schema/api.ts'
import { POSITION } from '../../schema/model/columns.ts'
import { covers, READ, type Rule } from '../access/rule.ts'
import type { Session } from '../access/session.ts'
import { ALWAYS } from '../conditions/sql-writer.ts'
import { hasMember } from '../database/renames.ts'
import type { Table } from '../database/tables.ts'

/** One entry of history, on its way to a caller. */
interface EntryContext {
  session: Session
  /** When the entry was written. */
  at: string
}

/**
 * The changes to child rows that the caller may read. Rows that only the child table's own `where`
 * would open are left out, since they may be gone and so cannot be tested.
 */
function readableRows(
  context: EntryContext,
  table: Table,
  rules: readonly Rule[],
  name: string,
  rows: readonly RowHistory[],
): RowHistory[] {
  const { access } = context.session
  const relation = table.relations.get(name)
  if (!relation?.owned) return access.isUnrestricted ? [...rows] : []

  const inherited = access.inherit(rules, table, name, READ).filter((rule) => rule.own === ALWAYS)
  if (inherited.length === 0) return []
  const shown = rows.map((row) => ({
    ...row,
    changes: readableChanges(context, relation.table, inherited, row.changes),
  }))
  if (access.isUnrestricted) return shown
  return shown.filter((row) => row.action !== 'update' || Object.keys(row.changes).length > 0)
}

function hasStoredValue(table: Table, name: string): boolean {
  return table.columns.has(name) || name === POSITION
}

/**
 * The changes to what the rules let the caller read, under the names that the fields have now.
 * A field that no longer exists has no rule, so only an Administrator sees it.
 *
 * @param table as the model has it
 */
export function readableChanges(
  context: EntryContext,
  table: Table,
  rules: readonly Rule[],
  changes: Changes,
): Changes {
  const { access, renames } = context.session
  const shown: [string, Changes[string]][] = []
  for (const [storedName, change] of Object.entries(changes)) {
    const present = renames.presentName(table, storedName, context.at)
    if (!present) {
      if (!access.isUnrestricted) continue
      // Another field may have taken the name since.
      const label = hasMember(table, storedName) ? `${storedName} (dropped)` : storedName
      shown.push([label, change])
      continue
    }

    const { name, candidates } = present
    const exists = 'rows' in change ? table.relations.has(name) : hasStoredValue(table, name)
    const isReadable = exists && candidates.every((candidate) => covers(rules, candidate))
    if (!isReadable && !access.isUnrestricted) continue

    if ('rows' in change) {
      const rows = readableRows(context, table, rules, name, change.rows)
      if (rows.length > 0) shown.push([name, { rows }])
    } else {
      shown.push([name, change])
    }
  }
  return Object.fromEntries(shown)
}

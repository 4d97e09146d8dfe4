/**
 * The database's row-level policies cover a child table, but not the copies of its rows in history.
 */
import type { Changes } from '../../schema/api.ts'
import { hasRowSecurity, loadRows } from '../database/rows.ts'
import type { Database } from '../database/sql.ts'
import type { Table } from '../database/tables.ts'
import { parseRecordId } from '../database/values.ts'

type IdsByTable = Map<Table, Set<string>>

function collectChildIds(table: Table, changes: Changes, found: IdsByTable): void {
  for (const [name, change] of Object.entries(changes)) {
    const childTable = table.relations.get(name)?.table
    if (!childTable || !('rows' in change)) continue
    const ids = found.get(childTable) ?? new Set()
    found.set(childTable, ids)
    for (const row of change.rows) {
      ids.add(row._id)
      collectChildIds(childTable, row.changes, found)
    }
  }
}

/** A row that is gone cannot be tested against a policy, so it counts as hidden. */
async function findHiddenIds(
  db: Database,
  table: Table,
  ids: ReadonlySet<string>,
): Promise<Set<string>> {
  if (!(await hasRowSecurity(db, table))) return new Set()
  const keys = [...ids].map((id) => parseRecordId(table, id)).filter((key) => key !== undefined)
  const rows = await loadRows(db, table, keys)
  const visibleIds = new Set(rows.map((row) => row?._id))
  return new Set([...ids].filter((id) => !visibleIds.has(id)))
}

function withoutRows(table: Table, changes: Changes, hidden: IdsByTable): Changes {
  const kept: [string, Changes[string]][] = []
  for (const [name, change] of Object.entries(changes)) {
    const childTable = table.relations.get(name)?.table
    if (!childTable || !('rows' in change)) {
      kept.push([name, change])
      continue
    }
    const rows = change.rows
      .filter((row) => !hidden.get(childTable)?.has(row._id))
      .map((row) => ({ ...row, changes: withoutRows(childTable, row.changes, hidden) }))
    if (rows.length > 0) kept.push([name, { rows }])
  }
  return Object.fromEntries(kept)
}

/** The entries, less the child rows that the connection's role may not select. */
export async function applyPolicies<Entry extends { changes: Changes }>(
  db: Database,
  table: Table,
  entries: readonly Entry[],
): Promise<Entry[]> {
  const mentioned: IdsByTable = new Map()
  for (const entry of entries) collectChildIds(table, entry.changes, mentioned)

  const hidden: IdsByTable = new Map()
  for (const [childTable, ids] of mentioned) {
    hidden.set(childTable, await findHiddenIds(db, childTable, ids))
  }
  return entries.map((entry) => ({ ...entry, changes: withoutRows(table, entry.changes, hidden) }))
}

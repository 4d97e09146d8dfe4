import type { Changes } from '../../schema/api.ts'
import { covers, READ, type Rule } from '../access/rule.ts'
import type { Access } from '../access/access.ts'
import type { Table } from '../database/tables.ts'
import { ALWAYS } from './condition.ts'

/**
 * The changes to what the rules let the caller read. A field that no longer exists has no rule, so it is left out.
 * So are the rows of a child table that only a `where` of its own opens, since those may be gone and cannot be tested.
 */
export function readableChanges(access: Access, table: Table, rules: readonly Rule[], changes: Changes): Changes {
  return Object.fromEntries(Object.entries(changes).flatMap(([name, change]): [string, Changes[string]][] => {
    if (!covers(rules, name)) return []
    if (!('rows' in change)) return table.columns.has(name) || name === '_position' ? [[name, change]] : []
    const child = table.relations.get(name)?.table
    const inherited = child ? access.inherit(rules, table, name, READ).filter(rule => rule.own === ALWAYS) : []
    const rows = inherited.length === 0 ? [] : change.rows.map(row => ({ ...row, changes: readableChanges(access, child!, inherited, row.changes) }))
    const shown = rows.filter(row => row.action !== 'update' || Object.keys(row.changes).length > 0)
    return shown.length > 0 ? [[name, { rows: shown }]] : []
  }))
}

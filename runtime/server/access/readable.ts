import { show } from '../../schema/wording.ts'
import type { Table } from '../database/tables.ts'
import type { Session } from './session.ts'
import { refusal } from './user.ts'

/**
 * A doctype's table as the caller may read it. A doctype that does not exist gets the same refusal
 * as one that they may not read, so that a refusal does not tell which exist.
 */
export function readableTable({ access, user }: Session, doctype: string): Table {
  const table = access.isUnrestricted ? access.tables.require(doctype) : access.tables.find(doctype)
  if (!table) throw refusal(user, `read ${show(doctype)}`)
  return table
}

/**
 * The tables that a search covers. If it names no doctypes, they are those that have search fields
 * and are no child tables.
 */
export function searchedTables(
  session: Session,
  doctypes: readonly string[] | null | undefined,
): Table[] {
  if (doctypes) return [...new Set(doctypes.map((doctype) => readableTable(session, doctype)))]
  return session.access.tables.all.filter(
    (table) => table.doctype.searchFields.length > 0 && table.owners.length === 0,
  )
}

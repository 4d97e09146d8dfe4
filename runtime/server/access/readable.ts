import { show } from '../../schema/wording.ts'
import type { Table } from '../database/tables.ts'
import type { Session } from './session.ts'
import { refusal } from './user.ts'

/** A doctype's table as the caller may read it. One that does not exist is refused alike, so that a refusal does not tell which do. */
export function readableTable({ access, user }: Session, doctype: string): Table {
  const table = access.isUnrestricted ? access.tables.require(doctype) : access.tables.find(doctype)
  if (!table) throw refusal(user, `read ${show(doctype)}`)
  return table
}

/** With no doctypes named, search covers those that stand on their own and have something to search. */
export function searchedTables(
  session: Session,
  doctypes: readonly string[] | null | undefined,
): Table[] {
  if (doctypes) return [...new Set(doctypes.map((doctype) => readableTable(session, doctype)))]
  return session.access.tables.all.filter(
    (table) => table.doctype.searchFields.length > 0 && table.owners.length === 0,
  )
}

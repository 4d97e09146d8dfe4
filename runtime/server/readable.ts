import type { ResolvedDoctypeMeta } from '../schema/api.ts'
import { describeDoctype } from '../schema/model/describe.ts'
import { requireAdministrator } from './access/user.ts'
import type { Table } from './database/tables.ts'
import type { Session } from './session.ts'

/** The table of a doctype that the caller may read. Access comes first, so that a refusal does not tell which doctypes exist. */
export function readableTable(session: Session, doctype: string): Table {
  requireAdministrator(session.user, 'read this')
  return session.tables.require(doctype)
}

export function readableTables(session: Session): readonly Table[] {
  requireAdministrator(session.user, 'read this')
  return session.tables.all
}

/** With no doctypes named, search covers those that stand on their own and have something to search. */
export function searchedTables(session: Session, doctypes: readonly string[] | null | undefined): Table[] {
  if (doctypes) return [...new Set(doctypes.map(doctype => readableTable(session, doctype)))]
  return readableTables(session).filter(table => table.doctype.searchFields.length > 0 && table.owners.length === 0)
}

export function describeTable({ doctype, relations }: Table): ResolvedDoctypeMeta {
  return describeDoctype(doctype, link => relations.get(link.name)!.table.position !== undefined)
}

export function findMeta(session: Session, doctype: string): ResolvedDoctypeMeta | null {
  requireAdministrator(session.user, 'read this')
  const table = session.tables.find(doctype)
  return table ? describeTable(table) : null
}

import { queryRows, type Database } from '../database/sql.ts'
import type { Column, Table } from '../database/tables.ts'
import { all, any, test } from '../read/condition.ts'
import { FilterParser } from '../read/filter.ts'
import { Parameters, runRead } from '../read/statement.ts'
import type { Session } from '../session.ts'
import type { StoredFile } from './store.ts'

const FILE_ID = /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/

export const fileColumnsOf = (table: Table): Column[] => [...table.columns.values()].filter(column => column.field.fieldtype === 'Attach')

/** SQL for the ids of the files in an Attach column, one row for each. */
export const fileIdsSql = (value: string, isArray: boolean): string => isArray ? `select file ->> 'id' from unnest(${value}) file` : `select ${value} ->> 'id'`

/** @param lock keeps the clean-up away from them until the transaction ends */
export function findFiles(db: Database, ids: readonly string[], lock: '' | 'for no key update' = ''): Promise<readonly StoredFile[]> {
  return queryRows(db, `select id, name, type, size::float8, uploaded_by as "uploadedBy", holder from stonecrop.attachment where id = any($1) order by id ${lock}`, [ids.filter(id => FILE_ID.test(id))])
}

async function holds(db: Database, session: Session, table: Table, fileId: string, recordId?: string): Promise<boolean> {
  const parameters = new Parameters()
  const id = parameters.add(fileId, 'text')
  const condition = all([
    any(fileColumnsOf(table).map(column => test([column], 'holds', ([value]) => `${id} in (${fileIdsSql(value!, column.isArray)})`))),
    new FilterParser(session, parameters).parse(table, { _id: recordId }),
  ])
  const rows = await runRead(db, session, `holder ${table.slug} ${condition.shape}`, parameters.values, (sql) => {
    const alias = sql.alias()
    return `select from ${table.sql} ${alias} where ${sql.where(table, alias, [condition.toSql(sql, alias)])} limit 1`
  })
  return rows.length > 0
}

/** A file is read by whoever may read a field that holds it, and until it is saved in one by whoever uploaded it. */
export async function mayReadFile(db: Database, session: Session, { id, holder, uploadedBy }: StoredFile): Promise<boolean> {
  const { tables, isUnrestricted } = session.access
  if (isUnrestricted || (!holder && uploadedBy === session.user.id)) return true
  const candidates = tables.all.filter(table => fileColumnsOf(table).length > 0)
  const last = candidates.find(table => table.slug === holder?.[0])
  // The last holder is found by its key, and nearly always is the only one. The others take a scan.
  if (last && await holds(db, session, last, id, holder![1])) return true
  for (const table of candidates) {
    if (await holds(db, session, table, id)) return true
  }
  return false
}

import { holdsFiles } from '../../schema/field-types/traits.ts'
import type { Session } from '../access/session.ts'
import { runRead } from '../access/statement.ts'
import { all, any, test } from '../conditions/condition.ts'
import { FilterParser } from '../conditions/filter.ts'
import { Parameters } from '../conditions/parameters.ts'
import type { Condition } from '../conditions/sql-writer.ts'
import { queryRows, type Database } from '../database/sql.ts'
import type { Column, Table } from '../database/tables.ts'
import { hasOwnForm, idRangeOf, isFileId, isPublicPart } from './attachment-ids.ts'

/** A row of `stonecrop.attachment`. */
export interface StoredFile {
  id: string
  name: string
  type: string
  size: number
  uploadedBy: string | null
  /** The doctype and id of the record that it was last saved in. */
  holder: [doctype: string, id: string] | null
}

const SELECT_FILES = `
  select id, name, type, size::float8, uploaded_by as "uploadedBy", holder
  from stonecrop.attachment`

export const fileColumnsOf = (table: Table): Column[] =>
  [...table.columns.values()].filter((column) => holdsFiles(column.field))

/** SQL for the ids of the files in an Attach column, one row for each. */
export const fileIdsSql = (value: string, isArray: boolean): string =>
  isArray ? `select file ->> 'id' from unnest(${value}) file` : `select ${value} ->> 'id'`

/** @param lock keeps the clean-up away from the files until the transaction ends */
export function findFiles(
  db: Database,
  ids: readonly string[],
  lock: '' | 'for no key update' = '',
): Promise<readonly StoredFile[]> {
  const statement = `${SELECT_FILES} where id = any($1) order by id ${lock}`
  return queryRows(db, statement, [ids.filter(isFileId)])
}

/** @param key the end of a file's url: its id, or for a Guest's upload the public part of it */
export async function findFileByKey(db: Database, key: string): Promise<StoredFile | undefined> {
  if (!isPublicPart(key)) {
    const [file] = await findFiles(db, [key])
    return file
  }
  const { above, below } = idRangeOf(key)
  const statement = `${SELECT_FILES}
    where id > $1 and id < $2 and starts_with(id, $3) and uploaded_by is null`
  const [file] = await queryRows<StoredFile>(db, statement, [above, below, key])
  return file
}

function columnHoldsFile(column: Column, idPlaceholder: string): Condition {
  return test([column], 'holds', (values) => {
    const fileIds = fileIdsSql(values[0]!, column.isArray)
    return `${idPlaceholder} in (${fileIds})`
  })
}

/**
 * Whether the file is in a field of this table that the caller may read.
 *
 * @param recordId the only record to look at
 */
async function isInReadableField(
  db: Database,
  session: Session,
  table: Table,
  fileId: string,
  recordId?: string,
): Promise<boolean> {
  const parameters = new Parameters()
  const idPlaceholder = parameters.add(fileId, 'text')
  const holdsFile = any(
    fileColumnsOf(table).map((column) => columnHoldsFile(column, idPlaceholder)),
  )
  const isRecord = new FilterParser(session, parameters).parse(table, { _id: recordId })
  const condition = all([holdsFile, isRecord])

  const cacheKey = `holder ${table.slug} ${condition.cacheKey}`
  const rows = await runRead(db, session, cacheKey, parameters.values, (sql) => {
    const alias = sql.alias()
    const where = sql.where(table, alias, [condition.toSql(sql, alias)])
    return `select from ${table.sql} ${alias} where ${where} limit 1`
  })
  return rows.length > 0
}

/**
 * A file is read by whoever may read a field that holds it. Until it is saved in one, it is read
 * by the user who uploaded it. A Guest's is then read by no Guest, since all Guests look alike.
 */
export async function mayReadFile(
  db: Database,
  session: Session,
  { id, holder, uploadedBy }: StoredFile,
): Promise<boolean> {
  const { tables, isUnrestricted } = session.access
  const isUploader = uploadedBy !== null && uploadedBy === session.user.id
  if (isUnrestricted || (isUploader && !holder)) return true

  const candidates = tables.all.filter((table) => fileColumnsOf(table).length > 0)
  // The last holder is found by its key, and is nearly always the only one. Others take a scan.
  if (holder) {
    const [slug, recordId] = holder
    const table = candidates.find((candidate) => candidate.slug === slug)
    if (table && (await isInReadableField(db, session, table, id, recordId))) return true
  }
  for (const table of candidates) {
    if (await isInReadableField(db, session, table, id)) return true
  }
  return false
}

/** Whether a caller who has named the whole id of a file may save it in a record. */
export async function mayAttachFile(
  db: Database,
  session: Session,
  file: StoredFile,
): Promise<boolean> {
  const isUnsavedGuestUpload = file.uploadedBy === null && !file.holder
  // An id of an earlier form proves nothing, since the whole of it was in the file's url.
  if (isUnsavedGuestUpload && session.user.id === null && hasOwnForm(file.id)) return true
  return mayReadFile(db, session, file)
}

import type { JsonObject } from '../../schema/json.ts'
import type { Session } from '../access/session.ts'
import type { Database } from '../database/sql.ts'
import type { Table } from '../database/tables.ts'
import { parseRecordQuery, readRecords } from './records.ts'

/**
 * The records that the caller may read, by the id that was asked for. It serves writes, whose rows
 * were counted when they were sent.
 *
 * @param table as the caller sees it
 * @param nestedLink the one link to read with its records
 */
export async function readRecordsById(
  db: Database,
  session: Session,
  table: Table,
  ids: readonly string[],
  nestedLink?: string,
): Promise<Map<string, JsonObject>> {
  // Nested rows were not sent, so they get the allowance of one read.
  const reader = { ...session, rowsAsked: nestedLink ? 0 : -Infinity }
  const options = { includeNested: nestedLink ? [nestedLink] : false }
  const distinctIds = [...new Set(ids)]
  const queries = distinctIds.map((id) => parseRecordQuery(reader, table, id, options))
  const results = await readRecords(db, reader, queries)

  const records = new Map<string, JsonObject>()
  for (const [index, id] of distinctIds.entries()) {
    const data = results[index]?.data
    if (data) records.set(id, data as JsonObject)
  }
  return records
}

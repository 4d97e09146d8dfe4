import type { JsonObject } from '../../schema/json.ts'
import { show } from '../../schema/wording.ts'
import type { Session } from '../access/session.ts'
import { countRequestedRows } from '../access/statement.ts'
import type { Database } from '../database/sql.ts'
import type { Selection } from './selection.ts'

async function runFetchHandlers(
  db: Database,
  { registry }: Session,
  { table, custom }: Selection,
  records: readonly JsonObject[],
): Promise<void> {
  for (const { name, fetch, many } of custom) {
    const handlerName = fetch?.method === 'custom' ? fetch.handler : ''
    const handler = registry.fetchHandlers.get(handlerName)
    if (!handler)
      throw new Error(
        `The link ${table.name}.${name} names the fetch handler ${show(handlerName)}, which is not registered.`,
      )
    const link = table.doctype.links.find((candidate) => candidate.name === name)!
    for (const record of records)
      record[name] = (await handler(db, record, link)) ?? (many ? [] : null)
  }
}

const RECORD_START = '{"_id"'

/** The most records that can be nested with no list past its limit; none where a fetch handler must run. */
function roomOf({ nested, custom }: Selection): number {
  return custom.length > 0
    ? -1
    : Math.min(...nested.map(({ limit, selection }) => Math.min(limit, roomOf(selection))))
}

/** Whether the JSON that Postgres built needs no finishing, as told without parsing it. */
export function needsNoFinishing(session: Session, selection: Selection, text: string): boolean {
  const room = roomOf(selection)
  if (room === Infinity) return true
  // The first record is not a nested one. A JSON field can only raise the count.
  let nested = -1
  for (let at = 0; nested <= room && (at = text.indexOf(RECORD_START, at) + 1) > 0;) nested++
  if (nested > room || room < 0) return false
  countRequestedRows(session, nested)
  return true
}

/** Cuts nested lists to their limits and runs fetch handlers. Returns the dotted names of the lists that were cut. */
export async function finishRecords(
  db: Database,
  session: Session,
  selection: Selection,
  records: readonly JsonObject[],
): Promise<string[]> {
  const truncated: string[] = []
  for (const {
    relation: { name },
    selection: inner,
    limit,
  } of selection.nested) {
    const values = records.map(
      (record) => record[name] as JsonObject[] | JsonObject | null | undefined,
    )
    if (values.filter((value) => Array.isArray(value) && value.splice(limit).length > 0).length > 0)
      truncated.push(name)
    const children = values.flatMap<JsonObject>((value) => value ?? [])
    countRequestedRows(session, children.length)
    if (inner.nested.length + inner.custom.length > 0)
      truncated.push(
        ...(await finishRecords(db, session, inner, children)).map((path) => `${name}.${path}`),
      )
  }
  if (selection.custom.length > 0) await runFetchHandlers(db, session, selection, records)
  return truncated
}

import type { JsonObject } from '../../schema/json.ts'
import { show } from '../../schema/wording.ts'
import type { Database } from '../database/sql.ts'
import type { Session } from '../session.ts'
import { fetchHandlers } from './fetch-handlers.ts'
import type { Selection } from './selection.ts'
import { askForRows } from './statement.ts'

async function runFetchHandlers(db: Database, { table, custom }: Selection, records: readonly JsonObject[]): Promise<void> {
  for (const { name, fetch, many } of custom) {
    const handlerName = fetch?.method === 'custom' ? fetch.handler : ''
    const handler = fetchHandlers.get(handlerName)
    if (!handler) throw new Error(`The link ${table.name}.${name} names the fetch handler ${show(handlerName)}, which is not registered.`)
    const link = table.doctype.links.find(candidate => candidate.name === name)!
    for (const record of records) record[name] = await handler(db, record, link) ?? (many ? [] : null)
  }
}

/** Cuts nested lists to their limits and runs fetch handlers. Returns the dotted names of the lists that were cut. */
export async function finishRecords(db: Database, session: Session, selection: Selection, records: readonly JsonObject[]): Promise<string[]> {
  const truncated: string[] = []
  for (const { relation: { name }, selection: inner, limit } of selection.nested) {
    const values = records.map(record => record[name] as JsonObject[] | JsonObject | null | undefined)
    if (values.filter(value => Array.isArray(value) && value.splice(limit).length > 0).length > 0) truncated.push(name)
    const children = values.flatMap<JsonObject>(value => value ?? [])
    askForRows(session, children.length)
    if (inner.nested.length + inner.custom.length > 0) truncated.push(...(await finishRecords(db, session, inner, children)).map(path => `${name}.${path}`))
  }
  if (selection.custom.length > 0) await runFetchHandlers(db, selection, records)
  return truncated
}

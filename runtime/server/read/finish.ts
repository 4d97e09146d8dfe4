/** The work on records that is left after PostgreSQL has built their JSON. */
import { required } from '../../schema/assert.ts'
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
    if (!handler) {
      throw new Error(
        `The link ${table.name}.${name} names the fetch handler ${show(handlerName)}, which is not registered.`,
      )
    }
    const link = required(
      table.doctype.links.find((candidate) => candidate.name === name),
      'A relation with a fetch handler is a link of its doctype',
    )
    for (const record of records) {
      const linked = await handler(db, record, link)
      record[name] = linked ?? (many ? [] : null)
    }
  }
}

/** The JSON of every record starts with this text. */
const RECORD_START = '{"_id"'

/**
 * The number of nested records up to which no list can be past its limit. It is Infinity if nothing
 * is nested, and -1 if a fetch handler must run, since the records then always need finishing.
 */
function maxSafeNestedCount({ nested, custom }: Selection): number {
  if (custom.length > 0) return -1
  let count = Infinity
  for (const { limit, selection } of nested) {
    count = Math.min(count, limit, maxSafeNestedCount(selection))
  }
  return count
}

/**
 * Tells whether the JSON that Postgres built can be sent as it is, without parsing it. If so, its
 * nested records are counted against the request's limit.
 */
export function needsNoFinishing(session: Session, selection: Selection, text: string): boolean {
  const maxCount = maxSafeNestedCount(selection)
  if (maxCount === Infinity) return true
  if (maxCount < 0) return false

  // The first record is not a nested one. A JSON field can only raise the count, which is safe.
  let nestedCount = -1
  let position = text.indexOf(RECORD_START)
  while (position !== -1) {
    nestedCount += 1
    if (nestedCount > maxCount) return false
    position = text.indexOf(RECORD_START, position + 1)
  }
  countRequestedRows(session, nestedCount)
  return true
}

type LinkValue = JsonObject[] | JsonObject | null | undefined

/** Cuts each list to the limit, in place. Returns whether any was longer. */
function truncateLists(values: readonly LinkValue[], limit: number): boolean {
  let wasTruncated = false
  for (const value of values) {
    if (!Array.isArray(value) || value.length <= limit) continue
    value.length = limit
    wasTruncated = true
  }
  return wasTruncated
}

/**
 * Cuts nested lists to their limits and runs fetch handlers. Returns the dotted names of the lists
 * that were cut.
 */
export async function finishRecords(
  db: Database,
  session: Session,
  selection: Selection,
  records: readonly JsonObject[],
): Promise<string[]> {
  const truncated: string[] = []
  for (const { relation, selection: childSelection, limit } of selection.nested) {
    const { name } = relation
    const values = records.map((record) => record[name] as LinkValue)
    const wasTruncated = truncateLists(values, limit)
    if (wasTruncated) truncated.push(name)

    const children = values.flatMap<JsonObject>((value) => value ?? [])
    countRequestedRows(session, children.length)
    if (childSelection.nested.length > 0 || childSelection.custom.length > 0) {
      const truncatedBelow = await finishRecords(db, session, childSelection, children)
      for (const path of truncatedBelow) truncated.push(`${name}.${path}`)
    }
  }
  if (selection.custom.length > 0) await runFetchHandlers(db, session, selection, records)
  return truncated
}

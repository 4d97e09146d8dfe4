/** The data that an action gives back: its records, the current one after a conflict, and a repeated result. All of it is read as the caller. */
import { isObject, toList, type JsonObject } from '../../../schema/json.ts'
import type { Session } from '../../access/session.ts'
import type { Database } from '../../database/sql.ts'
import type { Table } from '../../database/tables.ts'
import { parseRecordQuery, readRecords, type RecordResult } from '../../read/records.ts'
import type { Outcome } from '../changes/context.ts'
import type { ConflictError } from '../rules/conflicts.ts'
import type { ActionCall } from './call.ts'

/** What an action gives for one record, or for none. */
export interface Answer {
  id?: string
  data: unknown
  /** A handler returned the data, so we cannot tell what it was made from. */
  isHandlerResult: boolean
}

type Reading = Pick<ActionCall, 'doctype' | 'isBulk' | 'asText'>

export const dataOf = (answers: readonly Answer[], { isBulk }: ActionCall): unknown =>
  isBulk ? answers.map((answer) => answer.data) : answers[0]?.data

/** Null for each record that the caller may not read. */
async function readAsCaller(
  db: Database,
  session: Session,
  ids: readonly string[],
  { doctype, isBulk, asText }: Reading,
): Promise<RecordResult['data'][]> {
  const table = session.access.tables.find(doctype)
  if (!table) return ids.map(() => null)
  // These rows were counted when they were sent.
  const reader = { ...session, rowsAsked: -Infinity }
  const queries = ids.map((id) =>
    parseRecordQuery(reader, table, id, isBulk ? { includeNested: false } : undefined),
  )
  const results = await readRecords(db, reader, queries, asText)
  return results.map((result) => result.data)
}

/** A caller who may write a record but not read it gets only its id. */
export async function answersOf(
  db: Database,
  session: Session,
  outcomes: readonly Outcome[],
  call: Reading,
): Promise<Answer[]> {
  // The record that a handler is given holds every field, whoever the caller is.
  const isHandlerResult = ({ change, result }: Outcome): boolean =>
    result !== undefined && (result !== change.record || session.access.isUnrestricted)
  const toRead = outcomes.filter(
    (outcome) => !isHandlerResult(outcome) && outcome.change.operation !== 'delete',
  )
  const records = await readAsCaller(
    db,
    session,
    toRead.map(({ change }) => change.record._id as string),
    call,
  )
  const recordOf = new Map(toRead.map((outcome, index) => [outcome, records[index]]))
  return outcomes.map((outcome) => {
    const id = outcome.change.record._id as string
    const data = isHandlerResult(outcome) ? outcome.result : recordOf.get(outcome)
    return { id, data: data ?? { _id: id }, isHandlerResult: isHandlerResult(outcome) }
  })
}

export async function readConflicting(
  session: Session,
  { root: { table, before } }: ConflictError,
): Promise<unknown> {
  if (!before) return null
  const [current] = await session.database.onPrimary((db) =>
    readAsCaller(db, session, [before._id as string], { doctype: table.slug, isBulk: false }),
  )
  return current
}

/** An earlier answer, less whatever the same record read now lacks: fields, rows, linked records and titles. */
function keepReadable(
  session: Session,
  table: Table,
  earlier: JsonObject,
  current: JsonObject,
): JsonObject {
  const keep = (name: string): unknown => {
    const then = earlier[name]
    const now = current[name]
    const relation = table.relations.get(name)
    const column = table.columns.get(name)
    if (relation && Array.isArray(now) && !column) {
      const rowsNow = new Map(now.filter(isObject).map((row) => [row._id, row]))
      return toList(then)
        .filter(isObject)
        .flatMap((row) => {
          const rowNow = rowsNow.get(row._id)
          return rowNow ? [keepReadable(session, relation.table, row, rowNow)] : []
        })
    }
    if (relation && isObject(then) && isObject(now) && then._id === now._id)
      return keepReadable(session, relation.table, then, now)
    if (!column || relation) return now
    return now === null && session.access.maskOf(column) ? null : then
  }
  return Object.fromEntries(
    Object.keys(current)
      .filter((name) => Object.hasOwn(earlier, name))
      .map((name) => [name, keep(name)]),
  )
}

/**
 * The first answers to a repeated request, as far as the caller may read them now.
 *
 * @param hasSameAccess whether the caller's rules are those that they had then
 */
export async function repeatAnswers(
  db: Database,
  session: Session,
  first: readonly Answer[],
  call: ActionCall,
  hasSameAccess: boolean,
): Promise<Answer[]> {
  if (session.access.isUnrestricted && !session.pgSettings) return [...first]
  const table = session.access.tables.find(call.doctype)
  const ids = first.flatMap(({ id }) => id ?? [])
  const records = await readAsCaller(db, session, ids, { ...call, asText: false })
  const recordOf = new Map(ids.map((id, index) => [id, records[index] as JsonObject | null]))

  const repeat = ({ id, data, isHandlerResult }: Answer): unknown => {
    if (id === undefined) return hasSameAccess ? data : null
    const current = recordOf.get(id)
    const hasLostSight = table !== undefined && !current && call.action.toLowerCase() !== 'delete'
    if (isHandlerResult) return hasSameAccess && !hasLostSight ? data : { _id: id }
    return table && current && isObject(data)
      ? keepReadable(session, table, data, current)
      : { _id: id }
  }
  return first.map((answer) => ({ ...answer, data: repeat(answer) }))
}

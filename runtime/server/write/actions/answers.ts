/**
 * The data that an action gives back: its records, the current one after a conflict, and a repeated
 * result. All of it is read as the caller.
 */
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

type ReadOptions = Pick<ActionCall, 'doctype' | 'isBulk' | 'asText'>

export function dataOf(answers: readonly Answer[], { isBulk }: ActionCall): unknown {
  return isBulk ? answers.map((answer) => answer.data) : answers[0]?.data
}

/** Null for each record that the caller may not read. */
async function readAsCaller(
  db: Database,
  session: Session,
  ids: readonly string[],
  { doctype, isBulk, asText }: ReadOptions,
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
  call: ReadOptions,
): Promise<Answer[]> {
  // The record that a handler is given holds every field. If it returns that, it is read again.
  const isHandlerResult = ({ change, result }: Outcome): boolean =>
    result !== undefined && (result !== change.record || session.access.isUnrestricted)
  const toRead = outcomes.filter(
    (outcome) => !isHandlerResult(outcome) && outcome.change.operation !== 'delete',
  )
  const ids = toRead.map(({ change }) => change.record._id as string)
  const records = await readAsCaller(db, session, ids, call)
  const recordOf = new Map(toRead.map((outcome, index) => [outcome, records[index]]))
  return outcomes.map((outcome) => {
    const id = outcome.change.record._id as string
    const data = isHandlerResult(outcome) ? outcome.result : recordOf.get(outcome)
    return { id, data: data ?? { _id: id }, isHandlerResult: isHandlerResult(outcome) }
  })
}

/** The record that a conflict is about, as it is now. */
export async function readConflicting(session: Session, error: ConflictError): Promise<unknown> {
  const { table, before } = error.root
  if (!before) return null
  const [current] = await session.database.onPrimary((db) =>
    readAsCaller(db, session, [before._id as string], { doctype: table.slug, isBulk: false }),
  )
  return current
}

function keepReadableRows(
  session: Session,
  table: Table,
  earlier: unknown,
  current: readonly unknown[],
): JsonObject[] {
  const currentById = new Map(current.filter(isObject).map((row) => [row._id, row]))
  const earlierRows = toList(earlier).filter(isObject)
  return earlierRows.flatMap((row) => {
    const currentRow = currentById.get(row._id)
    return currentRow ? [keepReadable(session, table, row, currentRow)] : []
  })
}

function keepReadableValue(
  session: Session,
  table: Table,
  name: string,
  earlier: unknown,
  current: unknown,
): unknown {
  const relation = table.relations.get(name)
  const column = table.columns.get(name)
  if (relation) {
    if (!column && Array.isArray(current)) {
      return keepReadableRows(session, relation.table, earlier, current)
    }
    const isSameRecord = isObject(earlier) && isObject(current) && earlier._id === current._id
    return isSameRecord ? keepReadable(session, relation.table, earlier, current) : current
  }
  if (!column) return current
  const mayBeHiddenNow = current === null && session.access.maskOf(column)
  return mayBeHiddenNow ? null : earlier
}

/**
 * An earlier answer, less whatever a read of the same record lacks now: fields, rows, linked
 * records and titles.
 */
function keepReadable(
  session: Session,
  table: Table,
  earlier: JsonObject,
  current: JsonObject,
): JsonObject {
  const names = Object.keys(current).filter((name) => Object.hasOwn(earlier, name))
  return Object.fromEntries(
    names.map((name) => [
      name,
      keepReadableValue(session, table, name, earlier[name], current[name]),
    ]),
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
    if (isHandlerResult) {
      const isDelete = call.action.toLowerCase() === 'delete'
      const isHiddenNow = table !== undefined && !current && !isDelete
      return hasSameAccess && !isHiddenNow ? data : { _id: id }
    }
    if (!table || !current || !isObject(data)) return { _id: id }
    return keepReadable(session, table, data, current)
  }
  return first.map((answer) => ({ ...answer, data: repeat(answer) }))
}

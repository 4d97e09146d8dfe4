/** Reads the arguments of an action: ids, and objects of the form `{ id, data, base }`. */
import { StonecropError } from '../../../schema/errors.ts'
import { isExactNumber, isObject, type JsonObject } from '../../../schema/json.ts'
import { offerChoices, show } from '../../../schema/wording.ts'
import type { Relation, Table } from '../../database/tables.ts'
import { parseRecordId, recordIdOf } from '../../database/values.ts'
import { enforceLimit } from '../../limits.ts'
import type { RowRequest } from './change.ts'
import type { Write } from './context.ts'
import { validationError } from './disclosure.ts'

const REQUEST_KEYS = ['id', 'data', 'base', 'upsert']

export const isAbsent = (value: unknown): value is null | undefined =>
  value === undefined || value === null

/** Refuses input that has the wrong form. */
export function throwMalformed(path: string, message: string): never {
  throw path ? validationError({ [path]: message }) : new StonecropError('VALIDATION', message)
}

/** Counts rows that the caller sends against `limits.writeRows`. */
export function countSentRows({ sent, session }: Write, rows: number): void {
  sent.rows += rows
  enforceLimit(session.limits, 'writeRows', sent.rows, 'The number of rows in this request')
}

export function toId(value: unknown, path: string): string {
  if (isExactNumber(value)) return value.rawJSON
  if (typeof value === 'string' || typeof value === 'number') return String(value)
  throwMalformed(path, `An id must be a string or a number, not ${show(value)}.`)
}

function toOptionalId(value: unknown, path: string): string | undefined {
  return isAbsent(value) ? undefined : toId(value, path)
}

/** @param subject how the message names the value */
export function toObject(value: unknown, path: string, subject: string): JsonObject {
  if (isObject(value)) return value
  throwMalformed(path, `${subject} must be an object, not ${show(value)}.`)
}

function assertKnownKeys(input: JsonObject, path: string): void {
  const unknownKey = Object.keys(input).find((key) => !REQUEST_KEYS.includes(key))
  if (unknownKey === undefined) return
  const problem = `The arguments take no ${show(unknownKey)}; the values of fields go in "data".`
  throwMalformed(path, problem + offerChoices(unknownKey, REQUEST_KEYS))
}

/**
 * Reads an id, or `{ id, data, base, upsert }`.
 *
 * @param allowsOtherKeys for an action whose handler may read them
 */
export function parseRowRequest(input: unknown, path: string, allowsOtherKeys = false): RowRequest {
  if (!isObject(input)) return { id: toOptionalId(input, path), data: {}, path }
  if (!allowsOtherKeys) assertKnownKeys(input, path)
  return {
    id: toOptionalId(input.id, path),
    data: toObject(input.data ?? {}, path, '"data"'),
    base: isAbsent(input.base) ? undefined : toObject(input.base, path, '"base"'),
    upsert: input.upsert === true,
    path,
  }
}

/** The id that a row names by `_id` or by its key, if it has either. */
export function idOfRow(table: Table, row: JsonObject, path: string): string | undefined {
  if (!isAbsent(row._id)) return toId(row._id, path)
  const names = table.key.map(({ field }) => field.fieldname)
  if (names.some((name) => isAbsent(row[name]) || row[name] === '')) return undefined
  const keyValues = Object.fromEntries(names.map((name) => [name, toId(row[name], path)]))
  return recordIdOf(table, keyValues)
}

/** The form in which two spellings of one id, such as a UUID in either case, are equal. */
export function canonicalId(table: Table, id: string): string {
  return JSON.stringify(parseRecordId(table, id) ?? id)
}

export function notFoundError(table: Table, id: string | undefined): StonecropError {
  const { label } = table.doctype
  const subject = id === undefined ? label : `${label} ${show(id)}`
  return new StonecropError('NOT_FOUND', `There is no ${subject}.`)
}

export function rowNotFoundError(owner: Table, relation: Relation, id: string): StonecropError {
  const message = `${relation.label} of this ${owner.doctype.label} has no row ${show(id)}.`
  return new StonecropError('NOT_FOUND', message)
}

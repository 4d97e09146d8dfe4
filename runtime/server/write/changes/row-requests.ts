import { StonecropError } from '../../../schema/errors.ts'
import { isExactNumber, isObject, type JsonObject } from '../../../schema/json.ts'
import { offerChoices, show } from '../../../schema/wording.ts'
import type { Table } from '../../database/tables.ts'
import { parseRecordId, recordIdOf } from '../../database/values.ts'
import { enforceLimit } from '../../limits.ts'
import type { RowRequest } from './change.ts'
import type { Write } from './context.ts'
import { validationError } from './disclosure.ts'

const REQUEST_KEYS = ['id', 'data', 'base', 'upsert']

export function throwMalformed(path: string, message: string): never {
  throw path ? validationError({ [path]: message }) : new StonecropError('VALIDATION', message)
}

export function countRows(write: Write, rows: number): void {
  enforceLimit(
    write.session.limits,
    'writeRows',
    (write.sent.rows += rows),
    'The number of rows in this request',
  )
}

export function toId(value: unknown, path: string): string {
  if (isExactNumber(value)) return value.rawJSON
  return typeof value === 'string' || typeof value === 'number'
    ? String(value)
    : throwMalformed(path, `An id must be a string or a number, not ${show(value)}.`)
}

export function toObject(value: unknown, path: string, what: string): JsonObject {
  return isObject(value)
    ? value
    : throwMalformed(path, `${what} must be an object, not ${show(value)}.`)
}

/**
 * Reads `id` or `{ id, data, base }`.
 *
 * @param isOpen lets other keys pass, for a handler that reads them
 */
export function parseRowRequest(written: unknown, path: string, isOpen = false): RowRequest {
  if (!isObject(written))
    return {
      id: written === undefined || written === null ? undefined : toId(written, path),
      data: {},
      path,
    }
  const unknown = isOpen
    ? undefined
    : Object.keys(written).find((key) => !REQUEST_KEYS.includes(key))
  if (unknown !== undefined)
    throwMalformed(
      path,
      `The arguments take no ${show(unknown)}; the values of fields go in "data".${offerChoices(unknown, REQUEST_KEYS)}`,
    )
  const { id = null, data = null, base = null, upsert } = written
  return {
    id: id === null ? undefined : toId(id, path),
    data: toObject(data ?? {}, path, '"data"'),
    base: base === null ? undefined : toObject(base, path, '"base"'),
    upsert: upsert === true,
    path,
  }
}

/** The id that a row names by `_id` or by its key, if it has either. */
export function idOfRow(table: Table, row: JsonObject, path: string): string | undefined {
  if (row._id !== undefined && row._id !== null) return toId(row._id, path)
  const parts = table.key.map(({ field }) => row[field.fieldname] ?? '')
  if (parts.includes('')) return undefined
  return recordIdOf(
    table,
    Object.fromEntries(
      table.key.map(({ field }, index) => [field.fieldname, toId(parts[index], path)]),
    ),
  )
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

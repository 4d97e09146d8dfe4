import { fieldTypeOf, valueTypeOf } from '../../../schema/field-types/index.ts'
import { isObject, type JsonObject } from '../../../schema/json.ts'
import { guardText } from '../../../schema/spelling/formula-guard.ts'
import type { Target } from '../columns.ts'
import type { Sheet } from '../sheet.ts'

const BYTE_ORDER_MARK = '\uFEFF'

/**
 * Quotes preserve empty text, and spaces at either end. They also keep a program that splits at
 * `;`, `|` or tabs from finding the start of a formula inside a cell.
 */
const NEEDS_QUOTES = /^$|^\s|\s$|[",;\t\r\n|]/

/** The text of a cell for a value that is not null. Lists, JSON and child rows become JSON. */
export function cellTextOf({ column }: Target, value: unknown): string {
  const type = column && fieldTypeOf(column.field)
  if (type?.writeCell && isObject(value)) return type.writeCell(value)
  const isJson = typeof value === 'object' || type?.holdsAnyJson || column?.field.multiple
  return isJson ? JSON.stringify(value) : String(value)
}

export function holdsNumbers({ column }: Target): boolean {
  if (!column || column.field.multiple) return false
  return valueTypeOf(column.field).kind === 'number'
}

function toCsvCell(text: string): string {
  const guarded = guardText(text)
  return NEEDS_QUOTES.test(guarded) ? `"${guarded.replaceAll('"', '""')}"` : guarded
}

function toCsvLine(cells: readonly string[]): string {
  return `${cells.join(',')}\n`
}

/** Returns a function that writes one column's cell of a record. */
function createCellWriter(target: Target): (record: JsonObject) => string {
  const isNumeric = holdsNumbers(target)
  return (record) => {
    const value = record[target.name]
    if (value === null) return ''
    // A number is not guarded, or a negative one would become text.
    return isNumeric ? String(value) : toCsvCell(cellTextOf(target, value))
  }
}

async function* writeCsv(
  { columns, batches }: Sheet,
  hasByteOrderMark = false,
): AsyncGenerator<string> {
  const header = toCsvLine(columns.map(({ name }) => toCsvCell(name)))
  yield hasByteOrderMark ? BYTE_ORDER_MARK + header : header

  const cellWriters = columns.map(createCellWriter)
  for await (const records of batches) {
    const lines = records.map((record) => toCsvLine(cellWriters.map((write) => write(record))))
    yield lines.join('')
  }
}

/** Writes one array, with a record on each line. */
async function* writeJson({ batches }: Sheet): AsyncGenerator<string> {
  let hasStarted = false
  for await (const records of batches) {
    const lines = records.map((record) => JSON.stringify(record))
    const separator = hasStarted ? ',\n' : '[\n'
    yield separator + lines.join(',\n')
    hasStarted = true
  }
  yield hasStarted ? '\n]\n' : '[]\n'
}

export function writeText(
  sheet: Sheet,
  format: 'csv' | 'json',
  hasByteOrderMark?: boolean,
): AsyncGenerator<string> {
  return format === 'csv' ? writeCsv(sheet, hasByteOrderMark) : writeJson(sheet)
}

import { fieldTypeOf, valueTypeOf } from '../../../schema/field-types/index.ts'
import { isObject } from '../../../schema/json.ts'
import { guardText } from '../../../schema/spelling/formula-guard.ts'
import type { Target } from '../columns.ts'
import type { Sheet } from '../sheet.ts'

/** A value that is not null, as one cell holds it. Lists, JSON and child rows are JSON. */
export function cellTextOf({ column }: Target, value: unknown): string {
  const type = column && fieldTypeOf(column.field)
  if (type?.writeCell && isObject(value)) return type.writeCell(value)
  return typeof value === 'object' || type?.holdsAnyJson || column?.field.multiple
    ? JSON.stringify(value)
    : String(value)
}

export const holdsNumbers = ({ column }: Target): boolean =>
  Boolean(column && !column.field.multiple && valueTypeOf(column.field).kind === 'number')

/** Quotes keep empty text, and spaces at the ends. They also keep a program that splits at `;` or tabs from finding a formula there. */
const quote = (text: string): string =>
  /^$|^\s|\s$|[",;\t\r\n|]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text

async function* writeCsv(
  { columns, batches }: Sheet,
  hasByteOrderMark = false,
): AsyncGenerator<string> {
  const writers = columns.map((target) =>
    holdsNumbers(target) ? String : (value: unknown) => quote(guardText(cellTextOf(target, value))),
  )
  yield `${hasByteOrderMark ? '\uFEFF' : ''}${columns.map(({ name }) => quote(guardText(name))).join()}\n`
  for await (const records of batches)
    yield records
      .map(
        (record) =>
          `${columns.map(({ name }, place) => (record[name] === null ? '' : writers[place]!(record[name]))).join()}\n`,
      )
      .join('')
}

async function* writeJson({ batches }: Sheet): AsyncGenerator<string> {
  let before = '[\n'
  for await (const records of batches) {
    yield before + records.map((record) => JSON.stringify(record)).join(',\n')
    before = ',\n'
  }
  yield before === '[\n' ? '[]\n' : '\n]\n'
}

export const writeText = (
  sheet: Sheet,
  format: 'csv' | 'json',
  hasByteOrderMark?: boolean,
): AsyncIterable<string> =>
  format === 'csv' ? writeCsv(sheet, hasByteOrderMark) : writeJson(sheet)

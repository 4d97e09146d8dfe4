/** Values that a row can hold for a moment, while it trades a unique value with another row. */
import { randomUUID } from 'node:crypto'
import { settingsOf } from '../../../schema/field-types/field-type.ts'
import { valueTypeOf } from '../../../schema/field-types/index.ts'
import { choicesOf } from '../../../schema/field-types/text.ts'
import { hasChoices, hasDate, hasTime } from '../../../schema/field-types/traits.ts'
import type { Field } from '../../../schema/model/types.ts'
import { runPrepared, type Database } from '../../database/sql.ts'
import type { Column, Table } from '../../database/tables.ts'

const DAY_MS = 86_400_000
const FAR_FUTURE = '9000-01-01'
const ISO_DATE_LENGTH = 10

function generate<Value>(count: number, make: (index: number) => Value): Value[] {
  return Array.from({ length: count }, (_, index) => make(index))
}

function spareTexts(field: Field, count: number): string[] {
  const minLength = Number(field.min ?? 0)
  const hasMaxLength = field.max !== undefined && !settingsOf(field).uuid
  const maxLength = hasMaxLength ? Number(field.max) : undefined
  return generate(count, () => randomUUID().padEnd(minLength, '0').slice(0, maxLength))
}

/** Days that count down from the last that the field allows. */
function spareDates(field: Field, count: number): string[] {
  const lastDay = Date.parse(String(field.max ?? FAR_FUTURE).slice(0, ISO_DATE_LENGTH))
  return generate(count, (index) => {
    const moment = new Date(lastDay - index * DAY_MS).toISOString()
    return hasTime(field) ? moment : moment.slice(0, ISO_DATE_LENGTH)
  })
}

/**
 * Whole numbers that count down from the field's maximum, or else up from the highest that is
 * stored.
 */
async function spareNumbers(
  db: Database,
  table: Table,
  { field, sql }: Column,
  count: number,
): Promise<unknown[]> {
  if (field.max !== undefined) {
    const max = Math.floor(Number(field.max))
    const min = Number(field.min ?? -Infinity)
    return generate(count, (index) => max - index).filter((value) => value >= min)
  }
  const query = `select ceil(coalesce(max(${sql})::numeric, 0))::text from ${table.sql}`
  const [row] = await runPrepared<[string]>(db, query, [])
  const highest = BigInt(row?.[0] ?? 0)
  return generate(count, (index) => String(highest + BigInt(index + 1)))
}

/**
 * Values that the field's own rules allow, the least likely to be in use first. There may be none.
 */
export async function proposeSpareValues(
  db: Database,
  table: Table,
  column: Column,
  count: number,
): Promise<unknown[]> {
  const { field } = column
  if (field.multiple || field.fieldtype === 'Link') return []
  if (hasChoices(field) && choicesOf(field).length > 0) return choicesOf(field)
  const { kind } = valueTypeOf(field)
  if (kind === 'text') return spareTexts(field, count)
  if (hasDate(field)) return spareDates(field, count)
  return kind === 'number' ? spareNumbers(db, table, column, count) : []
}

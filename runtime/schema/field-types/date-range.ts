import { isObject } from '../json.ts'
import { expected, InvalidValue, type FieldType, type ValueSpec } from './field-type.ts'
import { OPERATORS_FOR } from './list-operators.ts'
import { parseDate } from './temporal.ts'

/** Both days belong to the range. Null leaves that side open. */
interface Range {
  start: string | null
  end: string | null
}

const DAY: ValueSpec = { fieldtype: 'Date' }
const SEPARATOR = /–|\.\.| - /

function parseBound(value: unknown): string | null {
  const isOpen = value === undefined || value === null || value === ''
  return isOpen ? null : parseDate(value)
}

function parseRange(value: unknown): Range {
  if (!isObject(value) || Object.keys(value).some((key) => key !== 'start' && key !== 'end')) {
    expected('{ "start": date, "end": date }', value)
  }
  const start = parseBound(value.start)
  const end = parseBound(value.end)
  if (start && end && end < start) {
    throw new InvalidValue(`must not end (${end}) before it starts (${start})`)
  }
  return { start, end }
}

export const DateRange: FieldType = {
  kind: 'structure',
  typescript: () => '{ start: string | null, end: string | null }',
  parse: parseRange,

  column: () => 'daterange',
  toWire(column) {
    // Postgres stores the day after the last as the upper bound.
    const range = `json_build_object('start', lower(${column}), 'end', upper(${column}) - 1)`
    return `case when not isempty(${column}) then ${range} end`
  },
  toSqlText: ({ start, end }: Range) => `[${start ?? ''},${end ?? ''}]`,
  nativeColumns: ['daterange'],

  containment: { item: DAY, toSql: (column, day) => `${column} @> ${day}` },

  component: 'ADateRange',
  formatObject(range, { locale, isExact }) {
    const start = locale.format(DAY, range.start, isExact)
    const end = locale.format(DAY, range.end, isExact)
    return `${start} – ${end}`.trim()
  },
  readInput(text, locale) {
    const [start = null, end = null] = text.split(SEPARATOR).map((part) => locale.parse(DAY, part))
    return { start, end }
  },
  listOperators: OPERATORS_FOR.container,
  listOperandType: 'Date',
  cellWidth: 220,

  readCell(text, parsers) {
    if (text.startsWith('{')) return parsers.json(text)
    const days = text.split(SEPARATOR).map((part) => parsers.part(DAY, part))
    return days.length === 2 ? { start: days[0], end: days[1] } : text
  },
  writeCell: ({ start, end }) => `${start ?? ''}..${end ?? ''}`,
}

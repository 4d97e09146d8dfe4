import { expected, settingsOf, type FieldType, type ValueSpec } from './field-type.ts'
import { OPERATORS_FOR } from './list-operators.ts'

const DATE = /^\d{4}-\d{2}-\d{2}$/
const TIME = /^([01]\d|2[0-3]):([0-5]\d)(?::([0-5]\d)(?:\.(\d{1,6})0*)?)?$/
const DATETIME = /^(\d{4}-\d{2}-\d{2})[T ]([\d:.]+)(?:(Z)|([+-](?:0\d|1[0-5]))(?::?([0-5]\d))?)?$/i
const MIDNIGHT = /T00:00:00Z?$/
const WITH_ZONE = 'timestamp with time zone'
const WITHOUT_ZONE = 'timestamp without time zone'

/** Whether a Datetime is an instant, and not a wall-clock time. */
export function hasZone(spec: ValueSpec): boolean {
  return settingsOf(spec).timezone !== false
}

function isDate(text: string): boolean {
  if (!DATE.test(text) || text.startsWith('0000')) return false
  // A day that does not exist either rolls over into the next month, or gives null.
  const roundTrip: string | null = new Date(`${text}T00:00:00Z`).toJSON()
  return roundTrip !== null && roundTrip.startsWith(text)
}

export function parseDate(value: unknown): string {
  if (typeof value === 'string' && isDate(value)) return value
  return expected('a date such as 2025-03-31', value)
}

/** The fraction of a second with its point and without trailing zeros, or nothing if it is zero. */
export function formatFraction(digits = ''): string {
  return `.${digits}`.replace(/\.?0*$/, '')
}

function normalizeTime(text: string): string | undefined {
  const match = TIME.exec(text)
  if (!match) return undefined
  const [, hours, minutes, seconds = '00', fraction] = match
  return `${hours}:${minutes}:${seconds}${formatFraction(fraction)}`
}

function parseTime(value: unknown): string {
  const time = typeof value === 'string' ? normalizeTime(value) : undefined
  return time ?? expected('a time such as 14:30 or 14:30:15', value)
}

function parseDatetime(value: unknown, spec: ValueSpec): string {
  const needsZone = hasZone(spec)
  const what = needsZone
    ? 'a date and time with its zone, such as 2025-03-31T14:30:00Z'
    : 'a date and time with no zone, such as 2025-03-31T14:30:00'

  const text = value instanceof Date ? value.toJSON() : value
  const match = typeof text === 'string' ? DATETIME.exec(text) : null
  const [, date = '', clock = '', utc, offsetHours, offsetMinutes = '00'] = match ?? []
  const time = normalizeTime(clock)
  const namesZone = Boolean(utc ?? offsetHours)
  if (!isDate(date) || !time || namesZone !== needsZone) expected(what, value)
  if (!needsZone) return `${date}T${time}`

  // The fraction stays out of `Date`, which would cut off microseconds.
  const wholeSeconds = time.slice(0, 8)
  const fraction = time.slice(8)
  const offset = offsetHours ? `${offsetHours}:${offsetMinutes}` : 'Z'
  const instant = new Date(`${date}T${wholeSeconds}${offset}`).toISOString()
  // The offset can carry the instant out of the years 1 to 9999.
  if (!isDate(instant.slice(0, 10))) expected(what, value)
  return `${instant.slice(0, 19)}${fraction}Z`
}

/** Marks a date and time as UTC, if the field needs a zone. */
function withZoneOf(spec: ValueSpec, wallClock: string): string {
  return hasZone(spec) ? `${wallClock}Z` : wallClock
}

const TEMPORAL_BASE = {
  kind: 'temporal',
  typescript: () => 'string',
  takesBounds: true,
  toWire: (column) => column,
  component: 'ADate',
  listOperators: OPERATORS_FOR.ordered,
} satisfies Partial<FieldType>

/** The type `Date`, under a name that does not hide JavaScript's own. */
export const CalendarDate: FieldType = {
  ...TEMPORAL_BASE,
  parse: parseDate,
  hasDate: true,

  column: () => 'date',
  nativeColumns: ['date'],
  convertFrom: (oldType, text) =>
    oldType.hasDate && oldType.hasTime ? text.replace(MIDNIGHT, '') : text,

  format: (text, { locale, isExact }) => locale.dates.formatDate(text, isExact ? 'digits' : 'date'),
  readInput: (text, locale) => locale.dates.parseDate(text),
  cellWidth: 130,
  chartRank: 4,

  readCell: (text, parsers) => parsers.date(text) ?? text,
}

export const Time: FieldType = {
  ...TEMPORAL_BASE,
  parse: parseTime,
  hasTime: true,

  column: () => 'time without time zone',
  nativeColumns: ['time without time zone'],

  format: (text, { locale, isExact }) => locale.dates.formatTime(text, isExact),
  readInput: (text, locale) => locale.dates.parseTime(text),
  cellWidth: 110,

  readCell: (text, parsers) => parsers.time(text) ?? text,
  readSheetNumber: (cell) => cell.moment().slice('2025-03-31T'.length),
}

export const Datetime: FieldType = {
  ...TEMPORAL_BASE,
  parse: parseDatetime,
  hasDate: true,
  hasTime: true,

  column: (spec) => (hasZone(spec) ? WITH_ZONE : WITHOUT_ZONE),
  toWire(column, columnType) {
    if (columnType !== WITH_ZONE) return column
    const utcText = `btrim(to_json(${column} at time zone 'UTC')::text, '"')`
    // The replacement takes the Z off "infinity" again.
    return `replace(${utcText} || 'Z', 'yZ', 'y')`
  },
  nativeColumns: [WITH_ZONE, WITHOUT_ZONE],
  nativeOptions: (column) => (column.type === WITHOUT_ZONE ? { timezone: false } : undefined),
  imposedOptions: (column) => ({ timezone: column.type === WITHOUT_ZONE ? false : undefined }),
  convertFrom(oldType, text, spec) {
    if (!oldType.hasDate) return text
    return withZoneOf(spec, oldType.hasTime ? text.replace(/Z$/, '') : `${text}T00:00:00`)
  },

  // A filter may name just a day, which stands for its midnight.
  expandOperand(operand, spec) {
    const isDay = typeof operand === 'string' && DATE.test(operand)
    return isDay ? withZoneOf(spec, `${operand}T00:00:00`) : operand
  },

  format: (text, { locale, isExact }) => locale.dates.formatDatetime(text, isExact),
  readInput: (text, locale, spec) => locale.dates.parseDatetime(text, hasZone(spec)),
  cellWidth: 190,
  chartRank: 5,

  readCell: (text, parsers, spec) => parsers.datetime(text, hasZone(spec)) ?? text,
}

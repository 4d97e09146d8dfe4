import { isObject } from '../json.ts'
import { expected, InvalidValue, settingsOf, type FieldType, type ValueSpec } from './field-type.ts'

const DATE = /^\d{4}-\d{2}-\d{2}$/
const TIME = /^([01]\d|2[0-3]):([0-5]\d)(?::([0-5]\d)(?:\.(\d{1,6})0*)?)?$/
const DATETIME = /^(\d{4}-\d{2}-\d{2})[T ]([\d:.]+)(?:(Z)|([+-](?:0\d|1[0-5]))(?::?([0-5]\d))?)?$/i
const DURATION =
  /^(-)?P(?=.)(?:(-?\d{1,6})Y)?(?:(-?\d{1,7})M)?(?:(-?\d{1,7})W)?(?:(-?\d{1,8})D)?(?:T(?=.)(?:(-?\d{1,9})H)?(?:(-?\d{1,10})M)?(?:(-?)(\d{1,12})(?:\.(\d{1,6}))?S)?)?$/

function isDate(text: string): boolean {
  return (
    DATE.test(text) &&
    !text.startsWith('0000') &&
    new globalThis.Date(`${text}T00:00:00Z`).toJSON()?.startsWith(text) === true
  )
}

function parseDate(value: unknown): string {
  return typeof value === 'string' && isDate(value)
    ? value
    : expected('a date such as 2025-03-31', value)
}

function fraction(digits = ''): string {
  return `.${digits}`.replace(/\.?0*$/, '')
}

function normalizeTime(text: string): string | undefined {
  const [, hours, minutes, seconds = '00', digits] = TIME.exec(text) ?? []
  return hours && `${hours}:${minutes}:${seconds}${fraction(digits)}`
}

export const hasZone = (spec: ValueSpec): boolean => settingsOf(spec).timezone !== false

function parseDatetime(value: unknown, spec: ValueSpec): string {
  const text = value instanceof globalThis.Date ? value.toJSON() : value
  const [, date = '', clock = '', utc, offsetHours, offsetMinutes = '00'] =
    (typeof text === 'string' && DATETIME.exec(text)) || []
  const time = normalizeTime(clock)
  const what = hasZone(spec)
    ? 'a date and time with its zone, such as 2025-03-31T14:30:00Z'
    : 'a date and time with no zone, such as 2025-03-31T14:30:00'
  if (!isDate(date) || !time || Boolean(utc ?? offsetHours) !== hasZone(spec)) expected(what, value)
  if (!hasZone(spec)) return `${date}T${time}`
  // The fraction stays out of Date, which would cut microseconds.
  const instant = new globalThis.Date(
    `${date}T${time.slice(0, 8)}${offsetHours ? `${offsetHours}:${offsetMinutes}` : 'Z'}`,
  ).toISOString()
  return isDate(instant.slice(0, 10))
    ? `${instant.slice(0, 19)}${time.slice(8)}Z`
    : expected(what, value)
}

/** Returns the spelling that Postgres gives back: months carried into years, and seconds into minutes and hours. */
function parseDuration(value: unknown): string {
  const match =
    (typeof value === 'string' && DURATION.exec(value)) ||
    expected('an ISO 8601 duration such as PT1H30M or P3D', value)
  const [
    ,
    negated,
    years = 0,
    months = 0,
    weeks = 0,
    days = 0,
    hours = 0,
    minutes = 0,
    secondsSign,
    seconds = 0,
    digits = '',
  ] = match
  const sign = negated ? -1n : 1n
  const allMonths = sign * (BigInt(years) * 12n + BigInt(months))
  const allDays = sign * (BigInt(weeks) * 7n + BigInt(days))
  const micros =
    sign *
    ((BigInt(hours) * 60n + BigInt(minutes)) * 60_000_000n +
      BigInt(`${secondsSign ?? ''}${seconds}${digits.padEnd(6, '0')}`))
  const part = (amount: bigint, unit: string): string => (amount === 0n ? '' : `${amount}${unit}`)
  const rest = String((micros < 0n ? -micros : micros) % 60_000_000n).padStart(7, '0')
  const secondsPart =
    Number(rest) === 0
      ? ''
      : `${micros < 0n ? '-' : ''}${rest.slice(0, -6)}${fraction(rest.slice(-6))}S`
  const datePart = part(allMonths / 12n, 'Y') + part(allMonths % 12n, 'M') + part(allDays, 'D')
  const timePart =
    part(micros / 3_600_000_000n, 'H') + part((micros / 60_000_000n) % 60n, 'M') + secondsPart
  return datePart || timePart ? `P${datePart}${timePart && `T${timePart}`}` : 'PT0S'
}

/** Built from the parts, because the text of an interval depends on a session setting that a pooler may not keep. */
function durationToWire(column: string): string {
  const parts = (...units: string[]): string =>
    `concat(${units.map((unit) => `nullif(trim_scale(extract(${unit} from ${column})), 0) || '${unit[0]!.toUpperCase()}'`).join(', ')})`
  const text = `concat('P', ${parts('year', 'month', 'day')}, 'T' || nullif(${parts('hour', 'minute', 'second')}, ''))`
  return `case when ${column} is not null then coalesce(nullif(${text}, 'P'), 'PT0S') end`
}

const temporal = {
  component: 'ADate',
  kind: 'temporal',
  typescript: () => 'string',
  toWire: (column) => column,
} satisfies Partial<FieldType>

export const Date: FieldType = { ...temporal, column: () => 'date', parse: parseDate }

export const Time: FieldType = {
  ...temporal,
  column: () => 'time without time zone',
  parse: (value) =>
    (typeof value === 'string' && normalizeTime(value)) ||
    expected('a time such as 14:30 or 14:30:15', value),
}

export const Datetime: FieldType = {
  ...temporal,
  column: (spec) => `timestamp ${hasZone(spec) ? 'with' : 'without'} time zone`,
  parse: parseDatetime,
  toWire: (column, columnType) =>
    columnType === 'timestamp with time zone'
      ? `replace(btrim(to_json(${column} at time zone 'UTC')::text, '"') || 'Z', 'yZ', 'y')` // "infinity" takes no Z
      : column,
}

export const Duration: FieldType = {
  ...temporal,
  component: 'ATextInput',
  column: () => 'interval',
  parse: parseDuration,
  toWire: durationToWire,
}

interface Range {
  start: string | null
  end: string | null
}

export const DateRange: FieldType = {
  component: 'ADateRange',
  kind: 'structure',
  column: () => 'daterange',
  typescript: () => '{ start: string | null, end: string | null }',
  parse(value): Range {
    if (!isObject(value) || Object.keys(value).some((key) => key !== 'start' && key !== 'end'))
      expected('{ "start": date, "end": date }', value)
    const [start = null, end = null] = [value.start, value.end].map((bound) =>
      (bound ?? '') === '' ? null : parseDate(bound),
    )
    if (start && end && end < start)
      throw new InvalidValue(`must not end (${end}) before it starts (${start})`)
    return { start, end }
  },
  toWire: (column) =>
    `case when not isempty(${column}) then json_build_object('start', lower(${column}), 'end', upper(${column}) - 1) end`,
  toSqlText: ({ start, end }: Range) => `[${start ?? ''},${end ?? ''}]`,
}

import { formatDuration, toIsoDuration } from '../spelling/durations.ts'
import { expected, type FieldType } from './field-type.ts'
import { OPERATORS_FOR } from './list-operators.ts'
import { formatFraction } from './temporal.ts'

const ISO_DURATION =
  /^(-)?P(?=.)(?:(-?\d{1,6})Y)?(?:(-?\d{1,7})M)?(?:(-?\d{1,7})W)?(?:(-?\d{1,8})D)?(?:T(?=.)(?:(-?\d{1,9})H)?(?:(-?\d{1,10})M)?(?:(-?)(\d{1,12})(?:\.(\d{1,6}))?S)?)?$/
const MICROSECONDS_PER_MINUTE = 60_000_000n
const SECONDS_PER_DAY = 86_400

/** A duration as Postgres holds it: three amounts that never carry into each other. */
interface Interval {
  months: bigint
  days: bigint
  microseconds: bigint
}

function parseInterval(value: unknown): Interval {
  const match = typeof value === 'string' ? ISO_DURATION.exec(value) : null
  if (!match) expected('an ISO 8601 duration such as PT1H30M or P3D', value)

  const [years = 0, months = 0, weeks = 0, days = 0, hours = 0, minutes = 0] = match.slice(2, 8)
  const [secondsSign = '', seconds = 0, fraction = ''] = match.slice(8)
  const sign = match[1] ? -1n : 1n
  const allMinutes = BigInt(hours) * 60n + BigInt(minutes)
  const microseconds = BigInt(`${secondsSign}${seconds}${fraction.padEnd(6, '0')}`)
  return {
    months: sign * (BigInt(years) * 12n + BigInt(months)),
    days: sign * (BigInt(weeks) * 7n + BigInt(days)),
    microseconds: sign * (allMinutes * MICROSECONDS_PER_MINUTE + microseconds),
  }
}

function spellAmount(amount: bigint, unit: string): string {
  return amount === 0n ? '' : `${amount}${unit}`
}

function spellSeconds(microseconds: bigint): string {
  if (microseconds === 0n) return ''
  const sign = microseconds < 0n ? '-' : ''
  const digits = String(microseconds).replace('-', '').padStart(7, '0')
  return `${sign}${digits.slice(0, -6)}${formatFraction(digits.slice(-6))}S`
}

/** Spells it as Postgres does: months carry into years, and seconds into minutes and hours. */
function spellInterval({ months, days, microseconds }: Interval): string {
  const minutes = microseconds / MICROSECONDS_PER_MINUTE
  const datePart =
    spellAmount(months / 12n, 'Y') + spellAmount(months % 12n, 'M') + spellAmount(days, 'D')
  const timePart =
    spellAmount(minutes / 60n, 'H') +
    spellAmount(minutes % 60n, 'M') +
    spellSeconds(microseconds % MICROSECONDS_PER_MINUTE)
  if (timePart) return `P${datePart}T${timePart}`
  return datePart ? `P${datePart}` : 'PT0S'
}

/**
 * Builds the text from the parts of the interval. Its own text depends on a session setting, which
 * a connection pooler may not keep.
 */
function intervalToWire(column: string): string {
  function amountSql(unit: string): string {
    const letter = unit.charAt(0).toUpperCase()
    return `nullif(trim_scale(extract(${unit} from ${column})), 0) || '${letter}'`
  }
  const datePart = `concat(${['year', 'month', 'day'].map(amountSql).join(', ')})`
  const timePart = `concat(${['hour', 'minute', 'second'].map(amountSql).join(', ')})`
  const text = `concat('P', ${datePart}, 'T' || nullif(${timePart}, ''))`
  return `case when ${column} is not null then coalesce(nullif(${text}, 'P'), 'PT0S') end`
}

export const Duration: FieldType = {
  kind: 'temporal',
  typescript: () => 'string',
  parse: (value) => spellInterval(parseInterval(value)),

  column: () => 'interval',
  toWire: intervalToWire,
  nativeColumns: ['interval'],

  isSummable: true,

  component: 'ATextInput',
  isTypedAsAmount: true,
  format: formatDuration,
  readInput: toIsoDuration,
  listOperators: OPERATORS_FOR.ordered,

  readCell: (text) => toIsoDuration(text) ?? text,
  readSheetNumber: ({ value, isMoment }) =>
    isMoment ? `PT${Math.round(Number(value) * SECONDS_PER_DAY)}S` : value,
}

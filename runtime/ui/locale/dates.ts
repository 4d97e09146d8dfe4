import { getLocalTimeZone, parseAbsolute, toCalendarDateTime, today } from '@internationalized/date'
import { toInstant, toIsoDate, toIsoTime, toWord } from '../../schema/spelling/dates.ts'

const STYLES = {
  date: { dateStyle: 'medium' },
  time: { timeStyle: 'short' },
  timeWithSeconds: { timeStyle: 'medium' },
  digits: { year: 'numeric', month: '2-digit', day: '2-digit' },
  month: { year: 'numeric', month: 'short' },
  longMonth: { month: 'long', day: 'numeric' },
  shortMonth: { month: 'short', day: 'numeric' },
  twelveHours: { hour: 'numeric', hour12: true },
} satisfies Record<string, Intl.DateTimeFormatOptions>

type Style = keyof typeof STYLES

const ISO_ORDER = ['year', 'month', 'day']
const WIRE_DATETIME = /^(\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d)(\.\d+)?(Z)?$/
const DATETIME_WITH_ZONE = /^\d{4}-\d\d-\d\dT.*(?:Z|[+-]\d\d:?\d\d)$/
/** The places at which a date may end and its time begin. */
const DATE_TIME_GAPS = /\s+|(?<=\d)T/g
/** Any year will do for asking Intl what a month or a half of the day is called. */
const SAMPLE_YEAR = 2001

/**
 * Writes and reads dates as a locale spells them. Only an instant is shown in the user's zone: a
 * date or a time never shifts. Text that is not a valid value is shown as it is.
 */
export class Dates {
  readonly timeZone: string
  readonly #locale: string | undefined
  readonly #formatters = new Map<Style, Intl.DateTimeFormat>()

  constructor(locale: string | undefined, timeZone = getLocalTimeZone()) {
    this.#locale = locale
    this.timeZone = timeZone
  }

  formatDate(date: string, style: 'date' | 'digits' | 'month' = 'date'): string {
    // Intl drops the zeros before an early year, which would then be read as a recent one.
    if (!/^[1-9]/.test(date)) return date
    const instant = new Date(`${date}T00:00:00Z`)
    const isValid = instant.toJSON()?.startsWith(`${date}T`)
    return isValid ? this.#formatter(style).format(instant) : date
  }

  /** @param isExact keeps the seconds and their fraction, as text that is to be edited must */
  formatTime(time: string, isExact = false): string {
    const instant = new Date(`1970-01-01T${time}Z`)
    if (Number.isNaN(instant.getTime())) return time
    if (!isExact) return this.#formatClock(instant, 'time')
    if (time.includes('.')) return time

    const style = instant.getUTCSeconds() > 0 ? 'timeWithSeconds' : 'time'
    const text = this.#formatClock(instant, style)
    // Some locales spell a time in a way that `parseTime` cannot read. They get the ISO form.
    const readsBack = this.parseTime(text) === instant.toJSON().slice(11, 19)
    return readsBack ? text : time.replace(/(?<=:\d\d):00$/, '')
  }

  formatDatetime(value: string, isExact = false): string {
    const wallClock = this.toWallClock(value)
    if (!wallClock) return value
    const [date, time] = wallClock
    return `${this.formatDate(date, isExact ? 'digits' : 'date')} ${this.formatTime(time, isExact)}`
  }

  /** The date and time that a clock in the user's zone shows. */
  toWallClock(value: string): [date: string, time: string] | undefined {
    const [, wholeSeconds, fraction = '', zone] = WIRE_DATETIME.exec(value) ?? []
    if (!wholeSeconds || Number.isNaN(Date.parse(wholeSeconds))) return undefined
    const local = zone
      ? toCalendarDateTime(parseAbsolute(`${wholeSeconds}Z`, this.timeZone)).toString()
      : wholeSeconds
    const [date = '', time = ''] = local.split('T')
    return [date, `${time}${fraction}`]
  }

  /** @param isInstant converts to UTC, by the offset that the user's zone has on that day */
  fromWallClock(date: string, time: string, isInstant: boolean): string {
    return isInstant ? toInstant(date, time, this.timeZone) : `${date}T${time}`
  }

  /** Takes ISO, digits in the locale's order, or a month's name. With no year it is this year. */
  parseDate(typed: string): string | undefined {
    const words = typed.match(/[\p{L}\p{M}]+/gu)?.map(toWord) ?? []
    const namedMonth = words.length > 0 ? this.#findMonth(words) : undefined
    // Single letters and other scripts may be marks for year, month and day, as in "2024年3月1日".
    const hasUnknownWord = words.length > 0 && !namedMonth && /[a-z]{2}/i.test(typed)
    if (hasUnknownWord) return undefined

    const numbers: string[] = typed.match(/\d+/g) ?? []
    let order = numbers[0]?.length === 4 ? ISO_ORDER : this.#orderOfParts()
    if (namedMonth) order = order.filter((part) => part !== 'month')
    if (numbers.length !== order.length) order = order.filter((part) => part !== 'year')
    if (numbers.length !== order.length) return undefined

    const numberFor = (part: string): string | undefined => numbers[order.indexOf(part)]
    const year = numberFor('year') ?? String(today(this.timeZone).year)
    const month = namedMonth ?? numberFor('month')
    const day = numberFor('day')
    return month && day ? toIsoDate(year, month, day) : undefined
  }

  parseTime(typed: string): string | undefined {
    const morning = this.#wordFor('twelveHours', 'dayPeriod', Date.UTC(SAMPLE_YEAR, 0, 1, 9))
    const evening = this.#wordFor('twelveHours', 'dayPeriod', Date.UTC(SAMPLE_YEAR, 0, 1, 21))
    return toIsoTime(typed, { am: morning, pm: evening })
  }

  /**
   * Takes a date alone, which means its midnight, or a date and then a time.
   *
   * @param isInstant as in `fromWallClock`
   */
  parseDatetime(typed: string, isInstant: boolean): string | undefined {
    if (DATETIME_WITH_ZONE.test(typed)) return typed
    const dateAlone = this.parseDate(typed)
    if (dateAlone) return this.fromWallClock(dateAlone, '00:00:00', isInstant)

    // Both parts may hold spaces, so each gap is tried in turn.
    for (const gap of typed.matchAll(DATE_TIME_GAPS)) {
      const date = this.parseDate(typed.slice(0, gap.index))
      const time = this.parseTime(typed.slice(gap.index + gap[0].length))
      if (date && time) return this.fromWallClock(date, time, isInstant)
    }
    return undefined
  }

  /** Versions of Intl differ in the kind of space before "PM", so it is made a plain one. */
  #formatClock(instant: Date, style: Style): string {
    return this.#formatter(style).format(instant).replace(/\s/g, ' ')
  }

  /** The order in which the locale writes `year`, `month` and `day`. */
  #orderOfParts(): string[] {
    const parts = this.#formatter('digits').formatToParts(0)
    return parts.map((part) => part.type).filter((type) => type !== 'literal')
  }

  /** The number, from 1, of the first month whose long or short name is among the words. */
  #findMonth(words: readonly string[]): number | undefined {
    for (let month = 1; month <= 12; month++) {
      const instant = Date.UTC(SAMPLE_YEAR, month - 1, 1)
      const longName = this.#wordFor('longMonth', 'month', instant)
      const shortName = this.#wordFor('shortMonth', 'month', instant)
      if (words.includes(longName) || words.includes(shortName)) return month
    }
    return undefined
  }

  #wordFor(style: Style, partType: Intl.DateTimeFormatPartTypes, instant: number): string {
    const parts = this.#formatter(style).formatToParts(instant)
    return toWord(parts.find((part) => part.type === partType)?.value ?? '')
  }

  #formatter(style: Style): Intl.DateTimeFormat {
    let formatter = this.#formatters.get(style)
    if (!formatter) {
      formatter = new Intl.DateTimeFormat(this.#locale, {
        ...STYLES[style],
        timeZone: 'UTC',
        calendar: 'gregory',
        numberingSystem: 'latn',
      })
      this.#formatters.set(style, formatter)
    }
    return formatter
  }
}

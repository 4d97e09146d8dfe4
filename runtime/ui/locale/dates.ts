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

/** Writes and reads dates as a locale spells them. Only an instant has a zone: a date or a time never shifts. */
export class Dates {
  readonly timeZone: string
  readonly #locale: string | undefined
  readonly #formats = new Map<string, Intl.DateTimeFormat>()

  constructor(locale: string | undefined, timeZone = getLocalTimeZone()) {
    this.#locale = locale
    this.timeZone = timeZone
  }

  formatDate(date: string, style: 'date' | 'digits' | 'month' = 'date'): string {
    const instant = new Date(`${date}T00:00:00Z`)
    // Intl drops the zeros before an early year, which would then be read as a recent one.
    return /^[1-9]/.test(date) && instant.toJSON()?.startsWith(`${date}T`)
      ? this.#format(style).format(instant)
      : date
  }

  /** @param isExact keeps the seconds and their fraction, as text that is to be edited must */
  formatTime(time: string, isExact = false): string {
    const instant = new Date(`1970-01-01T${time}Z`)
    if (Number.isNaN(instant.getTime()) || (isExact && time.includes('.'))) return time
    const text = this.#format(isExact && instant.getUTCSeconds() > 0 ? 'timeWithSeconds' : 'time')
      .format(instant)
      .replace(/\s/g, ' ')
    return !isExact || this.parseTime(text) === instant.toJSON().slice(11, 19)
      ? text
      : time.replace(/(?<=:\d\d):00$/, '')
  }

  formatDatetime(value: string, isExact = false): string {
    const [date, time] = this.toWallClock(value) ?? []
    return date
      ? `${this.formatDate(date, isExact ? 'digits' : 'date')} ${this.formatTime(time!, isExact)}`
      : value
  }

  /** The date and time that a clock here shows. */
  toWallClock(value: string): [date: string, time: string] | undefined {
    const [, seconds, fraction = '', zone] =
      /^(\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d)(\.\d+)?(Z)?$/.exec(value) ?? []
    if (!seconds || Number.isNaN(Date.parse(seconds))) return undefined
    return `${zone ? toCalendarDateTime(parseAbsolute(`${seconds}Z`, this.timeZone)) : seconds}${fraction}`.split(
      'T',
    ) as [string, string]
  }

  /** Takes ISO, digits in the locale's order, or a month's name. With no year it is this year. */
  parseDate(typed: string): string | undefined {
    const words = typed.match(/[\p{L}\p{M}]+/gu)?.map(toWord) ?? []
    const named = words.length > 0 ? this.#findMonth(words) : undefined
    const numbers = typed.match(/\d+/g) ?? []
    const own = this.#format('digits')
      .formatToParts(0)
      .map((part) => part.type)
      .filter((type) => type !== 'literal')
    const order = (numbers[0]?.length === 4 ? ['year', 'month', 'day'] : own).filter(
      (type) => type !== 'month' || !named,
    )
    const present =
      numbers.length === order.length ? order : order.filter((type) => type !== 'year')
    if (
      numbers.length !== present.length ||
      (words.length > 0 && !named && /[a-z]{2}/i.test(typed))
    )
      return undefined
    const {
      year = String(today(this.timeZone).year),
      month = named,
      day,
    } = Object.fromEntries(present.map((type, index) => [type, numbers[index]]))
    return toIsoDate(year, month!, day!)
  }

  parseTime(typed: string): string | undefined {
    return toIsoTime(
      typed,
      [9, 21].map((hour) => this.#wordFor('twelveHours', 'dayPeriod', Date.UTC(2001, 0, 1, hour))),
    )
  }

  /** @param isInstant gives UTC, by the offset that holds on that day */
  parseDatetime(typed: string, isInstant: boolean): string | undefined {
    if (/^\d{4}-\d\d-\d\dT.*(?:Z|[+-]\d\d:?\d\d)$/.test(typed)) return typed
    const splits = [...typed.matchAll(/\s+|(?<=\d)T/g)].map(({ index, 0: gap }) => [
      this.parseDate(typed.slice(0, index)),
      this.parseTime(typed.slice(index + gap.length)),
    ])
    const [date, time] =
      [[this.parseDate(typed), '00:00:00'], ...splits].find((parts) => parts.every(Boolean)) ?? []
    return date && time ? this.fromWallClock(date, time, isInstant) : undefined
  }

  fromWallClock(date: string, time: string, isInstant: boolean): string {
    return isInstant ? toInstant(date, time, this.timeZone) : `${date}T${time}`
  }

  #findMonth(words: string[]): number | undefined {
    const namesOf = (month: number): string[] =>
      (['longMonth', 'shortMonth'] as const).map((style) =>
        this.#wordFor(style, 'month', Date.UTC(2001, month, 1)),
      )
    return (
      Array.from({ length: 12 }, (_, month) => namesOf(month)).findIndex((names) =>
        names.some((name) => words.includes(name)),
      ) + 1 || undefined
    )
  }

  #wordFor(style: keyof typeof STYLES, type: string, instant: number): string {
    return toWord(
      this.#format(style)
        .formatToParts(instant)
        .find((part) => part.type === type)?.value ?? '',
    )
  }

  #format(style: keyof typeof STYLES): Intl.DateTimeFormat {
    if (!this.#formats.has(style))
      this.#formats.set(
        style,
        new Intl.DateTimeFormat(this.#locale, {
          ...STYLES[style],
          timeZone: 'UTC',
          calendar: 'gregory',
          numberingSystem: 'latn',
        }),
      )
    return this.#formats.get(style)!
  }
}

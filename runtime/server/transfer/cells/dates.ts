import { toIsoDate, toIsoTime, toWord } from '../../../schema/spelling/dates.ts'

export type DateOrder = 'dmy' | 'mdy'

type DateReadings = Partial<Record<DateOrder, string>>

/** The languages whose months are known. If two share a name, the earlier language wins. */
const LANGUAGES = ['en', 'de', 'fr', 'es', 'it', 'nl', 'pt', 'sv', 'da', 'nb']
const TIME_AND_ZONE =
  /[\sT,]+(\d{1,2}[:.]\d\d[\d:.,]*\s*(?:[ap]\.?m\.?)?)\s*(Z|UTC|GMT|[+-]\d\d(?::?\d\d)?)?$/i
const DIGITS_AND_SEPARATORS = /^[\d\s./年月日-]+$/

/** Built on first use, since loading the languages is slow and few files name their months. */
let monthsByName: Map<string, number> | undefined

function loadMonthNames(): Map<string, number> {
  const months = new Map([['sept', 9]])
  for (const language of LANGUAGES.toReversed()) {
    for (const style of ['long', 'short'] as const) {
      const formatter = new Intl.DateTimeFormat(language, { month: style, timeZone: 'UTC' })
      for (let month = 1; month <= 12; month++) {
        const name = formatter.format(Date.UTC(2001, month - 1))
        months.set(toWord(name), month)
      }
    }
  }
  return months
}

function monthOf(word: string): number | undefined {
  monthsByName ??= loadMonthNames()
  return monthsByName.get(toWord(word))
}

/** The numbers in a date. Eight digits in a row are a year, a month and a day. */
function numbersIn(text: string): string[] {
  if (/^\d{8}$/.test(text)) return [text.slice(0, 4), text.slice(4, 6), text.slice(6)]
  return text.match(/\d+/g) ?? []
}

function readWithMonthName(words: string[], numbers: string[]): string | undefined {
  // The last name counts, since a weekday that looks like a month may come first.
  const month = words.map(monthOf).findLast(Boolean)
  if (!month || numbers.length > 2) return undefined
  const [first = '', second = ''] = numbers
  return first.length === 4 ? toIsoDate(first, month, second) : toIsoDate(second, month, first)
}

function inEitherOrder(date: string | undefined): DateReadings {
  return { dmy: date, mdy: date }
}

/**
 * The ISO form of a date for each order that it could be in. A date that starts with its year, or
 * names its month, has the same reading in both.
 */
export function readingsOfDate(text: string): DateReadings {
  const numbers = numbersIn(text)
  const words = text.match(/[\p{L}\p{M}]{3,}/gu)
  if (words) return inEitherOrder(readWithMonthName(words, numbers))
  if (numbers.length > 3 || !DIGITS_AND_SEPARATORS.test(text)) return {}

  const [first = '', second = '', third = ''] = numbers
  if (first.length === 4) return inEitherOrder(toIsoDate(first, second, third))
  return { dmy: toIsoDate(third, second, first), mdy: toIsoDate(third, first, second) }
}

/** Separates a date from its time and zone, if it has those. The time comes back in ISO form. */
export function splitDatetime(text: string): { day: string; time?: string; zone?: string } {
  const match = TIME_AND_ZONE.exec(text)
  if (!match) return { day: text }
  const [, clock = '', zoneName] = match
  const time = toIsoTime(clock)
  if (!time) return { day: text }
  const zone = zoneName?.toUpperCase().replace(/UTC|GMT/, 'Z')
  return { day: text.slice(0, match.index), time, zone }
}

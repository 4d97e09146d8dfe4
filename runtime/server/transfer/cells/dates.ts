import { toIsoDate, toIsoTime, toWord } from '../../../schema/spelling/dates.ts'

export type DateOrder = 'dmy' | 'mdy'

const LANGUAGES = ['en', 'de', 'fr', 'es', 'it', 'nl', 'pt', 'sv', 'da', 'nb']
const CLOCK_AND_ZONE =
  /[\sT,]+(\d{1,2}[:.]\d\d[\d:.,]*\s*(?:[ap]\.?m\.?)?)\s*(Z|UTC|GMT|[+-]\d\d(?::?\d\d)?)?$/i

let months: Map<string, number> | undefined

function monthOf(word: string): number | undefined {
  months ??= new Map([
    ['sept', 9],
    ...LANGUAGES.toReversed().flatMap((language) =>
      (['long', 'short'] as const).flatMap((month) => {
        const { format } = new Intl.DateTimeFormat(language, { month, timeZone: 'UTC' })
        return Array.from({ length: 12 }, (_, index): [string, number] => [
          toWord(format(Date.UTC(2001, index))),
          index + 1,
        ])
      }),
    ),
  ])
  return months.get(toWord(word))
}

/** The ISO form of a date for each order that it could be in. Both are there, and the same, if the date itself leaves no doubt. */
export function readingsOfDate(text: string): Partial<Record<DateOrder, string>> {
  const [first = '', second = '', third = '', ...rest] = /^\d{8}$/.test(text)
    ? [text.slice(0, 4), text.slice(4, 6), text.slice(6)]
    : (text.match(/\d+/g) ?? [])
  const words = text.match(/[\p{L}\p{M}]{3,}/gu) ?? []
  const either = (date: string | undefined): Record<DateOrder, string | undefined> => ({
    dmy: date,
    mdy: date,
  })
  if (words.length > 0) {
    // The last, since the name of a weekday may come first.
    const month = words.map(monthOf).findLast(Boolean)
    return either(
      month && !third
        ? first.length === 4
          ? toIsoDate(first, month, second)
          : toIsoDate(second, month, first)
        : undefined,
    )
  }
  if (rest.length > 0 || !/^[\d\s./年月日-]+$/.test(text)) return {}
  return first.length === 4
    ? either(toIsoDate(first, second, third))
    : { dmy: toIsoDate(third, second, first), mdy: toIsoDate(third, first, second) }
}

/** Parts a date from its time and zone, if it has those. */
export function splitDatetime(text: string): { day: string; time?: string; zone?: string } {
  const match = CLOCK_AND_ZONE.exec(text)
  const time = match ? toIsoTime(match[1]!) : undefined
  return time
    ? {
        day: text.slice(0, match!.index),
        time,
        zone: match![2]?.toUpperCase().replace(/UTC|GMT/, 'Z'),
      }
    : { day: text }
}

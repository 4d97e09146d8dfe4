import { parseDateTime, toZoned } from '@internationalized/date'

/** A year of two digits lies at most this many years ahead. Otherwise it is in the past. */
const MAX_YEARS_AHEAD = 30
const ISO_DATE = /^\d{4}-\d\d-\d\d$/
const CLOCK = /^\D*(\d{1,2})(?:[:.h](\d{2})(?:[:.](\d{2})(?:[.,](\d{1,9}))?)?)?\D*$/

/** A language's own words for before and after noon, as `toWord` gives them. */
interface DayPeriods {
  am?: string
  pm?: string
}

const twoDigits = (number: string | number): string => String(number).padStart(2, '0')

/** Keeps only the letters, in lower case, so that "P.M." and "pm" are the same word. */
export function toWord(text: string): string {
  return text.toLowerCase().replace(/[^\p{L}\p{M}]/gu, '')
}

function toFullYear(year: string): string {
  if (year.length !== 2) return year
  const latest = new Date().getFullYear() + MAX_YEARS_AHEAD
  const yearsBeforeLatest = (latest - Number(year)) % 100
  return String(latest - yearsBeforeLatest)
}

/** The ISO date of some digits, if there is such a day. */
export function toIsoDate(year: string, month: string | number, day: string): string | undefined {
  const date = `${toFullYear(year)}-${twoDigits(month)}-${twoDigits(day)}`
  if (!ISO_DATE.test(date)) return undefined
  // A day that does not exist either rolls over into the next month, or gives null.
  const exists = new Date(`${date}T00:00:00Z`).toJSON()?.startsWith(date)
  return exists ? date : undefined
}

/** @param word the word that stands with the time, such as "pm", or empty text */
function toHourOfDay(hour: number, word: string, periods: DayPeriods): number | undefined {
  if (word === '') return hour <= 23 ? hour : undefined
  if (hour > 12) return undefined
  if (['am', 'a', periods.am].includes(word)) return hour % 12
  if (['pm', 'p', periods.pm].includes(word)) return (hour % 12) + 12
  return undefined
}

/** The ISO form of `14:30`, `14.30.15`, `14h30` or `2:30 pm`. */
export function toIsoTime(input: string, periods: DayPeriods = {}): string | undefined {
  const [, hours, minutes = '00', seconds = '00', fraction] = CLOCK.exec(input) ?? []
  if (!hours || Number(minutes) > 59 || Number(seconds) > 59) return undefined

  // The "h" of "14h30" is a separator, and not a word.
  const word = toWord(input.replace(/(?<=\d)h(?=\d)/, ''))
  const hour = toHourOfDay(Number(hours), word, periods)
  if (hour === undefined) return undefined
  const time = `${twoDigits(hour)}:${minutes}:${seconds}`
  return fraction ? `${time}.${fraction}` : time
}

/** The instant, in UTC, at which the clocks of a zone show this date and time. */
export function toInstant(date: string, time: string, timeZone: string): string {
  // The fraction stays out of the arithmetic, which would cut off microseconds.
  const wholeSeconds = time.slice(0, 8)
  const fraction = time.slice(8)
  const instant = toZoned(parseDateTime(`${date}T${wholeSeconds}`), timeZone).toAbsoluteString()
  return `${instant.slice(0, 19)}${fraction}Z`
}

import { parseDateTime, toZoned } from '@internationalized/date'

/** A year of two digits is within this many years ahead, or else in the past. */
const YEARS_AHEAD = 30

/** The ISO date of some digits, if there is such a day. */
export function toIsoDate(year: string, month: string | number, day: string): string | undefined {
  const latest = new Date().getFullYear() + YEARS_AHEAD
  const date = `${year.length === 2 ? latest - ((latest - Number(year)) % 100) : year}-${String(month).padStart(2, '0')}-${day.padStart(2, '0')}`
  return /^\d{4}-\d\d-\d\d$/.test(date) && new Date(`${date}T00:00:00Z`).toJSON()?.startsWith(date)
    ? date
    : undefined
}

const CLOCK = /^\D*(\d{1,2})(?:[:.h](\d{2})(?:[:.](\d{2})(?:[.,](\d{1,9}))?)?)?\D*$/

export const toWord = (text: string): string => text.toLowerCase().replace(/[^\p{L}\p{M}]/gu, '')

/**
 * The ISO form of `14:30`, `14.30.15` or `2:30 pm`.
 *
 * @param halves a language's own words for before and after noon
 */
export function toIsoTime(written: string, halves: readonly string[] = []): string | undefined {
  const [, hours, minutes = '00', seconds = '00', fraction] = CLOCK.exec(written) ?? []
  const word = toWord(written.replace(/(?<=\d)h(?=\d)/, ''))
  const half = [
    ['am', 'a'],
    ['pm', 'p'],
  ].findIndex((english, index) => [...english, halves[index]].includes(word))
  if (
    !hours ||
    (word && half < 0) ||
    Number(hours) > (word ? 12 : 23) ||
    Number(minutes) > 59 ||
    Number(seconds) > 59
  )
    return undefined
  return `${String(word ? (Number(hours) % 12) + half * 12 : hours).padStart(2, '0')}:${minutes}:${seconds}${fraction ? `.${fraction}` : ''}`
}

/** The instant that clocks in a zone show as this date and time. The fraction stays out of the arithmetic, which would cut microseconds. */
export function toInstant(date: string, time: string, timeZone: string): string {
  return `${toZoned(parseDateTime(`${date}T${time.slice(0, 8)}`), timeZone)
    .toAbsoluteString()
    .slice(0, 19)}${time.slice(8)}Z`
}

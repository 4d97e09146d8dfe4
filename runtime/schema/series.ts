const TOKEN = /\{([^{}]*)\}/g
const COUNTER = /^#+$/

/** Where each part stands in an ISO date. */
const DATE_TOKENS = new Map<string, [start: number, end: number]>([
  ['YYYY', [0, 4]],
  ['YY', [2, 4]],
  ['MM', [5, 7]],
  ['DD', [8, 10]],
])

/** A series on one day: the text around its counter, and the counter's minimum number of digits. */
export interface SeriesRun {
  prefix: string
  suffix: string
  width: number
}

/** What is wrong with a series pattern, if anything. */
export function findSeriesFault(pattern: string): string | undefined {
  const tokens = [...pattern.matchAll(TOKEN)].map((match) => match[1]!)
  const unknown = tokens.find((token) => !COUNTER.test(token) && !DATE_TOKENS.has(token))
  if (unknown !== undefined)
    return `{${unknown}} is not part of a series. Use {YYYY}, {YY}, {MM}, {DD} and a counter such as {#####}.`
  if (tokens.filter((token) => COUNTER.test(token)).length !== 1)
    return 'A series needs exactly one counter, as in "SO-{YYYY}-{#####}".'
  return undefined
}

/** @param isoDate the day, in UTC, that fills the date parts */
export function seriesRunOn(pattern: string, isoDate: string): SeriesRun {
  const dated = pattern.replace(TOKEN, (whole, token: string) => {
    const range = DATE_TOKENS.get(token)
    return range ? isoDate.slice(...range) : whole
  })
  const [prefix = '', counter = '', suffix = ''] = dated.split(/\{(#+)\}/)
  return { prefix, suffix, width: counter.length }
}

export function formatSeries({ prefix, suffix, width }: SeriesRun, number: bigint): string {
  return prefix + String(number).padStart(width, '0') + suffix
}

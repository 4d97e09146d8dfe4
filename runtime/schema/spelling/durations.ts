const AMOUNT = String.raw`(-?\d+(?:\.\d+)?)`

const ISO_DURATION = new RegExp(
  `^P(?:${AMOUNT}Y)?(?:${AMOUNT}M)?(?:${AMOUNT}D)?(?:T(?:${AMOUNT}H)?(?:${AMOUNT}M)?(?:${AMOUNT}S)?)?$`,
)
/** The unit to show for each group of `ISO_DURATION`. */
const SHOWN_UNITS = ['y', 'mo', 'd', 'h', 'm', 's']

const TYPED_UNITS = ['y', 'mo', 'w', 'd', 'h', 'm(?:in)?', 's']
const TYPED_DURATION = new RegExp(
  `^${TYPED_UNITS.map((unit) => `(?:${AMOUNT}${unit})?`).join('')}$`,
  'i',
)
/** The ISO letter for each group of `TYPED_DURATION`. The first four come before the `T`. */
const ISO_UNITS = ['Y', 'M', 'W', 'D', 'H', 'M', 'S']

const CLOCK = /^(\d+):(\d\d)(?::(\d\d))?$/
const FRACTIONAL_HOURS = /^(\d+\.\d+)h$/i

/** Joins each amount of a match to its unit. An amount that is absent gives empty text. */
function withUnits(match: RegExpExecArray, units: readonly string[]): string[] {
  return match.slice(1).map((amount, index) => (amount ? `${amount}${units[index]}` : ''))
}

/** Shows `PT1H30M` as `1h 30m`. Other text comes back as it is. */
export function formatDuration(value: string): string {
  const match = ISO_DURATION.exec(value)
  const parts = match ? withUnits(match, SHOWN_UNITS).filter(Boolean) : []
  return parts.length > 0 ? parts.join(' ') : value
}

/** The ISO 8601 form of `1h 30m`, `1.5h` or `1:30`. */
export function toIsoDuration(input: string): string | undefined {
  const text = input
    .replace(/\s/g, '')
    .replaceAll(',', '.')
    .replace(CLOCK, (_all, hours, minutes, seconds = '0') => `${hours}h${minutes}m${seconds}s`)
    .replace(FRACTIONAL_HOURS, (_all, hours) => `${Math.round(hours * 3600)}s`)
  const match = TYPED_DURATION.exec(text)
  if (!match) return undefined

  const parts = withUnits(match, ISO_UNITS)
  const datePart = parts.slice(0, 4).join('')
  const timePart = parts.slice(4).join('')
  return timePart ? `P${datePart}T${timePart}` : `P${datePart}`
}

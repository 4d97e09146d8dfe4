const UNITS = ['y', 'mo', 'd', 'h', 'm', 's']
const AMOUNT = String.raw`(-?\d+(?:\.\d+)?)`
const ISO = new RegExp(
  `^P(?:${AMOUNT}Y)?(?:${AMOUNT}M)?(?:${AMOUNT}D)?(?:T(?:${AMOUNT}H)?(?:${AMOUNT}M)?(?:${AMOUNT}S)?)?$`,
)
const WRITTEN = new RegExp(
  `^${['y', 'mo', 'w', 'd', 'h', 'm(?:in)?', 's'].map((unit) => `(?:${AMOUNT}${unit})?`).join('')}$`,
  'i',
)

/** `PT1H30M` as `1h 30m`. */
export function formatDuration(value: string): string {
  return (
    ISO.exec(value)
      ?.slice(1)
      .flatMap((amount, index) => (amount ? [amount + UNITS[index]] : []))
      .join(' ') || value
  )
}

/** Takes `1h 30m`, `1.5h` and `1:30`. */
export function parseDuration(typed: string): string | undefined {
  const text = typed
    .replace(/\s/g, '')
    .replaceAll(',', '.')
    .replace(
      /^(\d+):(\d\d)(?::(\d\d))?$/,
      (_clock, hours, minutes, seconds = '0') => `${hours}h${minutes}m${seconds}s`,
    )
    .replace(/^(\d+\.\d+)h$/i, (_all, hours) => `${Math.round(hours * 3600)}s`)
  const amounts = WRITTEN.exec(text)
    ?.slice(1)
    .map((amount, index) => (amount ? amount + 'YMWDHMS'[index] : ''))
  return (
    amounts && `P${amounts.slice(0, 4).join('')}T${amounts.slice(4).join('')}`.replace(/T$/, '')
  )
}

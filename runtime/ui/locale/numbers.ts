import { readingsOfNumber } from '../../schema/spelling/numbers.ts'

const MOST_PLACES = 100

/** Writes and reads numbers as a locale spells them. They stay text throughout, so no digit is lost. */
export class Numbers {
  readonly #locale: string | undefined
  readonly #formats = new Map<string, Intl.NumberFormat>()

  constructor(locale: string | undefined) {
    this.#locale = locale
  }

  /** Shows every digit that the value has. */
  format(
    value: string | number,
    options: Pick<Intl.NumberFormatOptions, 'currency' | 'useGrouping'> = {},
  ): string {
    const [plain, fraction = ''] = /^-?\d+(?:\.(\d+))?$/.exec(String(value)) ?? []
    if (!plain || fraction.length > MOST_PLACES) return String(value)
    const style = /^[A-Z]{3}$/i.test(options.currency ?? '')
      ? { style: 'currency' as const, currency: options.currency }
      : {}
    return this.#format({
      ...style,
      useGrouping: options.useGrouping,
      minimumFractionDigits: fraction.length,
      maximumFractionDigits: fraction.length,
    }).format(plain as `${number}`)
  }

  /** The plain form of what was typed or pasted, such as `1234.56` for `1.234,56 €`; undefined if it is no number. */
  parse(typed: string): string | undefined {
    const readings = readingsOfNumber(this.#toLatin(typed))
    const hasDecimalComma = this.#format({})
      .formatToParts(0.5)
      .some(({ type, value }) => type === 'decimal' && value === ',')
    return readings[hasDecimalComma ? ',' : '.'] ?? readings['.'] ?? readings[',']
  }

  #toLatin(text: string): string {
    const digits = [...this.#format({ useGrouping: false }).format(9876543210)].reverse()
    const marks: Record<string, string> = { '٫': '.', '٬': '' }
    return [...text.normalize('NFKC')]
      .map((letter) =>
        digits.includes(letter) ? digits.indexOf(letter) : (marks[letter] ?? letter),
      )
      .join('')
  }

  #format(options: Intl.NumberFormatOptions): Intl.NumberFormat {
    const key = JSON.stringify(options)
    if (!this.#formats.has(key))
      this.#formats.set(key, new Intl.NumberFormat(this.#locale, options))
    return this.#formats.get(key)!
  }
}

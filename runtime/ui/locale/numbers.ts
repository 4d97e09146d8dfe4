import { readingsOfNumber, type DecimalMark } from '../../schema/spelling/numbers.ts'

/** `Intl.NumberFormat` refuses more. */
const MAX_FRACTION_DIGITS = 100
const PLAIN_NUMBER = /^-?\d+(?:\.(\d+))?$/
const CURRENCY_CODE = /^[A-Z]{3}$/i

/** The Arabic decimal mark and thousands separator. */
const LATIN_MARKS: Record<string, string> = { '٫': '.', '٬': '' }

/** Writes and reads numbers as a locale spells them. They stay text, so that no digit is lost. */
export class Numbers {
  readonly #locale: string | undefined
  readonly #formatters = new Map<string, Intl.NumberFormat>()

  constructor(locale: string | undefined) {
    this.#locale = locale
  }

  /** Shows every digit that the value has. What is not a plain number comes back as its text. */
  format(
    value: string | number,
    { currency, useGrouping }: Pick<Intl.NumberFormatOptions, 'currency' | 'useGrouping'> = {},
  ): string {
    const [plain, fraction = ''] = PLAIN_NUMBER.exec(String(value)) ?? []
    if (!plain || fraction.length > MAX_FRACTION_DIGITS) return String(value)

    const options: Intl.NumberFormatOptions = {
      useGrouping,
      minimumFractionDigits: fraction.length,
      maximumFractionDigits: fraction.length,
    }
    if (currency && CURRENCY_CODE.test(currency)) {
      options.style = 'currency'
      options.currency = currency
    }
    return this.#formatter(options).format(plain as `${number}`)
  }

  /**
   * The plain form of what was typed or pasted, such as `1234.56` for `1.234,56 €`, or undefined if
   * it is no number. The locale's decimal mark decides only where the text leaves a doubt.
   */
  parse(typed: string): string | undefined {
    const readings = readingsOfNumber(this.#toLatin(typed))
    return readings[this.#decimalMark()] ?? readings['.'] ?? readings[',']
  }

  #decimalMark(): DecimalMark {
    const parts = this.#formatter({}).formatToParts(0.5)
    const hasComma = parts.some(({ type, value }) => type === 'decimal' && value === ',')
    return hasComma ? ',' : '.'
  }

  /** Replaces the locale's own digits and marks. */
  #toLatin(text: string): string {
    const descendingDigits = this.#formatter({ useGrouping: false }).format(9876543210)
    const digits = [...descendingDigits].reverse()
    const characters = [...text.normalize('NFKC')].map((character) => {
      if (digits.includes(character)) return String(digits.indexOf(character))
      return LATIN_MARKS[character] ?? character
    })
    return characters.join('')
  }

  #formatter(options: Intl.NumberFormatOptions): Intl.NumberFormat {
    const cacheKey = JSON.stringify(options)
    let formatter = this.#formatters.get(cacheKey)
    if (!formatter) {
      formatter = new Intl.NumberFormat(this.#locale, options)
      this.#formatters.set(cacheKey, formatter)
    }
    return formatter
  }
}

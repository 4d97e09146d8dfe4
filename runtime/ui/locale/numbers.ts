const MOST_PLACES = 100

/** Whether `mark` splits whole digits into groups, in threes or in the Indian way. */
const isGrouped = (whole: string, mark: string): boolean => /^[1-9]\d{0,2}(?: \d{2,3})* \d{3}$/.test(whole.replaceAll(mark, ' '))

/** Writes and reads numbers as a locale spells them. They stay text throughout, so no digit is lost. */
export class Numbers {
  readonly #locale: string | undefined
  readonly #formats = new Map<string, Intl.NumberFormat>()

  constructor(locale: string | undefined) {
    this.#locale = locale
  }

  /** Shows every digit that the value has. */
  format(value: string | number, options: Pick<Intl.NumberFormatOptions, 'currency' | 'useGrouping'> = {}): string {
    const [plain, fraction = ''] = /^-?\d+(?:\.(\d+))?$/.exec(String(value)) ?? []
    if (!plain || fraction.length > MOST_PLACES) return String(value)
    const style = /^[A-Z]{3}$/i.test(options.currency ?? '') ? { style: 'currency' as const, currency: options.currency } : {}
    return this.#format({ ...style, useGrouping: options.useGrouping, minimumFractionDigits: fraction.length, maximumFractionDigits: fraction.length }).format(plain as `${number}`)
  }

  /** The plain form of what was typed or pasted, such as `1234.56` for `1.234,56 €`; undefined if it is no number. */
  parse(typed: string): string | undefined {
    const text = this.#toLatin(typed).replace(/[\s'’\p{Cf}]/gu, '').replace(/^\((.*)\)$/, '-$1').replace(/[A-Z]{0,2}\p{Sc}|^[A-Z]{3}|[A-Z]{3}$/u, '')
    const [, sign, digits, exponent = ''] = /^([+-]?)([\d.,]+)(e[+-]?\d+)?$/i.exec(text) ?? []
    if (!digits || !/\d/.test(digits)) return undefined
    const last = /[.,](?=\d*$)/.exec(digits)?.[0] ?? '.'
    const other = last === '.' ? ',' : '.'
    // One mark before three digits could be either, and only then does the locale decide.
    const isGroupMark = isGrouped(digits, last) && (digits.split(last).length > 2 || last === this.#partOf('group'))
    const [whole = '', fraction, ...extra] = isGroupMark ? [digits.replaceAll(last, '')] : digits.split(last)
    if (extra.length > 0 || (whole.includes(other) && !isGrouped(whole, other))) return undefined
    return `${sign === '-' ? '-' : ''}${whole.replaceAll(other, '') || '0'}${fraction ? `.${fraction}` : ''}${exponent}`
  }

  #toLatin(text: string): string {
    const digits = [...this.#format({ useGrouping: false }).format(9876543210)].reverse()
    const marks: Record<string, string> = { '−': '-', '٫': '.', '٬': '' }
    return [...text.normalize('NFKC')].map(letter => digits.includes(letter) ? digits.indexOf(letter) : marks[letter] ?? letter).join('')
  }

  #partOf(type: 'group'): string | undefined {
    return this.#format({}).formatToParts(1234567).find(part => part.type === type)?.value
  }

  #format(options: Intl.NumberFormatOptions): Intl.NumberFormat {
    const key = JSON.stringify(options)
    if (!this.#formats.has(key)) this.#formats.set(key, new Intl.NumberFormat(this.#locale, options))
    return this.#formats.get(key)!
  }
}

import { normalizeText } from '../normalize-text.ts'

export type DecimalMark = '.' | ','

/** The lookbehind keeps a long run of spaces from being scanned again from each of them. */
const CURRENCY = /(?<!\s)\s*(?:[A-Z]{0,2}\p{Sc}|^[A-Z]{3}(?= )|(?<= )[A-Z]{3}$)\s*/u

/** Whether `mark` splits whole digits into groups, in threes or in the Indian way. */
const isGrouped = (whole: string, mark: string): boolean =>
  /^[1-9]\d{0,2}(?: \d{2,3})* \d{3}$/.test(whole.replaceAll(mark, ' '))

/**
 * The plain form of a number as people write it, such as `-1.234,56 €` or `(12.00)`, for each mark that could be its decimal mark.
 * Both are there and differ only for one mark before three digits, as in `1.234`. Neither is there for what is no number.
 */
export function readingsOfNumber(written: string): Partial<Record<DecimalMark, string>> {
  const text = normalizeText(written, 'NFKC')
    .replace(/(?<=\d)[\s'’](?=\d{3}(?!\d))|\p{Cf}/gu, '')
    .replace('−', '-')
    .trim()
    .replace(/^\((.*)\)$/, '-$1')
    .replace(CURRENCY, '')
    .replace(/^([\d.,]+)-$/, '-$1')
  const [, sign, digits = '', exponent = ''] = /^([+-]?)([\d.,]+)(e[+-]?\d+)?$/i.exec(text) ?? []
  const readingBy = (decimal: DecimalMark, group: DecimalMark): string | undefined => {
    const [whole = '', fraction, ...extra] = digits.split(decimal)
    const isSound =
      /\d/.test(digits) &&
      extra.length === 0 &&
      !fraction?.includes(group) &&
      (!whole.includes(group) || (isGrouped(whole, group) && !exponent))
    return isSound
      ? `${sign === '-' ? '-' : ''}${whole.replaceAll(group, '') || '0'}${fraction ? `.${fraction}` : ''}${exponent}`
      : undefined
  }
  return { '.': readingBy('.', ','), ',': readingBy(',', '.') }
}

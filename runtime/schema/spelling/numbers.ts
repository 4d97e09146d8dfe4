import { normalizeText } from '../normalize-text.ts'

export type DecimalMark = '.' | ','

/**
 * A currency's symbol or code, with the spaces around it. The lookbehind keeps a long run of spaces
 * from being scanned again from each of them.
 */
const CURRENCY = /(?<!\s)\s*(?:[A-Z]{0,2}\p{Sc}|^[A-Z]{3}(?= )|(?<= )[A-Z]{3}$)\s*/u
/** A space or an apostrophe between thousands, or an invisible mark such as that of direction. */
const IGNORED_MARKS = /(?<=\d)[\s'’](?=\d{3}(?!\d))|\p{Cf}/gu
const MINUS_AS_BRACKETS = /^\((.*)\)$/
const TRAILING_MINUS = /^([\d.,]+)-$/
const NUMBER = /^([+-]?)([\d.,]+)(e[+-]?\d+)?$/i

interface NumberParts {
  isNegative: boolean
  /** The digits, with any points and commas among them. */
  digits: string
  exponent: string
}

function splitNumber(input: string): NumberParts {
  const text = normalizeText(input, 'NFKC')
    .replace(IGNORED_MARKS, '')
    .replace('−', '-')
    .trim()
    .replace(MINUS_AS_BRACKETS, '-$1')
    .replace(CURRENCY, '')
    .replace(TRAILING_MINUS, '-$1')
  const [, sign, digits = '', exponent = ''] = NUMBER.exec(text) ?? []
  return { isNegative: sign === '-', digits, exponent }
}

/** Whether `mark` splits whole digits into groups, in threes or in the Indian way. */
function isGrouped(whole: string, mark: string): boolean {
  return /^[1-9]\d{0,2}(?: \d{2,3})* \d{3}$/.test(whole.replaceAll(mark, ' '))
}

function readWithMark(parts: NumberParts, decimalMark: DecimalMark): string | undefined {
  const { isNegative, digits, exponent } = parts
  if (!/\d/.test(digits)) return undefined

  const groupMark = decimalMark === '.' ? ',' : '.'
  const [whole = '', fraction = '', ...extra] = digits.split(decimalMark)
  if (extra.length > 0 || fraction.includes(groupMark)) return undefined
  if (whole.includes(groupMark) && (exponent || !isGrouped(whole, groupMark))) return undefined

  const sign = isNegative ? '-' : ''
  const plainWhole = whole.replaceAll(groupMark, '') || '0'
  const plainFraction = fraction ? `.${fraction}` : ''
  return `${sign}${plainWhole}${plainFraction}${exponent}`
}

/**
 * The plain form of a number as people write it, such as `-1.234,56 €` or `(12.00)`, for each mark
 * that could be its decimal mark. There are two different readings only if a single mark stands
 * before three digits, as in `1.234`. Text that is no number has none.
 */
export function readingsOfNumber(input: string): Partial<Record<DecimalMark, string>> {
  const parts = splitNumber(input)
  return { '.': readWithMark(parts, '.'), ',': readWithMark(parts, ',') }
}

/** What the XML of a cell means, given its type and its number format. */
import type { Cell, TypedCell } from '../source.ts'
import type { Workbook, XmlAttributes } from './workbook.ts'

export const DAY_MS = 86_400_000
/** Day 0 of a sheet. It is the 30th, since sheets count a 29 February 1900 that never was. */
export const SHEET_EPOCH_MS = Date.UTC(1899, 11, 30)
/** Some workbooks count their days from 1904. */
const DAYS_TO_1904 = 1462
/** The number of 1 March 1900. The days before it are off by one, because of that 29 February. */
const FIRST_TRUE_DAY = 61

/** In a number format: quoted or escaped text, and anything in brackets but an elapsed time. */
const FORMAT_LITERALS = /"[^"]*"|\\.|\[(?![hms]+\])[^\]]*\]/gi

/**
 * A sheet keeps 15 digits, and any that follow, as in 1.1000000000000001, are noise. A whole number
 * is left as it was written.
 */
function withoutNoise(input: string): string {
  if (/^-?\d+$/.test(input)) return input
  const rounded = Number(input).toPrecision(15)
  return String(Number(rounded))
}

/** Adds the zeros that a format such as `00000` or `0.00` shows before and after a number. */
function padAsFormatted(value: string, pattern: string): string {
  if (value.includes('e') || pattern.includes('%')) return value
  const width = /^0+$/.test(pattern) ? pattern.length : 0
  const decimalPlaces = /\.(0+)/.exec(pattern)?.[1]?.length ?? 0
  const [whole = '', fraction = ''] = value.split('.')
  const paddedWhole = value.startsWith('-') ? whole : whole.padStart(width, '0')
  const paddedFraction = fraction.padEnd(decimalPlaces, '0')
  return paddedFraction ? `${paddedWhole}.${paddedFraction}` : paddedWhole
}

function daysSinceEpoch(serial: number, is1904: boolean): number {
  if (is1904) return serial + DAYS_TO_1904
  const isBeforeMarch1900 = serial >= 1 && serial < FIRST_TRUE_DAY
  return isBeforeMarch1900 ? serial + 1 : serial
}

/** The date and time that a number stands for, in ISO form with no zone, or else the number. */
function toMoment(input: string, is1904: boolean): string {
  const days = daysSinceEpoch(Number(input), is1904)
  const date = new Date(SHEET_EPOCH_MS + Math.round(days * DAY_MS))
  if (Number.isNaN(date.getTime())) return input
  return date.toISOString().slice(0, -1)
}

function toNumberCell(input: string, format: string, is1904: boolean): TypedCell {
  const value = withoutNoise(input)
  const pattern = format.replace(FORMAT_LITERALS, '')
  return {
    value,
    shown: padAsFormatted(value, pattern),
    isMoment: /[dmyhs]/i.test(pattern.replace(/general/i, '')),
    moment: () => toMoment(input, is1904),
  }
}

function toEmptyCell(type: string | undefined, format: string, hasFormula: boolean): Cell {
  // This is how an export writes empty text. A spreadsheet has no such value of its own.
  if (type === 'inlineStr' && format === '@') return ''
  if (hasFormula && type !== 'str') {
    const fault = 'is a formula with no saved result. Open the workbook and save it again'
    return { value: null, fault }
  }
  return null
}

/** @param content the text of the cell's element, which for a shared text is its index */
export function toCell(
  book: Workbook,
  { t: type, s: style }: XmlAttributes,
  content: string,
  hasFormula: boolean,
): Cell {
  const format = style === undefined ? '' : (book.formats[Number(style)] ?? '')
  if (content === '') return toEmptyCell(type, format, hasFormula)
  switch (type) {
    case undefined:
    case 'n':
      return toNumberCell(content, format, book.is1904)
    case 's':
      return book.texts[Number(content)] || null
    case 'b':
      return { value: content === '1' }
    case 'e':
      return { value: null, fault: `holds the error ${content}. Correct its formula` }
    default:
      return content
  }
}

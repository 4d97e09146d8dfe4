import { expected, type FieldType } from './field-type.ts'
import { INTEGER_COLUMNS } from './number.ts'

const ACCEPTED_INPUTS = new Map<unknown, boolean>([
  [true, true],
  [1, true],
  ['1', true],
  ['true', true],
  [false, false],
  [0, false],
  ['0', false],
  ['false', false],
])

export const Check: FieldType = {
  kind: 'boolean',
  typescript: () => 'boolean',
  parse: (value) => ACCEPTED_INPUTS.get(value) ?? expected('true or false', value),
  blankValue: false,

  column: () => 'boolean',
  toWire: (column, columnType) =>
    INTEGER_COLUMNS.includes(columnType) ? `(${column} <> 0)` : column,
  toSqlText: (value: boolean, columnType) =>
    String(INTEGER_COLUMNS.includes(columnType) ? Number(value) : value),
  nativeColumns: ['boolean'],
  compatibleColumns: INTEGER_COLUMNS,

  component: 'ACheckbox',
  readInput(text, { words }) {
    const word = text.toLowerCase()
    if ([words.yes.toLowerCase(), 'true', 'x'].includes(word)) return true
    if ([words.no.toLowerCase(), 'false'].includes(word)) return false
    return undefined
  },
  listOperators: ['equals'],
  cellWidth: 90,
  chartRank: 3,

  readCell: (text, parsers) => parsers.boolean(text) ?? text,
  readSheetNumber: (cell) => cell.value,
}

import { isExactNumber } from '../json.ts'
import { showList } from '../wording.ts'
import { expected, InvalidValue, settingsOf, type FieldType, type ValueSpec } from './field-type.ts'
import { OPERATORS_FOR } from './list-operators.ts'

const UUID = /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/i

export function assertStorableText(text: string): void {
  if (text.includes('\0')) {
    throw new InvalidValue('must not contain the NUL character, which PostgreSQL cannot store')
  }
  if (!text.isWellFormed()) {
    throw new InvalidValue('must be valid Unicode; it holds half of a surrogate pair')
  }
}

function parseText(value: unknown): string {
  if (isExactNumber(value)) return value.rawJSON
  if (typeof value === 'number' && Number.isFinite(value)) return String(value)
  if (typeof value !== 'string') expected('text', value)
  assertStorableText(value)
  return value
}

/** What the types of text share. A new one can start from it. */
export const TEXT_BASE: FieldType = {
  kind: 'text',
  typescript: () => 'string',
  parse: parseText,
  takesBounds: true,

  column: () => 'text',
  toWire(column, columnType) {
    if (columnType === 'text') return column
    // A cast to text would give a single address the mask /32.
    if (columnType === 'inet') return `abbrev(${column})`
    return `${column}::text`
  },

  component: 'ATextInput',
  listOperators: OPERATORS_FOR.text,
}

export const Data: FieldType = {
  ...TEXT_BASE,
  parse(value, spec) {
    const text = parseText(value)
    if (!settingsOf(spec).uuid) return text
    return UUID.test(text) ? text.toLowerCase() : expected('a UUID', value)
  },
  keepsEmptyText: true,
  generatedKey: 'uuid',
  isFreeText: true,

  column: (spec) => (settingsOf(spec).uuid ? 'uuid' : 'text'),
  nativeColumns: ['uuid'],
  nativeOptions: () => ({ uuid: true }),
  imposedOptions(column, spec) {
    if (column.type === 'uuid') return { uuid: true }
    return settingsOf(spec).uuid ? { uuid: false } : {}
  },

  chartRank: 6,
}

export const Text: FieldType = {
  ...TEXT_BASE,
  keepsEmptyText: true,
  isFreeText: true,
  isLong: true,

  listOperandType: 'Data',
  cellWidth: 240,
}

export const Code: FieldType = {
  ...TEXT_BASE,
  keepsEmptyText: true,
  isLong: true,

  component: 'ACodeEditor',
  listOperandType: 'Data',
}

/** The choices of a Select, given as a list or as lines of text. With none, any text is allowed. */
export function choicesOf({ options }: ValueSpec): string[] {
  if (Array.isArray(options)) return options.filter(Boolean)
  if (typeof options !== 'string') return []
  return options
    .split(/\r?\n/)
    .map((line) => line.trim())
    .filter(Boolean)
}

/** The choice that is exactly this text, or else one that differs only in case or outer spaces. */
function findChoice(spec: ValueSpec, text: string): string | undefined {
  const choices = choicesOf(spec)
  if (choices.includes(text)) return text
  const lowered = text.trim().toLowerCase()
  return choices.find((choice) => choice.toLowerCase() === lowered)
}

export const Select: FieldType = {
  ...TEXT_BASE,
  typescript(spec) {
    const literals = choicesOf(spec).map((choice) => JSON.stringify(choice))
    return literals.length > 0 ? literals.join(' | ') : 'string'
  },
  parse(value, spec) {
    const text = parseText(value)
    const choices = choicesOf(spec)
    const isAllowed = choices.length === 0 || choices.includes(text)
    return isAllowed ? text : expected(`one of ${showList(choices)}`, value)
  },
  hasChoices: true,

  component: 'ADropdown',
  readInput: (text, _locale, spec) => findChoice(spec, text),
  listOperators: OPERATORS_FOR.choice,
  cellWidth: 130,
  chartRank: 1,

  readCell: (text, _parsers, spec) => findChoice(spec, text) ?? text,
}

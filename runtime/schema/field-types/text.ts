import { isExactNumber } from '../json.ts'
import { showList } from '../wording.ts'
import { expected, InvalidValue, settingsOf, type FieldType, type ValueSpec } from './field-type.ts'

const UUID = /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/i

export function checkStorableText(text: string): string {
  if (text.includes('\0'))
    throw new InvalidValue('must not contain the NUL character, which PostgreSQL cannot store')
  if (!text.isWellFormed())
    throw new InvalidValue('must be valid Unicode; it holds half of a surrogate pair')
  return text
}

function parseText(value: unknown): string {
  if (isExactNumber(value)) return value.rawJSON
  if (typeof value === 'number' && Number.isFinite(value)) return String(value)
  return typeof value === 'string' ? checkStorableText(value) : expected('text', value)
}

/** The choices of a Select, given as a list or as lines of text. With none, any text is allowed. */
export function choicesOf({ options }: ValueSpec): string[] {
  if (typeof options === 'string')
    return options
      .split(/\r?\n/)
      .map((line) => line.trim())
      .filter(Boolean)
  return Array.isArray(options) ? options.filter(Boolean) : []
}

export const Text: FieldType = {
  component: 'ATextInput',
  kind: 'text',
  column: () => 'text',
  typescript: () => 'string',
  parse: parseText,
  // A cast would give a single address the mask /32.
  toWire: (column, columnType) =>
    columnType === 'text'
      ? column
      : columnType === 'inet'
        ? `abbrev(${column})`
        : `${column}::text`,
}

export const Data: FieldType = {
  ...Text,
  column: (spec) => (settingsOf(spec).uuid ? 'uuid' : 'text'),
  parse(value, spec) {
    const text = parseText(value)
    if (!settingsOf(spec).uuid) return text
    return UUID.test(text) ? text.toLowerCase() : expected('a UUID', value)
  },
}

export const Code: FieldType = { ...Text, component: 'ACodeEditor' }

export const Select: FieldType = {
  ...Text,
  component: 'ADropdown',
  typescript: (spec) =>
    choicesOf(spec)
      .map((choice) => JSON.stringify(choice))
      .join(' | ') || 'string',
  parse(value, spec) {
    const text = parseText(value)
    const choices = choicesOf(spec)
    return choices.length === 0 || choices.includes(text)
      ? text
      : expected(`one of ${showList(choices)}`, value)
  },
}

import { isObject } from '../json.ts'
import { tryJson } from '../spelling/json.ts'
import { expected, InvalidValue, type FieldType } from './field-type.ts'
import { OPERATORS_FOR } from './list-operators.ts'
import { assertStorableText } from './text.ts'

const MAX_JSON_DEPTH = 100

export const JSON_COLUMNS: readonly string[] = ['json', 'jsonb']

export function assertStorableJson(value: unknown, depth = 0): void {
  if (depth > MAX_JSON_DEPTH) {
    throw new InvalidValue(`must not nest more than ${MAX_JSON_DEPTH} levels deep`)
  }
  if (typeof value === 'string') {
    assertStorableText(value)
  } else if (typeof value === 'number' && !Number.isFinite(value)) {
    expected('JSON, with finite numbers', value)
  } else if (Array.isArray(value)) {
    value.forEach((item) => assertStorableJson(item, depth + 1))
  } else if (isObject(value)) {
    for (const [key, item] of Object.entries(value)) {
      assertStorableJson(key, depth + 1)
      assertStorableJson(item, depth + 1)
    }
  }
}

/** What the types that are stored as `jsonb` share. A new one can start from it. */
export const JSON_BASE: FieldType = {
  kind: 'structure',
  typescript: () => 'unknown',
  parse(value) {
    assertStorableJson(value)
    return value
  },

  column: () => 'jsonb',
  toWire: (column) => column,
  toSqlText: (value) => JSON.stringify(value),
  compatibleColumns: JSON_COLUMNS,

  refusesGrouping: true,

  component: 'ACodeEditor',
  listOperators: OPERATORS_FOR.opaque,

  readCell: (text, parsers) => parsers.json(text),
}

export const Json: FieldType = {
  ...JSON_BASE,
  keepsEmptyText: true,
  holdsAnyJson: true,
  isLong: true,

  nativeColumns: JSON_COLUMNS,

  containment: {
    item: { fieldtype: 'JSON' },
    toSql: (column, part) => `${column}::jsonb @> ${part}`,
  },

  readInput: tryJson,

  readSheetNumber: (cell, parsers) => parsers.json(String(cell.value)),
}

import { isObject } from '../json.ts'
import { expected, InvalidValue, type FieldType } from './field-type.ts'
import { checkStorableText } from './text.ts'

const DEEPEST_JSON = 100

function checkStorableJson(value: unknown, depth = 0): void {
  if (depth > DEEPEST_JSON)
    throw new InvalidValue(`must not nest more than ${DEEPEST_JSON} levels deep`)
  if (typeof value === 'string') checkStorableText(value)
  else if (typeof value === 'number' && !Number.isFinite(value))
    expected('JSON, with finite numbers', value)
  else if (Array.isArray(value)) value.forEach((item) => checkStorableJson(item, depth + 1))
  else if (isObject(value))
    Object.entries(value)
      .flat()
      .forEach((item) => checkStorableJson(item, depth + 1))
}

export const Json: FieldType = {
  component: 'ACodeEditor',
  kind: 'structure',
  column: () => 'jsonb',
  typescript: () => 'unknown',
  parse(value) {
    checkStorableJson(value)
    return value
  },
  toWire: (column) => column,
  toSqlText: (value) => JSON.stringify(value),
}

/** A path on this site or a web address: never `javascript:` or `data:`, since pages link to it. */
const SAFE_URL = /^(?:https?:\/\/|\/(?![/\\]))\S*$/i

export const Attach: FieldType = {
  ...Json,
  component: 'AFileAttach',
  typescript: () => '{ id: string, name: string, size: number, type: string, url: string }',
  parse(value) {
    const { id, name, size, type, url } = isObject(value) ? value : ({} as Record<string, unknown>)
    const isFile =
      [id, name, type, url].every((part) => typeof part === 'string') &&
      Number.isSafeInteger(size) &&
      (size as number) >= 0
    if (!isFile) expected('a file: { id, name, size, type, url }', value)
    if (!SAFE_URL.test(url as string)) expected('a file whose url starts with / or https://', url)
    const file = { id, name, size, type, url }
    checkStorableJson(file)
    return file
  },
}

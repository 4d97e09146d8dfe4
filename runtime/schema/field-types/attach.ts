import type { Attachment } from '../api.ts'
import { isObject, parseJson } from '../json.ts'
import { expected, type FieldType } from './field-type.ts'
import { assertStorableJson, JSON_BASE } from './json.ts'

/** A path on this site or a web address. Pages link to it, so `javascript:` and `data:` are out. */
const SAFE_URL = /^(?:https?:\/\/|\/(?![/\\]))\S*$/i

function isAttachment(value: unknown): value is Attachment {
  if (!isObject(value)) return false
  const { id, name, size, type, url } = value
  const hasTexts = [id, name, type, url].every((part) => typeof part === 'string')
  const hasSize = typeof size === 'number' && Number.isSafeInteger(size) && size >= 0
  return hasTexts && hasSize
}

function parseAttachment(value: unknown): Attachment {
  if (!isAttachment(value)) expected('a file: { id, name, size, type, url }', value)
  const { id, name, size, type, url } = value
  if (!SAFE_URL.test(url)) expected('a file whose url starts with / or https://', url)
  const file = { id, name, size, type, url }
  assertStorableJson(file)
  return file
}

export const Attach: FieldType = {
  ...JSON_BASE,
  typescript: () => '{ id: string, name: string, size: number, type: string, url: string }',
  parse: parseAttachment,
  holdsFiles: true,

  convertFrom: (oldType, text) =>
    oldType.holdsAnyJson && text.startsWith('{') ? parseJson(text) : text,

  component: 'AFileAttach',
  formatObject: (file) => String(file.name),
}

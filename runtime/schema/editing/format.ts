import { isObject } from '../json.ts'

const WIDTH = 120

export function formatInline(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(formatInline).join(', ')}]`
  if (!isObject(value)) return JSON.stringify(value)
  const entries = Object.entries(value).map(
    ([key, inner]) => `${JSON.stringify(key)}: ${formatInline(inner)}`,
  )
  return entries.length > 0 ? `{ ${entries.join(', ')} }` : '{}'
}

/** @param isEntry it is one field, link or rule, which stays on one line however long */
function block(value: unknown, indent: string, isEntry: boolean): string {
  const line = formatInline(value)
  const children = typeof value === 'object' && value !== null ? Object.entries(value) : []
  if (
    isEntry ||
    !children.some(([, inner]) => typeof inner === 'object') ||
    (indent.length > 2 && indent.length + line.length < WIDTH)
  )
    return line
  const lines = children.map(
    ([key, inner]) =>
      `${indent}  ${Array.isArray(value) ? '' : `${JSON.stringify(key)}: `}${block(inner, `${indent}  `, isObject(inner) && ['fieldname', 'target', 'role'].some((name) => name in inner))}`,
  )
  return Array.isArray(value)
    ? `[\n${lines.join(',\n')}\n${indent}]`
    : `{\n${lines.join(',\n')}\n${indent}}`
}

/** A list or a map with a line for each of its entries. */
export const formatBlock = (value: unknown): string => block(value, '', false)

/** As a person would write it: one field to a line. */
export const formatDoctype = (doctype: object): string => `${formatBlock(doctype)}\n`

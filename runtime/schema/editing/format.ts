import { isObject } from '../json.ts'

const MAX_LINE_LENGTH = 120
const INDENT = '  '

/** An object with one of these keys is a field, a link or a rule. */
const ENTRY_KEYS = ['fieldname', 'target', 'role']

export function formatInline(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(formatInline).join(', ')}]`
  if (!isObject(value)) return JSON.stringify(value)
  const entries = Object.entries(value).map(
    ([key, inner]) => `${JSON.stringify(key)}: ${formatInline(inner)}`,
  )
  return entries.length > 0 ? `{ ${entries.join(', ')} }` : '{}'
}

/** A field, a link or a rule stays on one line, however long that is. */
function isEntry(value: unknown): boolean {
  return isObject(value) && ENTRY_KEYS.some((key) => key in value)
}

function formatIndented(value: unknown, indent: string): string {
  const inline = formatInline(value)
  const children = typeof value === 'object' && value !== null ? Object.entries(value) : []
  const isFlat = !children.some(([, child]) => typeof child === 'object')
  const isDeep = indent.length > INDENT.length
  const fitsOnLine = indent.length + inline.length < MAX_LINE_LENGTH
  if (isFlat || (isDeep && fitsOnLine)) return inline

  const childIndent = indent + INDENT
  const lines = children.map(([key, child]) => {
    const label = Array.isArray(value) ? '' : `${JSON.stringify(key)}: `
    const text = isEntry(child) ? formatInline(child) : formatIndented(child, childIndent)
    return childIndent + label + text
  })
  const body = `\n${lines.join(',\n')}\n${indent}`
  return Array.isArray(value) ? `[${body}]` : `{${body}}`
}

/** Formats a list or a map with a line for each of its entries. */
export const formatBlock = (value: unknown): string => formatIndented(value, '')

/** Formats a doctype file as a person would write it, with one field to a line. */
export const formatDoctype = (doctype: object): string => `${formatBlock(doctype)}\n`

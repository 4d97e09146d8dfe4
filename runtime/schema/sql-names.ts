import { camelToSnake } from './naming.ts'

const MAX_IDENTIFIER_BYTES = 63
const SYSTEM_COLUMNS = new Set(['tableoid', 'xmin', 'cmin', 'xmax', 'cmax', 'ctid'])
const utf8 = new TextEncoder()

/** 32-bit FNV-1a. Stored tables are named with it, so it can never change. */
export function shortHash(text: string): string {
  let hash = 0x811c9dc5
  for (const byte of utf8.encode(text)) hash = Math.imul(hash ^ byte, 0x01000193)
  return (hash >>> 0).toString(16).padStart(8, '0')
}

/** Postgres cuts long names silently, which can make two of them equal. A hash keeps them apart. */
export function fitIdentifier(name: string): string {
  if (utf8.encode(name).length <= MAX_IDENTIFIER_BYTES) return name
  const suffix = `_${shortHash(name)}`
  let kept = ''
  for (const character of name) {
    if (utf8.encode(kept + character + suffix).length > MAX_IDENTIFIER_BYTES) break
    kept += character
  }
  return kept + suffix
}

export function defaultTableName(doctypeName: string): string {
  return fitIdentifier(camelToSnake(doctypeName) || doctypeName)
}

export function defaultColumnName(fieldname: string): string {
  const name = defaultTableName(fieldname)
  return SYSTEM_COLUMNS.has(name) ? `${name}_` : name
}

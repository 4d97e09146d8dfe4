/**
 * Turns a record's id into a segment of a URL's path, and back. An id that a URL cannot hold as it
 * is gets a tilde in front, and its `%`, `?` and `~` become a tilde and two hexadecimal digits.
 */

/**
 * These ids need the tilde:
 * - `new`, which is the URL of the empty form;
 * - the empty id, `.` and `..`, which browsers resolve away;
 * - any that starts with a tilde itself;
 * - any with `%` or `?`, which do not survive h3's decoding of the path and Nuxt's encoding of it.
 */
const NEEDS_ESCAPING = /^(?:new|\.{0,2}|~.*|.*[%?].*)$/is

export function escapeRecordId(id: string): string {
  if (!NEEDS_ESCAPING.test(id)) return id
  const escaped = id.replace(/[%?~]/g, (character) => `~${character.charCodeAt(0).toString(16)}`)
  return `~${escaped}`
}

export function unescapeRecordId(param: string): string {
  if (!param.startsWith('~')) return param
  const escaped = param.slice(1)
  return escaped.replace(/~(25|3f|7e)/g, (_match, hex: string) =>
    String.fromCharCode(Number.parseInt(hex, 16)),
  )
}

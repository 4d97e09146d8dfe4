import { StonecropError } from '../../schema/errors.ts'
import { enforceLimit, type Limits } from '../limits.ts'

/** Code that walks JSON calls itself for each level. */
const MAX_JSON_DEPTH = 1500

/** Each walk over the keys of a larger object takes long enough for other requests to feel it. */
const MAX_OBJECT_KEYS = 100_000

const QUOTE = 0x22
const BACKSLASH = 0x5c
const COMMA = 0x2c
const COLON = 0x3a
const OPEN_BRACKET = 0x5b
const CLOSE_BRACKET = 0x5d
const OPEN_BRACE = 0x7b
const CLOSE_BRACE = 0x7d

/**
 * Throws `LIMIT` for JSON with too many values, keys or levels. One pass over the text costs a
 * small part of what parsing it would.
 */
export function checkJsonSize(text: string, limits: Limits): void {
  // A value, and a level, each take two characters at least.
  if (text.length <= 2 * Math.min(limits.bodyValues, MAX_JSON_DEPTH)) return
  let values = 1
  /** The keys so far of each object or list that is open. */
  const keyCounts: number[] = []
  let isInString = false
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index)
    if (isInString) {
      if (code === BACKSLASH) index++
      else if (code === QUOTE) isInString = false
    } else if (code === QUOTE) {
      isInString = true
    } else if (code === COMMA) {
      values++
    } else if (code === COLON) {
      const keyCount = (keyCounts.pop() ?? 0) + 1
      if (keyCount > MAX_OBJECT_KEYS)
        throw new StonecropError(
          'LIMIT',
          `An object in the JSON of this request has more than ${MAX_OBJECT_KEYS} keys.`,
        )
      keyCounts.push(keyCount)
    } else if (code === OPEN_BRACKET || code === OPEN_BRACE) {
      values++
      keyCounts.push(0)
      if (keyCounts.length > MAX_JSON_DEPTH)
        throw new StonecropError(
          'LIMIT',
          `The JSON of this request is nested more than ${MAX_JSON_DEPTH} levels deep.`,
        )
    } else if (code === CLOSE_BRACKET || code === CLOSE_BRACE) {
      keyCounts.pop()
    }
  }
  enforceLimit(limits, 'bodyValues', values, 'The number of values in this request')
}

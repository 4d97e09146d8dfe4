import { parseJson } from '../json.ts'

/** The value of some text, or undefined if the text is not JSON. */
export function tryJson(text: string): unknown {
  try {
    return parseJson(text)
  } catch {
    return undefined
  }
}

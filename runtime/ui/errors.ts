import type { FieldErrors } from '../schema/errors.ts'

/** The errors below a path, with that path taken off. Undefined if there are none, so that rows without errors do not render again. */
export function errorsBelow(errors: FieldErrors | undefined, path: string | number): FieldErrors | undefined {
  const prefix = `${path}.`
  const entries = Object.entries(errors ?? {}).flatMap(([key, message]) => key.startsWith(prefix) ? [[key.slice(prefix.length), message]] : [])
  return entries.length > 0 ? Object.fromEntries(entries) : undefined
}

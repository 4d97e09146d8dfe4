import { isSameJson, own, type JsonObject } from '../schema/json.ts'
import type { OperationLog } from './operation-log.ts'

/** A list counts as changed whenever it is another array, without a comparison of its rows. */
function hasChanged(before: unknown, after: unknown): boolean {
  if (after === before) return false
  return Array.isArray(after) || !isSameJson(after, before)
}

/**
 * Writes the fields of `next` that differ from `current`. Several fields become one batch in the
 * log. A single field is not batched, so that the log can merge it with earlier typing.
 */
export function setFields(
  log: OperationLog,
  write: (name: string, value: unknown) => void,
  current: JsonObject,
  next: JsonObject,
): void {
  const changed = Object.entries(next).filter(([name, value]) =>
    hasChanged(own(current, name), value),
  )
  function writeAll(): void {
    for (const [name, value] of changed) write(name, value)
  }
  if (changed.length > 1) log.batch(writeAll)
  else writeAll()
}

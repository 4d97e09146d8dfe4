import { isObject, isSameJson, type JsonObject } from '../schema/json.ts'
import { isContainer, valueAt } from './paths.ts'

export interface Difference {
  keys: string[]
  before: unknown
  after: unknown
}

/**
 * Finds where two values differ, looking only at the paths that match a pattern.
 * A row that has only moved within its list does not count as different.
 *
 * @param pattern the keys of a path, in which `*` matches any key
 */
export function findDifferences(
  pattern: readonly string[],
  before: unknown,
  after: unknown,
): Difference[] {
  if (before === after) return []
  const [key, ...restOfPattern] = pattern
  if (key === undefined) return isSameJson(before, after) ? [] : [{ keys: [], before, after }]

  function differencesBelow(childKey: string, childBefore: unknown): Difference[] {
    const differences = findDifferences(restOfPattern, childBefore, valueAt(after, [childKey]))
    return differences.map((found) => ({ ...found, keys: [childKey, ...found.keys] }))
  }

  if (key !== '*') return differencesBelow(key, valueAt(before, [key]))
  if (!isContainer(after)) return []

  const rowsBefore: (JsonObject | null)[] = Array.isArray(before) ? before : []
  const unchangedRows = new Set(rowsBefore.filter(isObject))
  const hasSameLength = Array.isArray(after) && after.length === rowsBefore.length

  /** A row without an id is matched by its index, unless rows were added or removed. */
  function findRowBefore(row: JsonObject, index: number): unknown {
    if (row._id !== undefined) return rowsBefore.find((candidate) => candidate?._id === row._id)
    return hasSameLength ? rowsBefore[index] : false
  }

  return Object.entries(after).flatMap(([childKey, child]) => {
    const isRow = Array.isArray(after) && isObject(child)
    if (!isRow) return differencesBelow(childKey, valueAt(before, [childKey]))
    if (unchangedRows.has(child)) return []
    return differencesBelow(childKey, findRowBefore(child, Number(childKey)))
  })
}

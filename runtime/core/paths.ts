import { isObject, isSameJson, own } from '../schema/json.ts'

/** Dotted text, or its keys as a list. In dotted text, a backslash keeps a dot inside its key. */
export type HSTPath = string | readonly (string | number)[]

export function toKeys(path: HSTPath): string[] {
  return typeof path === 'string'
    ? (path.match(/(?:\\.|[^.\\])+/gs)?.map((key) => key.replace(/\\(.)/gs, '$1')) ?? [])
    : path.map(String)
}

export const joinKeys = (keys: readonly string[]): string =>
  keys.map((key) => key.replace(/[.\\]/g, '\\$&')).join('.')

/** Whether one path lies within the other. */
export const overlaps = (first: readonly string[], second: readonly string[]): boolean =>
  first.every((key, index) => index >= second.length || key === second[index])

export const isContainer = (value: unknown): value is Record<string, unknown> =>
  isObject(value) || Array.isArray(value)

export const valueAt = (root: unknown, keys: readonly string[]): unknown =>
  keys.reduce((holder, key) => (isContainer(holder) ? own(holder, key) : undefined), root)

export interface Difference {
  keys: string[]
  before: unknown
  after: unknown
}

/** Where two values differ at a pattern, in which `*` is any key. A row that has only moved does not differ. */
export function findDifferences(
  [key, ...rest]: readonly string[],
  before: unknown,
  after: unknown,
): Difference[] {
  if (before === after) return []
  if (key === undefined) return isSameJson(before, after) ? [] : [{ keys: [], before, after }]
  const below = (name: string, earlier: unknown): Difference[] =>
    findDifferences(rest, earlier, valueAt(after, [name])).map((found) => ({
      ...found,
      keys: [name, ...found.keys],
    }))
  if (key !== '*') return below(key, valueAt(before, [key]))
  const rows = Array.isArray(before) ? before : []
  const kept = new Set(rows.filter(isObject))
  const isInPlace = Array.isArray(after) && after.length === rows.length
  return Object.entries(isContainer(after) ? after : {}).flatMap(([name, row]) => {
    if (!Array.isArray(after) || !isObject(row)) return below(name, valueAt(before, [name]))
    return kept.has(row)
      ? []
      : below(
          name,
          row._id === undefined
            ? isInPlace && rows[Number(name)]
            : rows.find((earlier) => earlier?._id === row._id),
        )
  })
}

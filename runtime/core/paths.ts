import { isObject, own } from '../schema/json.ts'

/**
 * A path in the state tree: dotted text, or its keys as a list. In dotted text, a backslash escapes
 * a dot that is part of a key.
 */
export type HSTPath = string | readonly (string | number)[]

export function toKeys(path: HSTPath): string[] {
  if (typeof path !== 'string') return path.map(String)
  const escapedKeys = path.match(/(?:\\.|[^.\\])+/gs) ?? []
  return escapedKeys.map((key) => key.replace(/\\(.)/gs, '$1'))
}

/** The reverse of `toKeys`. */
export const joinKeys = (keys: readonly string[]): string =>
  keys.map((key) => key.replace(/[.\\]/g, '\\$&')).join('.')

/** Whether two paths are equal, or one lies within the other. */
export const overlaps = (first: readonly string[], second: readonly string[]): boolean =>
  first.every((key, index) => index >= second.length || key === second[index])

export const isContainer = (value: unknown): value is Record<string, unknown> =>
  isObject(value) || Array.isArray(value)

export const valueAt = (root: unknown, keys: readonly string[]): unknown =>
  keys.reduce((holder, key) => (isContainer(holder) ? own(holder, key) : undefined), root)

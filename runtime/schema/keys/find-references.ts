import { isObject } from '../json.ts'
import { keysOf } from './table.ts'
import type { PartName, ReferenceKind } from './types.ts'

export type KeyPath = (string | number)[]

/** A value in a doctype file that names fields. */
export interface Reference {
  kind: ReferenceKind
  path: KeyPath
  value: unknown
}

/** The entries of a list or a map. Any other value has none. */
export function entriesOf(value: unknown): [key: string | number, value: unknown][] {
  if (Array.isArray(value)) return [...value.entries()]
  return isObject(value) ? Object.entries(value) : []
}

/** A string, or each string of a list, with its own path. */
export function stringsIn(value: unknown, path: KeyPath = []): { text: string; path: KeyPath }[] {
  if (typeof value === 'string') return [{ text: value, path }]
  if (!Array.isArray(value)) return []
  return value.flatMap((item, index) => stringsIn(item, [...path, index]))
}

/**
 * Finds the values that name fields in one part of a doctype file, and in the parts inside it.
 * DocBuilder also edits files that have errors, so the data may have any shape.
 */
export function findReferences(part: PartName, data: unknown, path: KeyPath = []): Reference[] {
  // An index may be written as just the list of its fields.
  if (part === 'index' && !isObject(data)) return [{ kind: 'indexFields', path, value: data }]
  if (!isObject(data)) return []

  return Object.entries(keysOf(part)).flatMap(([key, naming]): Reference[] => {
    const value = data[key]
    if (value === undefined || naming === 'nothing') return []
    const keyPath = [...path, key]
    if (typeof naming === 'string') return [{ kind: naming, path: keyPath, value }]
    if ('inside' in naming) return findReferences(naming.inside, value, keyPath)
    return entriesOf(value).flatMap(([name, item]) =>
      findReferences(naming.insideEach, item, [...keyPath, name]),
    )
  })
}

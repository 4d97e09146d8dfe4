/**
 * Renames and removes the parts of a doctype file, and mends whatever names them.
 * keys/table.ts says which keys name fields, and how.
 */
import type { JSONPath } from 'jsonc-parser'
import type { DoctypeMeta } from '../definitions/doctype.ts'
import type { FieldMeta } from '../definitions/field.ts'
import { LOGIC_WORDS, QUANTIFIERS } from '../filter-words.ts'
import { isObject, toList, type JsonObject } from '../json.ts'
import { entriesOf, findReferences, stringsIn, type Reference } from '../keys/find-references.ts'
import type { ReferenceKind } from '../keys/types.ts'
import { isRowSelector } from '../naming.ts'
import { STATUS_FIELD } from '../workflow.ts'
import type { JsonText } from './json-text.ts'

/** Gives the new spelling of a dotted path, or the same path if the rename does not touch it. */
type Rename = (path: string) => string

/** A quoted string, or a dotted name that is not called as a function. */
const EXPRESSION_PARTS =
  /"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|(?<![\p{L}\d_$.])[\p{L}_$][\p{L}\d_$.]*(?![\p{L}\d_$.]|\s*\()/gu

/** One term of an order, as its path and its direction. */
const ORDER_TERM = /([^,\s][^,]*?)(?=(?:_ASC|_DESC)?\s*(?:,|$))(_ASC|_DESC)?/g

/** A file may list its fields under `fields` or under `schema`. */
export function fieldsKeyOf(json: JsonText): string {
  const usesSchema = json.get(['fields']) === undefined && json.get(['schema']) !== undefined
  return usesSchema ? 'schema' : 'fields'
}

export function fieldsIn(json: JsonText): FieldMeta[] {
  return toList(json.get<FieldMeta[]>([fieldsKeyOf(json)]))
}

function referencesIn(json: JsonText): Reference[] {
  const fieldsKey = fieldsKeyOf(json)
  const data = { ...json.get<JsonObject>([]), fields: json.get([fieldsKey]) }
  return findReferences('doctype', data).map((reference) => {
    const [key, ...rest] = reference.path
    return key === 'fields' ? { ...reference, path: [fieldsKey, ...rest] } : reference
  })
}

/** Changes the string at each path, or each string of the list there. */
function rewrite(json: JsonText, paths: JSONPath[], change: (text: string) => string): void {
  const strings = paths.flatMap((path) => stringsIn(json.get(path), path))
  for (const { text, path } of strings) json.set(path, change(text))
}

/** Removes a name from each path, whether it stands there alone or in a list. */
function removeName(json: JsonText, paths: JSONPath[], name: string): void {
  const strings = paths.flatMap((path) => stringsIn(json.get(path), path))
  // Start at the end, so that a removal does not shift the items that are still to go.
  for (const { text, path } of strings.toReversed()) {
    if (text === name) json.set(path, undefined)
  }
}

/** The path of one key in each entry of a list or a map. */
function pathsInEach(json: JsonText, path: JSONPath, key: string): JSONPath[] {
  return entriesOf(json.get(path)).map(([name]) => [...path, name, key])
}

function renameInNames(json: JsonText, path: JSONPath, rename: Rename): void {
  rewrite(json, [path], rename)
}

function renameInOrder(json: JsonText, path: JSONPath, rename: Rename): void {
  const renameTerm = (_term: string, name: string, direction = ''): string =>
    rename(name) + direction
  rewrite(json, [path], (order) => order.replace(ORDER_TERM, renameTerm))
}

function renameInExpression(json: JsonText, path: JSONPath, rename: Rename): void {
  rewrite(json, [path], (expression) => expression.replace(EXPRESSION_PARTS, rename))
}

/** @param prefix the links that lead to this part of the filter, each followed by a dot */
function renameInFilter(json: JsonText, path: JSONPath, rename: Rename, prefix = ''): void {
  for (const [key] of entriesOf(json.get(path))) {
    const innerPath = [...path, key]
    if (typeof key === 'number' || LOGIC_WORDS.includes(key) || QUANTIFIERS.includes(key)) {
      renameInFilter(json, innerPath, rename, prefix)
      continue
    }
    renameInFilter(json, innerPath, rename, `${prefix}${key}.`)
    const prefixDepth = prefix.split('.').length - 1
    const renamedPath = rename(prefix + key).split('.')
    const renamed = renamedPath.slice(prefixDepth).join('.')
    if (renamed !== key) json.renameKey(innerPath, renamed)
  }
}

/** Renames in a path that may pick rows, so that `items.qty` is also found in `items.*.qty`. */
function renameAcrossRows(path: string, rename: Rename): string {
  const segments = path.split('.')
  if (rename(path) !== path || !segments.some(isRowSelector)) return rename(path)
  const names = segments.filter((segment) => !isRowSelector(segment))
  const renamed = rename(names.join('.')).split('.')
  for (const [index, segment] of segments.entries()) {
    if (isRowSelector(segment)) renamed.splice(index, 0, segment)
  }
  return renamed.join('.')
}

function renameInTriggers(json: JsonText, path: JSONPath, rename: Rename): void {
  for (const key of Object.keys(json.get<JsonObject>(path) ?? {})) {
    const renamed = renameAcrossRows(key, rename)
    if (renamed !== key) json.renameKey([...path, key], renamed)
  }
}

interface ReferenceEditor {
  /** Null for names of the fields of a link's target, which `renameBacklink` follows. */
  rename: ((json: JsonText, path: JSONPath, rename: Rename) => void) | null
  /**
   * Whether the name of a removed field is taken out. That suits a key that only shows or guards
   * the field. A key that computes with it is left for the user to mend.
   */
  forgets: boolean
}

const EDITORS: Record<ReferenceKind, ReferenceEditor> = {
  column: { rename: renameInNames, forgets: true },
  member: { rename: renameInNames, forgets: true },
  order: { rename: renameInOrder, forgets: false },
  expression: { rename: renameInExpression, forgets: false },
  path: { rename: renameInNames, forgets: false },
  filter: { rename: renameInFilter, forgets: false },
  primaryKey: { rename: renameInNames, forgets: false },
  searchFields: { rename: renameInNames, forgets: true },
  indexFields: { rename: renameInOrder, forgets: false },
  triggers: { rename: renameInTriggers, forgets: false },
  except: { rename: renameInNames, forgets: true },
  linkFieldname: { rename: renameInNames, forgets: false },
  backlink: { rename: null, forgets: false },
}

/** An entry of `links` that has the name of a field belongs to that field. */
function renameLinkEntry(json: JsonText, from: string, to: string): void {
  const hasEntry = (name: string): boolean => isObject(json.get(['links', name]))
  if (hasEntry(from) && !hasEntry(to)) json.renameKey(['links', from], to)
}

/** Follows a rename through one file. `from` and `to` are dotted paths from its doctype. */
export function renamePath(json: JsonText, from: string, to: string): void {
  const rename: Rename = (path) =>
    path === from || path.startsWith(`${from}.`) ? to + path.slice(from.length) : path
  for (const { kind, path } of referencesIn(json)) EDITORS[kind].rename?.(json, path, rename)
  renameLinkEntry(json, from, to)
}

/** Follows the rename of a field of the doctype that `link` leads to. */
export function renameBacklink(json: JsonText, link: string, from: string, to: string): void {
  const fieldIndex = fieldsIn(json).findIndex(({ fieldname }) => fieldname === link)
  const belongsToLink = ([key, entry]: JSONPath): boolean =>
    entry === (key === 'links' ? link : fieldIndex)
  const paths = referencesIn(json)
    .filter(({ kind, path }) => kind === 'backlink' && belongsToLink(path))
    .map(({ path }) => path)
  rewrite(json, paths, (name) => (name === from ? to : name))
}

/** Takes a removed field or link out of the keys that only show or guard it. */
export function forgetField(json: JsonText, name: string): void {
  const paths = referencesIn(json)
    .filter(({ kind }) => EDITORS[kind].forgets)
    .map(({ path }) => path)
  removeName(json, paths, name)
}

/**
 * Updates `renamedFrom`, so that stored values follow a rename. It notes only a name that the
 * saved file has, and drops the note when the part gets its saved name back.
 *
 * @param saved the entry of the saved file that has the old name
 * @param savedAsTarget the entry of the saved file that has the new name
 */
export function noteFormerName(
  json: JsonText,
  path: JSONPath,
  [from, to]: [string, string],
  saved: Pick<DoctypeMeta, 'renamedFrom'> | undefined,
  savedAsTarget: Pick<DoctypeMeta, 'renamedFrom'> | undefined,
): void {
  const notePath = [...path, 'renamedFrom']
  let names = toList(json.get<string | string[]>(notePath))
  const isRenamedBack = savedAsTarget !== undefined && names.at(-1) === to
  const isFirstRename = saved !== undefined && String(names) === String(toList(saved.renamedFrom))
  if (isRenamedBack) names = toList(savedAsTarget.renamedFrom)
  else if (isFirstRename) names = [...names.filter((name) => name !== from), from]
  json.set(notePath, names.length > 1 ? names : names[0])
}

function pathsOfStates(json: JsonText): JSONPath[] {
  const paths = [
    ['workflow', 'states'],
    ['workflow', 'initial'],
    ['workflow', 'lockedStates'],
    ...pathsInEach(json, ['workflow', 'actions'], 'allowedStates'),
    ...pathsInEach(json, ['workflow', 'actions'], 'nextState'),
  ]
  const statusIndex = fieldsIn(json).findIndex(({ fieldname }) => fieldname === STATUS_FIELD)
  if (statusIndex >= 0) paths.push([fieldsKeyOf(json), statusIndex, 'options'])
  return paths
}

export function renameState(json: JsonText, from: string, to: string): void {
  rewrite(json, pathsOfStates(json), (state) => (state === from ? to : state))
}

export function forgetState(json: JsonText, state: string): void {
  removeName(json, pathsOfStates(json), state)
}

const pathsOfRights = (json: JsonText): JSONPath[] => pathsInEach(json, ['permissions'], 'can')

export function renameAction(json: JsonText, from: string, to: string): void {
  json.renameKey(['workflow', 'actions', from], to)
  rewrite(json, pathsOfRights(json), (right) => (right === from ? to : right))
}

export function removeAction(json: JsonText, name: string): void {
  json.set(['workflow', 'actions', name], undefined)
  removeName(json, pathsOfRights(json), name)
}

/**
 * Follows the rename of a doctype through one file.
 *
 * @param isOld whether a name or slug meant the doctype that is renamed
 */
export function renameTarget(json: JsonText, isOld: (name: string) => boolean, slug: string): void {
  const paths = [['inherits'], ...pathsInEach(json, ['links'], 'target')]
  for (const [index, { fieldtype }] of fieldsIn(json).entries()) {
    if (/^(?:link|doctype)$/i.test(fieldtype)) paths.push([fieldsKeyOf(json), index, 'options'])
  }
  rewrite(json, paths, (name) => (isOld(name) ? slug : name))
}

/** Renames, with all that names the old thing following, and `renamedFrom` so that stored values do too. */
import type { JSONPath } from 'jsonc-parser'
import type { DoctypeMeta } from '../definitions/doctype.ts'
import type { FieldMeta } from '../definitions/field.ts'
import { LOGIC_WORDS } from '../filter-words.ts'
import { isObject, toList, type JsonObject } from '../json.ts'
import type { JsonText } from './json-text.ts'

type Rename = (path: string) => string

const EXPRESSION_KEYS = ['formula', 'visibleWhen', 'requiredWhen', 'readOnlyWhen']
/** A string, or a dotted name that is not called. */
const EXPRESSION_PARTS =
  /"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|(?<![\p{L}\d_$.])[\p{L}_$][\p{L}\d_$.]*(?![\p{L}\d_$.]|\s*\()/gu

export const fieldsKeyOf = (json: JsonText): string =>
  json.get(['fields']) === undefined && json.get(['schema']) !== undefined ? 'schema' : 'fields'
export const fieldsIn = (json: JsonText): FieldMeta[] =>
  toList(json.get<FieldMeta[]>([fieldsKeyOf(json)]))

/** The places of the strings at a pattern, in which `*` is any key or index, `#2` is one index, and a last list stands for its items. */
function placesOf(
  json: JsonText,
  pattern: readonly string[],
  path: JSONPath = [],
  value = json.get([]),
): JSONPath[] {
  const [key = '*', ...rest] = pattern
  if (typeof value === 'string') return pattern.length === 0 ? [path] : []
  const entries = Array.isArray(value)
    ? [...value.entries()]
    : isObject(value) && pattern.length > 0
      ? Object.entries(value)
      : []
  return entries
    .filter(([name]) => key === '*' || name === key || `#${name}` === key)
    .flatMap(([name, inner]) => placesOf(json, rest, [...path, name], inner))
}

function rewrite(
  json: JsonText,
  patterns: readonly string[],
  change: (text: string) => string,
): void {
  for (const path of patterns.flatMap((pattern) => placesOf(json, pattern.split('.'))))
    json.set(path, change(json.get<string>(path)!))
}

function renameInFilter(json: JsonText, path: JSONPath, rename: Rename, prefix = ''): void {
  const filter = json.get(path)
  if (Array.isArray(filter))
    return filter.forEach((_, index) => renameInFilter(json, [...path, index], rename, prefix))
  for (const key of Object.keys(isObject(filter) ? filter : {})) {
    const isWord = [...LOGIC_WORDS, 'some', 'every', 'none'].includes(key)
    renameInFilter(json, [...path, key], rename, isWord ? prefix : `${prefix}${key}.`)
    const renamed = isWord
      ? key
      : rename(prefix + key)
          .split('.')
          .slice(prefix.split('.').length - 1)
          .join('.')
    if (renamed !== key) json.renameKey([...path, key], renamed)
  }
}

const namePatternsOf = (json: JsonText): string[] => [
  'primaryKey',
  'titleField',
  'searchFields',
  'layout.sections.*.fields',
  'layout.tabs.*.sections.*.fields',
  'workflow.actions.*.requiredFields',
  'permissions.*.except',
  'links.*.fieldname',
  `${fieldsKeyOf(json)}.*.fetchFrom`,
]

/** Follows a rename through one file. `from` and `to` are dotted paths from its doctype. */
export function renamePath(json: JsonText, from: string, to: string): void {
  const rename: Rename = (path) =>
    path === from || path.startsWith(`${from}.`) ? to + path.slice(from.length) : path
  rewrite(json, namePatternsOf(json), rename)
  rewrite(json, ['defaultOrder', 'indexes', 'indexes.*.fields'], (order) =>
    order.replace(
      /([^,\s][^,]*?)(?=(?:_ASC|_DESC)?\s*(?:,|$))(_ASC|_DESC)?/g,
      (_term, path: string, direction = '') => rename(path) + direction,
    ),
  )
  rewrite(
    json,
    [
      ...EXPRESSION_KEYS.map((key) => `${fieldsKeyOf(json)}.*.${key}`),
      'workflow.actions.*.condition',
    ],
    (text) => text.replace(EXPRESSION_PARTS, rename),
  )
  toList(json.get<unknown[]>(['permissions'])).forEach((_, index) =>
    renameInFilter(json, ['permissions', index, 'where'], rename),
  )
  for (const key of Object.keys(json.get<JsonObject>(['actions']) ?? {}).filter(
    (name) => rename(name) !== name,
  ))
    json.renameKey(['actions', key], rename(key))
}

/** For the fields that a link of another file names on this one. */
export function renameBacklink(json: JsonText, link: string, from: string, to: string): void {
  const index = fieldsIn(json).findIndex(({ fieldname }) => fieldname === link)
  for (const path of [
    ['links', link, 'backlink'],
    [fieldsKeyOf(json), index, 'backlink'],
  ]) {
    const names = json.get<string | string[]>(path)
    if (toList(names).includes(from))
      json.set(path, Array.isArray(names) ? names.map((name) => (name === from ? to : name)) : to)
  }
}

/**
 * Only a name that the saved file has is worth remembering, and one that comes back is forgotten again.
 *
 * @param saved the entry of the saved file that has the old name
 */
export function noteFormerName(
  json: JsonText,
  path: JSONPath,
  [from, to]: [string, string],
  saved: Pick<DoctypeMeta, 'renamedFrom'> | undefined,
  savedAsTarget: Pick<DoctypeMeta, 'renamedFrom'> | undefined,
): void {
  const former = toList(json.get<string | string[]>([...path, 'renamedFrom']))
  const isBack = savedAsTarget !== undefined && former.at(-1) === to
  const isFirst = saved !== undefined && String(former) === String(toList(saved.renamedFrom))
  const names = isBack
    ? toList(savedAsTarget.renamedFrom)
    : isFirst
      ? [...former.filter((name) => name !== from), from]
      : former
  json.set([...path, 'renamedFrom'], names.length > 1 ? names : names[0])
}

function removeFrom(json: JsonText, patterns: readonly string[], name: string): void {
  for (const path of patterns.flatMap((pattern) => placesOf(json, pattern.split('.'))).toReversed())
    if (json.get(path) === name) json.set(path, undefined)
}

/** Takes a field out of the lists that merely show or guard it. What computes with it is left for the user to mend. */
export const forgetField = (json: JsonText, name: string): void =>
  removeFrom(
    json,
    namePatternsOf(json).filter((pattern) => !/primaryKey|links|fetchFrom/.test(pattern)),
    name,
  )

function statePatternsOf(json: JsonText): string[] {
  const status = fieldsIn(json).findIndex(({ fieldname }) => fieldname === 'status')
  return ['states', 'initial', 'lockedStates', 'actions.*.allowedStates', 'actions.*.nextState']
    .map((pattern) => `workflow.${pattern}`)
    .concat(status < 0 ? [] : `${fieldsKeyOf(json)}.#${status}.options`)
}

export const renameState = (json: JsonText, from: string, to: string): void =>
  rewrite(json, statePatternsOf(json), (state) => (state === from ? to : state))
export const forgetState = (json: JsonText, state: string): void =>
  removeFrom(json, statePatternsOf(json), state)

export function renameAction(json: JsonText, from: string, to: string): void {
  json.renameKey(['workflow', 'actions', from], to)
  rewrite(json, ['permissions.*.can'], (right) => (right === from ? to : right))
}

export function removeAction(json: JsonText, name: string): void {
  json.set(['workflow', 'actions', name], undefined)
  removeFrom(json, ['permissions.*.can'], name)
}

/** @param isOld whether a name or slug meant the doctype that is renamed */
export function renameTarget(json: JsonText, isOld: (name: string) => boolean, slug: string): void {
  const links = fieldsIn(json).flatMap(({ fieldtype }, index) =>
    /^(?:link|doctype)$/i.test(fieldtype) ? `${fieldsKeyOf(json)}.#${index}.options` : [],
  )
  rewrite(json, ['inherits', 'links.*.target', ...links], (name) => (isOld(name) ? slug : name))
}

/**
 * Takes the names of the fields that a caller may not read out of a doctype, for each key that
 * names fields and reaches browsers. schema/keys/table.ts says which keys those are.
 */
import { compileExpression } from '../../schema/expression/compile.ts'
import { namesReadBy } from '../../schema/expression/evaluate.ts'
import { LOGIC_WORDS, QUANTIFIERS } from '../../schema/filter-words.ts'
import { isObject, own, type JsonObject } from '../../schema/json.ts'
import { entriesOf } from '../../schema/keys/find-references.ts'
import { BROWSER_KEYS, DOCTYPE_KEYS, keysOf } from '../../schema/keys/table.ts'
import type { FieldNaming, PartName, ReferenceKind } from '../../schema/keys/types.ts'
import type { Doctype, Field } from '../../schema/model/types.ts'
import { isRowSelector } from '../../schema/naming.ts'
import { parseOrder } from '../../schema/order.ts'
import { isColumnPath } from '../conditions/paths.ts'
import { hasMember } from '../database/renames.ts'
import type { Table } from '../database/tables.ts'

interface Scope {
  /** The table as the model has it. */
  whole: Table
  /** The table with only the columns and relations that the caller may read. */
  readable: Table
  /** The field whose keys are being restricted, if any. */
  field?: Field
}

/** A Display field holds no value, so it is shown to every caller. */
function isShown({ readable }: Scope, name: string): boolean {
  const isDisplay = (field: Field): boolean =>
    field.fieldname === name && field.fieldtype === 'Display'
  return hasMember(readable, name) || readable.doctype.fields.some(isDisplay)
}

/** Whether a path names a field or a link that the caller may not read, here or across links. */
function isHiddenPath(scope: Scope, path: readonly string[]): boolean {
  let whole: Table | undefined = scope.whole
  let readable: Table | undefined = scope.readable
  for (const name of path) {
    if (!whole || !hasMember(whole, name)) {
      if (isRowSelector(name)) continue
      // The rest of the path is a part of a value, or its `length`.
      return false
    }
    if (!readable || !hasMember(readable, name)) return true
    whole = whole.relations.get(name)?.table
    readable = readable.relations.get(name)?.table
  }
  return false
}

function keepNames(names: string | string[], keeps: (name: string) => boolean): unknown {
  if (Array.isArray(names)) return names.filter(keeps)
  return keeps(names) ? names : undefined
}

function restrictNames(names: string | string[], scope: Scope): unknown {
  return keepNames(names, (name) => isShown(scope, name))
}

function restrictPaths(paths: string[], scope: Scope): unknown {
  return keepNames(paths, (path) => !isHiddenPath(scope, path.split('.')))
}

function restrictOrder(order: string, { readable }: Scope): string | undefined {
  const isReadable = (path: string): boolean => isColumnPath(readable, path)
  const terms = parseOrder(order, isReadable)
    .filter(({ path }) => isReadable(path))
    .map(({ path, descending }) => `${path}_${descending ? 'DESC' : 'ASC'}`)
  return terms.length > 0 ? terms.join() : undefined
}

function restrictIndexFields(terms: string[], scope: Scope): string[] {
  return terms.filter((term) => restrictOrder(term, scope) !== undefined)
}

function isChildTableWithHiddenColumn({ readable }: Scope, name: string): boolean {
  const relation = readable.relations.get(name)
  if (!relation?.owned) return false
  const { doctype, columns } = relation.table
  return doctype.fields.some((field) => field.column && !columns.has(field.fieldname))
}

/** An expression that reads a hidden field would name it, and a browser could not evaluate it. */
function restrictExpression(expression: string, scope: Scope): string | undefined {
  const names = namesReadBy(expression)
  const readsHiddenField =
    !names.every((name) => hasMember(scope.readable, name)) ||
    compileExpression(expression).paths.some((path) => isHiddenPath(scope, path))
  // A form evaluates its fields' expressions on rows that are being edited. A row that lacks a
  // column may have values that the browser cannot keep up to date.
  const readsIncompleteRows =
    scope.field !== undefined && names.some((name) => isChildTableWithHiddenColumn(scope, name))
  return readsHiddenField || readsIncompleteRows ? undefined : expression
}

/**
 * If only the linked field is hidden, the name of the link stays. It tells a form that the server
 * fills the field, so that the form does not send a starting value in place of the copied one.
 */
function restrictLinkedPath(path: string, scope: Scope): string | undefined {
  const names = path.split('.')
  const [linkName = ''] = names
  if (!hasMember(scope.readable, linkName)) return undefined
  return isHiddenPath(scope, names) ? linkName : path
}

function filtersOnHiddenField(filter: unknown, scope: Scope, prefix: string[] = []): boolean {
  return entriesOf(filter).some(([key, inner]) => {
    const isName = typeof key === 'string' && ![...LOGIC_WORDS, ...QUANTIFIERS].includes(key)
    const path = isName ? [...prefix, ...key.split('.')] : prefix
    return isHiddenPath(scope, path) || filtersOnHiddenField(inner, scope, path)
  })
}

function restrictFilter(filter: JsonObject, scope: Scope): JsonObject | undefined {
  return filtersOnHiddenField(filter, scope) ? undefined : filter
}

/** The key of a trigger is the path of a field or, in capitals, an event of the workflow. */
function restrictTriggers(triggers: JsonObject, scope: Scope): JsonObject {
  const { columns, relations } = scope.readable
  const kept = Object.entries(triggers).filter(([key]) => {
    const path = key.split('.')
    const isEvent = key === key.toUpperCase()
    const isKnown = isEvent || columns.has(key) || relations.has(path[0]!)
    return isKnown && !isHiddenPath(scope, path)
  })
  return Object.fromEntries(kept)
}

/** A backlink names a field or a link of the doctype that its own field leads to. */
function restrictBacklink(names: string | string[], scope: Scope): unknown {
  const { field } = scope
  return keepNames(names, (name) => !field || !isHiddenPath(scope, [field.fieldname, name]))
}

const keep = (value: unknown): unknown => value

/** Each function gives what a caller may see of a value, whose shape the model has checked. */
const RESTRICTORS: Record<ReferenceKind, (value: never, scope: Scope) => unknown> = {
  column: restrictNames,
  member: restrictNames,
  order: restrictOrder,
  expression: restrictExpression,
  path: restrictLinkedPath,
  filter: restrictFilter,
  // No rule can hide the fields of a primary key.
  primaryKey: keep,
  searchFields: restrictNames,
  indexFields: restrictIndexFields,
  triggers: restrictTriggers,
  except: restrictPaths,
  // A link is left out as a whole if the field that holds its key is hidden.
  linkFieldname: keep,
  backlink: restrictBacklink,
}

function mapValues(object: JsonObject, map: (value: unknown, key: string) => unknown): JsonObject {
  return Object.fromEntries(Object.entries(object).map(([key, value]) => [key, map(value, key)]))
}

function restrictValue(value: unknown, naming: FieldNaming, scope: Scope): unknown {
  if (value === undefined || naming === 'nothing') return value
  if (typeof naming === 'string') return RESTRICTORS[naming](value as never, scope)
  if ('inside' in naming) return restrictPart(naming.inside, value, scope)

  const restrictItem = (item: unknown): unknown => restrictPart(naming.insideEach, item, scope)
  if (Array.isArray(value)) return value.map(restrictItem)
  return isObject(value) ? mapValues(value, restrictItem) : value
}

function restrictPart(part: PartName, data: unknown, outerScope: Scope): unknown {
  if (!isObject(data)) return data
  const scope = part === 'field' ? { ...outerScope, field: data as Field } : outerScope
  const keys = keysOf(part)
  const restricted = mapValues(data, (value, key) =>
    restrictValue(value, own(keys, key) ?? 'nothing', scope),
  )
  // The server still computes a field whose formula is hidden.
  if (part === 'field' && data.formula && !restricted.formula) restricted.readOnly = true
  return restricted
}

/** An unknown key of a layout could name any field, so it is left out. */
function withoutUnknownKeys(layout: JsonObject): Doctype['layout'] {
  const known = Object.entries(layout).filter(([key]) => Object.hasOwn(keysOf('layout'), key))
  return { sections: [], ...Object.fromEntries(known) }
}

/**
 * The doctype of a table as one caller may know it.
 *
 * @param readable the caller's copy of `whole`. It and the tables that it links to must still have
 *   their unrestricted doctypes.
 */
export function restrictDoctype(whole: Table, readable: Table): Doctype {
  const scope = { whole, readable }
  const { fields, links, computeOrder, layout } = whole.doctype
  const doctype: Doctype = {
    ...whole.doctype,
    fields: fields.filter((field) => isShown(scope, field.fieldname)),
    links: links.filter((link) => readable.relations.has(link.name)),
    computeOrder: computeOrder.filter((name) => hasMember(readable, name)),
    layout: layout && withoutUnknownKeys(layout),
  }
  const restricted = BROWSER_KEYS.map((key) => [
    key,
    restrictValue(doctype[key], DOCTYPE_KEYS[key].names, scope),
  ])
  return { ...doctype, ...Object.fromEntries(restricted) }
}

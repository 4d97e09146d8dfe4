/**
 * Checks the names of fields in a doctype's keys. keys/table.ts says which keys hold such names.
 */
import { hasColumn, valueTypeOf } from '../field-types/index.ts'
import { findReferences, stringsIn } from '../keys/find-references.ts'
import type { PartName, ReferenceKind } from '../keys/types.ts'
import { parseOrder } from '../order.ts'
import { show } from '../wording.ts'
import { checkExpression, checkLinkedPath } from './computed.ts'
import {
  fieldOf,
  linkOf,
  locationOf,
  requireField,
  type CheckContext,
  type Draft,
} from './draft.ts'
import { checkExcept, checkFilter } from './permissions.ts'
import { within, type SourceLocation } from './problems.ts'

type Check<Value> = (value: Value, location: SourceLocation, context: CheckContext) => void

const checkColumn: Check<string> = (name, location, { draft, report }) => {
  const field = requireField(draft, name, location, report)
  if (!field || hasColumn(field)) return
  report.error(
    location,
    `${show(name)} is a ${field.fieldtype} field, which has no column. Name another field.`,
  )
}

const checkMember: Check<string> = (name, location, { draft, report }) => {
  if (!linkOf(draft, name)) requireField(draft, name, location, report)
}

const checkSearchField: Check<string> = (name, location, context) => {
  const field = fieldOf(context.draft, name)
  if (field && (field.multiple || !['text', 'number'].includes(valueTypeOf(field).kind))) {
    context.report.error(
      location,
      `Search reads plain text and numbers, which ${show(name)} is not. Name another field.`,
    )
  } else {
    checkColumn(name, location, context)
  }
}

function pathsInOrder(order: string, draft: Draft): string[] {
  const isField = (name: string): boolean => fieldOf(draft, name) !== undefined
  return parseOrder(order, isField).map((term) => term.path)
}

/** The doctype at the end of a chain of links, each of which must lead to a single record. */
function followLinks(names: string[], { draft, drafts }: CheckContext): Draft | undefined {
  let holder: Draft | undefined = draft
  for (const name of names) {
    const link = holder?.links.find((candidate) => candidate.name === name && !candidate.many)
    if (!link) return undefined
    holder = drafts.find(link.target)
  }
  return holder
}

const checkOrder: Check<string> = (order, location, context) => {
  for (const path of pathsInOrder(order, context.draft)) {
    const names = path.split('.')
    const holder = followLinks(names.slice(0, -1), context)
    if (holder) checkColumn(names.at(-1)!, location, { ...context, draft: holder })
    else checkColumn(path, location, context)
  }
}

/** An index crosses no links. Its problems are reported at the index, in either of its forms. */
const checkIndexField: Check<string> = (term, { file, path }, context) => {
  const indexLocation = { file, path: path.slice(0, 2) }
  for (const name of pathsInOrder(term, context.draft)) checkColumn(name, indexLocation, context)
}

/** Applies a check to a string, or to each string of a list. */
function forEachString(check: Check<string>): Check<unknown> {
  return (value, location, context) => {
    for (const { text, path } of stringsIn(value)) check(text, within(location, ...path), context)
  }
}

const CHECKS: Record<ReferenceKind, Check<unknown> | null> = {
  column: forEachString(checkColumn),
  member: forEachString(checkMember),
  order: forEachString(checkOrder),
  expression: forEachString(checkExpression),
  path: forEachString(checkLinkedPath),
  filter: checkFilter,
  searchFields: forEachString(checkSearchField),
  indexFields: forEachString(checkIndexField),
  except: forEachString(checkExcept),
  // These three are checked while keys and links are resolved, which may add the fields they name.
  primaryKey: null,
  linkFieldname: null,
  backlink: null,
  // A trigger may watch any path of a record in the browser, and its key may also be an event.
  triggers: null,
}

export function checkReferences(context: CheckContext): void {
  const { draft } = context
  function checkPart(part: PartName, data: unknown, location: SourceLocation): void {
    for (const { kind, path, value } of findReferences(part, data)) {
      CHECKS[kind]?.(value, within(location, ...path), context)
    }
  }

  // Each key, field and link is located by itself, since any of them may be inherited.
  const { fields: _fields, links: _links, ...settings } = draft.meta
  for (const [key, value] of Object.entries(settings)) {
    checkPart('doctype', { [key]: value }, { file: locationOf(draft, key).file, path: [] })
  }
  for (const field of draft.fields) checkPart('field', field, locationOf(draft, field))
  for (const link of draft.declaredLinks.values()) checkPart('link', link, locationOf(draft, link))
}

import { itemsOf, own, type JsonObject } from '../../../schema/json.ts'
import { show } from '../../../schema/wording.ts'
import { keyTextsOf } from '../../database/rows.ts'
import type { Column, Relation } from '../../database/tables.ts'
import { itemToSqlText } from '../../database/values.ts'
import { changesAnyOf, type Change } from './change.ts'

/** A key that a change puts into a link. Its parts are text for PostgreSQL. */
export interface KeyUse {
  change: Change
  key: string[]
}

/** The column that stands for a link in messages. A link by a composite key has further ones. */
export const mainColumnOf = (relation: Relation): Column => relation.from[0]!

/** The keys that a list of links gains. */
function addedKeysOf(change: Change, { field, type }: Column): string[][] {
  const textsOf = (row: JsonObject | undefined): string[] =>
    itemsOf(row?.[field.fieldname]).map((item) => itemToSqlText(field, type, item))
  const isBlind = change.blindFields?.has(field.fieldname)
  const storedItems = new Set(isBlind ? [] : textsOf(change.before))
  return textsOf(change.record)
    .filter((item) => !storedItems.has(item))
    .map((item) => [item])
}

function keysSetBy(change: Change, relation: Relation): string[][] {
  if (!changesAnyOf(change, relation.from)) return []
  const column = mainColumnOf(relation)
  if (column.field.multiple) return addedKeysOf(change, column)
  const key = keyTextsOf(relation.from, change.record)
  return key ? [key] : []
}

export function newKeysOf(changes: readonly Change[], relation: Relation): KeyUse[] {
  return changes.flatMap((change) => keysSetBy(change, relation).map((key) => ({ change, key })))
}

/** The keys as one list for each of their columns, which is how statements take them. */
export function keyListsOf(columns: readonly Column[], uses: readonly KeyUse[]): string[][] {
  return columns.map((_, part) => uses.map((use) => use.key[part]!))
}

/** The values that tie a row to `parent`. They are undefined until the parent has its key. */
export function backlinkValues(relation: Relation, parent: JsonObject): JsonObject {
  return Object.fromEntries(
    relation.targetFields.map((name, part) => [name, own(parent, relation.sourceFields[part]!)]),
  )
}

/** The values of a row that has no parent through `relation`. */
export function emptyBacklinkValues(relation: Relation): JsonObject {
  return Object.fromEntries(relation.targetFields.map((name) => [name, null]))
}

/**
 * Ties a child to its parent, whose key may have come late: from a series, a formula or the
 * database.
 */
export function tieToParent({ parent, record, isDetached }: Change): void {
  if (!parent || isDetached) return
  Object.assign(record, backlinkValues(parent.relation, parent.change.record))
}

export function missingTargetMessage(column: Column, target: string, value: unknown): string {
  return `${column.field.label} must name an existing ${target}, and ${show(value)} does not.`
}

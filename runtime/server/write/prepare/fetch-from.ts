/** Copies values from linked records into the fields that have `fetchFrom`. */
import { required } from '../../../schema/assert.ts'
import { isEmpty } from '../../../schema/field-types/values.ts'
import { own, type JsonObject } from '../../../schema/json.ts'
import { loadRelated } from '../../database/rows.ts'
import type { Column, Relation, Table } from '../../database/tables.ts'
import type { Change } from '../changes/change.ts'
import type { Write } from '../changes/context.ts'
import type { ChangeSet } from '../changes/tree.ts'
import { computeFormulas } from './formulas.ts'
import { isRestorable, setValue } from './values.ts'

interface FetchedField {
  column: Column
  relation: Relation
  /** The field of the linked record that is copied. */
  sourceName: string
}

/** The linked records that are loaded so far, by `sourceKeyOf`. Fields of one link share them. */
type Sources = Map<string, JsonObject | undefined>

/** In the order in which they depend on each other. */
function fetchedFieldsOf(table: Table): FetchedField[] {
  return table.doctype.computeOrder.flatMap((name) => {
    const column = table.columns.get(name)
    if (!column?.field.fetchFrom) return []
    const [linkName = '', sourceName = ''] = column.field.fetchFrom.split('.')
    const relation = required(table.relations.get(linkName), '"fetchFrom" starts with a link')
    return [{ column, relation, sourceName }]
  })
}

function linkValueOf(relation: Relation, row: JsonObject | undefined): string {
  return JSON.stringify(relation.sourceFields.map((name) => own(row, name) ?? null))
}

function sourceKeyOf(relation: Relation, { record }: Change): string {
  return `${relation.name} ${linkValueOf(relation, record)}`
}

/**
 * The record of the row's parent, if the link leads there. It may not be stored yet, or not as it
 * will be.
 */
function linkedParentOf({ parent }: Change, relation: Relation): JsonObject | undefined {
  if (!parent || parent.relation.to[0] !== relation.from[0]) return undefined
  return parent.change.record
}

/** Returns whether the link has changed since the row was stored, or since the last call. */
function noteLinkValue(change: Change, { column, relation }: FetchedField): boolean {
  change.fetchedFor ??= new Map()
  const lastValue = change.fetchedFor.get(column)
  const value = linkValueOf(relation, change.record)
  change.fetchedFor.set(column, value)
  if (lastValue !== undefined) return value !== lastValue

  // A new parent may not have its key yet, so the link of its new row looks empty.
  const isNewRowOfParent = !change.before && linkedParentOf(change, relation) !== undefined
  return isNewRowOfParent || value !== linkValueOf(relation, change.before)
}

/** A value that the caller sends wins, unless the field is read-only. */
function takesFetchedValue(write: Write, change: Change, column: Column): boolean {
  const { readOnly, fieldname } = column.field
  if (readOnly && !isRestorable(write, change, column)) return true
  return isEmpty(own(change.data, fieldname))
}

/** Loads the linked records that `sources` lacks, in one statement. */
async function loadSources(
  write: Write,
  { table, changes }: ChangeSet,
  relation: Relation,
  sources: Sources,
): Promise<void> {
  const recordByKey = new Map<string, JsonObject>()
  for (const change of changes) {
    if (linkedParentOf(change, relation)) continue
    const key = sourceKeyOf(relation, change)
    if (!sources.has(key)) recordByKey.set(key, change.record)
  }
  if (recordByKey.size === 0) return

  const fetchedPaths = new Set(table.doctype.fields.map((field) => field.fetchFrom))
  const columns = [...relation.table.columns.values()].filter(({ field }) =>
    fetchedPaths.has(`${relation.name}.${field.fieldname}`),
  )
  const loaded = await loadRelated(write.db, relation, [...recordByKey.values()], columns)
  for (const [index, key] of [...recordByKey.keys()].entries()) sources.set(key, loaded[index]![0])
}

async function fetchField(
  write: Write,
  { table, changes }: ChangeSet,
  fetched: FetchedField,
  sources: Sources,
): Promise<void> {
  const { column, relation, sourceName } = fetched
  const fetching: Change[] = []
  for (const change of changes) {
    const hasNewLink = noteLinkValue(change, fetched)
    if (hasNewLink && takesFetchedValue(write, change, column)) fetching.push(change)
  }
  await loadSources(write, { table, changes: fetching }, relation, sources)

  for (const change of fetching) {
    const source = linkedParentOf(change, relation) ?? sources.get(sourceKeyOf(relation, change))
    const value = own(source, sourceName) ?? null
    const keepsDefault = value === null && !change.before && column.field.default !== undefined
    if (!keepsDefault) setValue(write, change, column, value)
  }
}

export async function fetchValues(write: Write, set: ChangeSet): Promise<void> {
  const sources: Sources = new Map()
  for (const fetched of fetchedFieldsOf(set.table)) {
    const isLinkComputed = fetched.relation.from.some(({ field }) => field.formula)
    if (isLinkComputed) {
      // What is wrong with the formulas is reported when they are computed for good.
      for (const change of set.changes) computeFormulas(change, write.session.tables.lookup)
    }
    await fetchField(write, set, fetched, sources)
  }
}

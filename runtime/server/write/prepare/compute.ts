import type { FieldErrors } from '../../../schema/errors.ts'
import { computeFormula } from '../../../schema/expression/evaluate.ts'
import { InvalidValue } from '../../../schema/field-types/field-type.ts'
import { isEmpty } from '../../../schema/field-types/values.ts'
import { isSameJson, own, type JsonObject } from '../../../schema/json.ts'
import type { DoctypeLookup, Field } from '../../../schema/model/types.ts'
import { applyFormulas } from '../../../schema/validate-record.ts'
import { isLocked } from '../../../schema/workflow.ts'
import { loadRelated } from '../../database/rows.ts'
import { takeSeriesValues } from '../../database/series.ts'
import type { Column, Relation } from '../../database/tables.ts'
import { TimeSlices } from '../../time-slices.ts'
import { isDirty, changesByLevel, storedRecord, type Change } from '../changes/change.ts'
import type { Write } from '../changes/context.ts'
import { addError } from '../changes/findings.ts'
import { backlinkValues } from './children.ts'
import { isRestorable, setValue } from './values.ts'

async function numberRows(write: Write, changes: Change[], column: Column): Promise<void> {
  const name = column.field.fieldname
  const created = changes.filter((change) => change.operation === 'create')
  const unnumbered = created.filter((change) => isEmpty(own(change.record, name)))
  if (unnumbered.length === 0) return
  const today = write.transaction.now.toISOString()
  const values = await takeSeriesValues(
    write.db,
    changes[0]!.table,
    column,
    unnumbered.map(() => today),
    new Set(created.map((change) => change.record[name])),
  )
  unnumbered.forEach((change, index) => (change.record[name] = values[index]))
}

function needsFetch(write: Write, change: Change, column: Column, relation: Relation): boolean {
  const { record, before, data } = change
  const linkOf = (row: JsonObject | undefined): string =>
    JSON.stringify(relation.sourceFields.map((name) => own(row, name) ?? null))
  const [known, link] = [(change.fetchedFor ??= new Map()), linkOf(record)]
  const isUnderNewParent =
    !before && !known.has(column) && change.parent?.relation.to[0] === relation.from[0]
  const hasChanged = isUnderNewParent || link !== (known.get(column) ?? linkOf(before))
  known.set(column, link)
  return (
    hasChanged &&
    ((Boolean(column.field.readOnly) && !isRestorable(write, change, column)) ||
      isEmpty(own(data, column.field.fieldname)))
  )
}

/** Copies values from linked records, with one statement for each link. */
async function fetchValues(
  write: Write,
  changes: Change[],
  column: Column,
  sources: Map<string, JsonObject | undefined>,
): Promise<void> {
  const [linkName, sourceName] = column.field.fetchFrom!.split('.') as [string, string]
  const relation = changes[0]!.table.relations.get(linkName)!
  const nameOf = ({ fetchedFor }: Change): string => `${linkName} ${fetchedFor!.get(column)}`
  // A parent may not be stored yet, or not as it will be.
  const parentOf = ({ parent }: Change): JsonObject | undefined =>
    parent?.relation.to[0] === relation.from[0] ? parent!.change.record : undefined
  const fetching = changes.filter((change) => needsFetch(write, change, column, relation))

  const unknown = [
    ...new Map(
      fetching
        .filter((change) => !parentOf(change) && !sources.has(nameOf(change)))
        .map((change) => [nameOf(change), change.record]),
    ),
  ]
  const fetched = [...relation.table.columns.values()].filter(({ field }) =>
    changes[0]!.table.doctype.fields.some(
      ({ fetchFrom }) => fetchFrom === `${linkName}.${field.fieldname}`,
    ),
  )
  const loaded =
    unknown.length > 0
      ? await loadRelated(
          write.db,
          relation,
          unknown.map(([, record]) => record),
          fetched,
        )
      : []
  unknown.forEach(([name], index) => sources.set(name, loaded[index]![0]))
  for (const change of fetching) {
    const value = own(parentOf(change) ?? sources.get(nameOf(change)), sourceName) ?? null
    if (value !== null || change.before || column.field.default === undefined)
      setValue(write, change, column, value)
  }
}

/** Ties a child to its parent, whose key may have come late: from a series, a formula or the database. */
export function tieToParent({ parent, record, isDetached }: Change): void {
  if (parent && !isDetached)
    Object.assign(record, backlinkValues(parent.relation, parent.change.record))
}

function isLockedOrBelowLocked({ table, before, parent }: Change): boolean {
  return (
    before !== undefined &&
    (isLocked(table.doctype, before) ||
      (parent !== undefined && isLockedOrBelowLocked(parent.change)))
  )
}

/** The formula's value, or undefined if it has none that its field can hold. */
function tryFormula(
  field: Field,
  { table }: Change,
  record: JsonObject,
  lookup: DoctypeLookup,
): unknown {
  try {
    return computeFormula(field, table.doctype, record, lookup)
  } catch (error) {
    if (error instanceof InvalidValue) return undefined
    throw error
  }
}

/**
 * A locked record's formula may give another value than it did, because its text or the day has changed.
 * The stored value stands, unless this very action has changed the result, as when a handler records a payment.
 */
function applyLockedFormulas(change: Change, lookup: DoctypeLookup): FieldErrors {
  const {
    table: { doctype, columns },
    record,
  } = change
  const stored = storedRecord(change)
  const errors: FieldErrors = {}
  for (const name of doctype.computeOrder) {
    const field = columns.get(name)?.field
    if (!field?.formula) continue
    const isUnaffected = isSameJson(
      tryFormula(field, change, stored, lookup),
      tryFormula(field, change, record, lookup),
    )
    if (isUnaffected) record[name] = stored[name]
    else Object.assign(errors, applyFormulas({ ...doctype, computeOrder: [name] }, record, lookup))
  }
  return errors
}

function computeFormulas(change: Change, lookup: DoctypeLookup): FieldErrors {
  return isLockedOrBelowLocked(change)
    ? applyLockedFormulas(change, lookup)
    : applyFormulas(change.table.doctype, change.record, lookup)
}

const isLive = (change: Change): boolean =>
  change.isExpanded && change.operation !== 'delete' && (!change.parent || isDirty(change))

/** Fills series and fetchFrom fields from the top down, then formulas from the bottom up, so that totals see their rows. */
export async function computeChanges(write: Write, roots: readonly Change[]): Promise<void> {
  const { lookup } = write.session.tables
  const sets = changesByLevel(roots)
  for (const changes of sets.map((set) => set.filter(isLive)).filter((set) => set.length > 0)) {
    const { columns, doctype } = changes[0]!.table
    const sources = new Map<string, JsonObject | undefined>()
    changes.filter((change) => change.operation === 'create').forEach(tieToParent)
    for (const column of columns.values()) {
      if (column.field.series) await numberRows(write, changes, column)
    }
    for (const column of doctype.computeOrder
      .map((name) => columns.get(name)!)
      .filter(({ field }) => field.fetchFrom)) {
      const link = changes[0]!.table.relations.get(column.field.fetchFrom!.split('.')[0]!)!
      if (link.from.some(({ field }) => field.formula))
        changes.forEach((change) => computeFormulas(change, lookup))
      await fetchValues(write, changes, column, sources)
    }
  }
  const slices = new TimeSlices()
  for (const change of sets.toReversed().flat()) {
    if (slices.isUsedUp) await slices.pause()
    if (change.table.doctype.computeOrder.length === 0 || !isLive(change)) continue
    for (const [name, message] of Object.entries(computeFormulas(change, lookup)))
      addError(write, change, name, message)
  }
}

/** The rules of a doctype that look at a whole row: required and read-only fields. */
import { holds, namesReadBy } from '../../../schema/expression/evaluate.ts'
import { own, type JsonObject } from '../../../schema/json.ts'
import type { Field } from '../../../schema/model/types.ts'
import { findMissing } from '../../../schema/validate-record.ts'
import {
  changedColumns,
  isDirty,
  isListEdited,
  isStaying,
  storedRecord,
  type Change,
} from '../changes/change.ts'
import type { Write } from '../changes/context.ts'
import { addError } from '../changes/findings.ts'
import { allChangesOf, isOwnAncestor } from '../changes/tree.ts'

/** A child row that nobody touched is not judged. */
function changesToCheck(roots: readonly Change[]): Change[] {
  const needsChecking = (change: Change): boolean =>
    isStaying(change) && (!change.parent || isDirty(change))
  return allChangesOf(roots).filter(needsChecking)
}

/** Whether an empty field or link gets its value only when the rows are written. */
function isFilledLater({ table, record, parent }: Change, name: string): boolean {
  const relation = table.relations.get(name)
  const isListOfOtherRecords = relation?.direction === 'back' && !relation.owned
  if (isListOfOtherRecords) return true
  if (own(record, name) !== undefined) return false
  const isParentKey = parent?.relation.targetFields.includes(name)
  return Boolean(isParentKey || table.columns.get(name)?.hasDefault)
}

function checkRequired(write: Write, change: Change): void {
  const { table, record, before, data } = change
  const { lookup } = write.session.tables
  const missing = Object.entries(findMissing(table.doctype, record, !before, lookup))
  if (missing.length === 0) return

  const missingBefore = before && findMissing(table.doctype, storedRecord(change), false, lookup)
  for (const [name, message] of missing) {
    if (isFilledLater(change, name)) continue
    // A gap that was there before is not this caller's to fill, unless they touch the field.
    const isTouched = Object.hasOwn(data, name) || isListEdited(change, table.relations.get(name))
    if (own(missingBefore, name) && !isTouched) continue
    addError(write, change, name, message, { quotes: [] })
  }
}

function isEditedByCaller(change: Change, fieldname: string): boolean {
  const isSent = Object.hasOwn(change.data, fieldname) || change.carried.length > 0
  if (!isSent) return false
  if (changedColumns(change).some((column) => column.field.fieldname === fieldname)) return true
  return isListEdited(change, change.table.relations.get(fieldname))
}

/**
 * The condition binds only if it holds both before and after, since in a form one may unlock a
 * field and then edit it.
 */
function checkReadOnlyWhen(write: Write, change: Change, field: Field, condition: string): void {
  const holdsFor = (row: JsonObject): boolean =>
    holds(condition, change.table.doctype, row, write.session.tables.lookup)
  if (!holdsFor(storedRecord(change)) || !holdsFor(change.record)) return
  addError(write, change, field.fieldname, `${field.label} is read-only while ${condition}.`, {
    quotes: namesReadBy(condition),
    withoutValues: `${field.label} is read-only now.`,
  })
}

/**
 * A plain `readOnly` column was refused when its value was applied. This covers child tables and
 * conditions.
 */
function checkReadOnly(write: Write, change: Change): void {
  for (const field of change.table.doctype.fields) {
    const { fieldname, label, readOnlyWhen } = field
    if (field.formula) continue
    if (field.readOnly && field.fieldtype === 'Doctype') {
      if (!isEditedByCaller(change, fieldname)) continue
      addError(write, change, fieldname, `${label} is read-only.`, { quotes: [] })
    } else if (readOnlyWhen && change.before && isEditedByCaller(change, fieldname)) {
      checkReadOnlyWhen(write, change, field, readOnlyWhen)
    }
  }
}

function checkNotBelowItself(write: Write, change: Change): void {
  const { parent, table, path } = change
  if (!parent || !isOwnAncestor(change)) return
  const message = `A ${table.doctype.label} cannot be placed below itself.`
  addError(write, parent.change, parent.relation.name, message, { path, quotes: [] })
}

/**
 * These rules bind callers but not the app's own hooks and handlers, so they are checked before
 * those run.
 */
export function validateEdits(write: Write, roots: readonly Change[]): void {
  for (const change of changesToCheck(roots)) {
    checkReadOnly(write, change)
    checkNotBelowItself(write, change)
  }
}

export function validateRequired(write: Write, roots: readonly Change[]): void {
  for (const change of changesToCheck(roots)) checkRequired(write, change)
}

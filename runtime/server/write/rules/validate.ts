import { holds, namesReadBy } from '../../../schema/expression/evaluate.ts'
import { own } from '../../../schema/json.ts'
import { findMissing } from '../../../schema/validate-record.ts'
import {
  changedColumns,
  isDirty,
  isListEdited,
  isOwnAncestor,
  changesByLevel,
  storedRecord,
  type Change,
} from '../changes/change.ts'
import type { Write } from '../changes/context.ts'
import { addError } from '../changes/findings.ts'

function checkRequired(write: Write, change: Change): void {
  const { table, record, before, parent } = change
  const { lookup } = write.session.tables
  const missing = Object.entries(findMissing(table.doctype, record, !before, lookup))
  // A gap that was there before is not this caller's to fill, unless they name the field.
  const missingBefore =
    before && missing.length > 0
      ? findMissing(table.doctype, storedRecord(change), false, lookup)
      : {}
  for (const [name, message] of missing) {
    const relation = table.relations.get(name)
    const isFilledLater =
      (parent?.relation.targetFields.includes(name) && record[name] === undefined) ||
      (relation?.direction === 'back' && !relation.owned)
    const hasDefault = own(record, name) === undefined && table.columns.get(name)?.hasDefault
    if (
      !isFilledLater &&
      !hasDefault &&
      (!own(missingBefore, name) ||
        Object.hasOwn(change.data, name) ||
        isListEdited(change, relation))
    )
      addError(write, change, name, message, { quotes: [] })
  }
}

/** A condition binds if it holds both before and after, as it does for someone who unlocks a field in a form and then edits it. */
function checkReadOnly(write: Write, change: Change): void {
  const { table, record, before, data } = change
  const { lookup } = write.session.tables
  for (const { fieldname, fieldtype, label, readOnly, readOnlyWhen, formula } of table.doctype
    .fields) {
    const isLockedTable = readOnly && fieldtype === 'Doctype'
    if (formula || (!isLockedTable && !(readOnlyWhen && before))) continue
    const isEdited =
      (Object.hasOwn(data, fieldname) || change.carried.length > 0) &&
      (changedColumns(change).some((column) => column.field.fieldname === fieldname) ||
        isListEdited(change, table.relations.get(fieldname)))
    if (!isEdited) continue
    if (isLockedTable) {
      addError(write, change, fieldname, `${label} is read-only.`, { quotes: [] })
    } else if (
      [storedRecord(change), record].every((row) =>
        holds(readOnlyWhen!, table.doctype, row, lookup),
      )
    ) {
      addError(write, change, fieldname, `${label} is read-only while ${readOnlyWhen}.`, {
        quotes: namesReadBy(readOnlyWhen!),
        withoutValues: `${label} is read-only now.`,
      })
    }
  }
}

const changesToCheck = (roots: readonly Change[]): Change[] =>
  changesByLevel(roots)
    .flat()
    .filter((change) => change.operation !== 'delete' && (!change.parent || isDirty(change)))

/** The rules that bind callers but not the app's own hooks and handlers, so they are checked before those run. */
export function validateEdits(write: Write, roots: readonly Change[]): void {
  for (const change of changesToCheck(roots)) {
    checkReadOnly(write, change)
    if (change.parent && isOwnAncestor(change)) {
      addError(
        write,
        change.parent.change,
        change.parent.relation.name,
        `A ${change.table.doctype.label} cannot be placed below itself.`,
        { path: change.path, quotes: [] },
      )
    }
  }
}

export function validateRequired(write: Write, roots: readonly Change[]): void {
  for (const change of changesToCheck(roots)) checkRequired(write, change)
}

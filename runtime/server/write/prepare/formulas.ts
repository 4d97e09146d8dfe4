import type { FieldErrors } from '../../../schema/errors.ts'
import { computeFormula } from '../../../schema/expression/evaluate.ts'
import { InvalidValue } from '../../../schema/field-types/field-type.ts'
import { isSameJson, type JsonObject } from '../../../schema/json.ts'
import type { Doctype, DoctypeLookup, Field } from '../../../schema/model/types.ts'
import { applyFormulas } from '../../../schema/validate-record.ts'
import { isLocked } from '../../../schema/workflow.ts'
import { storedRecord, type Change } from '../changes/change.ts'

function isLockedOrBelowLocked({ table, before, parent }: Change): boolean {
  if (!before) return false
  if (isLocked(table.doctype, before)) return true
  return parent !== undefined && isLockedOrBelowLocked(parent.change)
}

/** The formula's value, or undefined if it has none that its field can hold. */
function tryFormula(
  field: Field,
  doctype: Doctype,
  record: JsonObject,
  lookup: DoctypeLookup,
): unknown {
  try {
    return computeFormula(field, doctype, record, lookup)
  } catch (error) {
    if (error instanceof InvalidValue) return undefined
    throw error
  }
}

/**
 * A locked record's formula may give another value than it did, because its text or the day has
 * changed. The stored value stands, unless this very action has changed the result, as when a
 * handler records a payment.
 */
function applyLockedFormulas(change: Change, lookup: DoctypeLookup): FieldErrors {
  const { doctype, columns } = change.table
  const { record } = change
  const stored = storedRecord(change)
  const errors: FieldErrors = {}
  for (const name of doctype.computeOrder) {
    const field = columns.get(name)?.field
    if (!field?.formula) continue
    const resultBefore = tryFormula(field, doctype, stored, lookup)
    const resultNow = tryFormula(field, doctype, record, lookup)
    if (isSameJson(resultBefore, resultNow)) {
      record[name] = stored[name]
    } else {
      Object.assign(errors, applyFormulas({ ...doctype, computeOrder: [name] }, record, lookup))
    }
  }
  return errors
}

/**
 * Puts the results of the row's formulas into its record. Returns what is wrong with them, by
 * field.
 */
export function computeFormulas(change: Change, lookup: DoctypeLookup): FieldErrors {
  if (isLockedOrBelowLocked(change)) return applyLockedFormulas(change, lookup)
  return applyFormulas(change.table.doctype, change.record, lookup)
}

import type { FieldErrors } from '../../../schema/errors.ts'
import { hasColumn } from '../../../schema/field-types/index.ts'
import { own, type JsonObject } from '../../../schema/json.ts'
import type { Doctype } from '../../../schema/model/types.ts'
import { checkValue, findMissing, reportInvalid } from '../../../schema/validate-record.ts'
import { registerHandler } from '../../registry/register.ts'
import { validationError } from '../changes/disclosure.ts'

function refuseIfAny(errors: FieldErrors): void {
  if (Object.keys(errors).length > 0) throw validationError(errors)
}

function findInvalidValues(doctype: Doctype, record: JsonObject): FieldErrors {
  const errors: FieldErrors = {}
  for (const field of doctype.fields.filter(hasColumn)) {
    const report = (message: string): void => {
      errors[field.fieldname] = message
    }
    reportInvalid(field, () => checkValue(field, own(record, field.fieldname)), report)
  }
  return errors
}

/**
 * Registers the handlers `validateRequiredFields`, `validateFieldTypes` and `noop`. A save judges
 * only what it changes. The first two judge the whole record, which may have been stored before
 * today's rules.
 *
 * @example
 * registerBuiltinHandlers()
 * // In a doctype: "actions": { "submit": { "handler": "validateRequiredFields" } }
 */
export function registerBuiltinHandlers(): void {
  registerHandler('noop', () => {})
  registerHandler('validateRequiredFields', (_args, { doctype, record }) =>
    refuseIfAny(findMissing(doctype, record, false)),
  )
  registerHandler('validateFieldTypes', (_args, { doctype, record }) =>
    refuseIfAny(findInvalidValues(doctype, record)),
  )
}

import type { FieldErrors } from '../../../schema/errors.ts'
import { hasColumn } from '../../../schema/field-types/index.ts'
import { own } from '../../../schema/json.ts'
import { checkValue, findMissing, reportInvalid } from '../../../schema/validate-record.ts'
import { registerHandler } from '../../registry/register.ts'
import { validationError } from '../changes/disclosure.ts'

function refuseIfAny(errors: FieldErrors): void {
  if (Object.keys(errors).length > 0) throw validationError(errors)
}

/**
 * Registers `validateRequiredFields`, `validateFieldTypes` and `noop`. A save judges only what it changes;
 * the first two judge the whole record, as it may have been stored before today's rules.
 */
export function registerBuiltinHandlers(): void {
  registerHandler('noop', () => {})
  registerHandler('validateRequiredFields', (_args, { doctype, record }) =>
    refuseIfAny(findMissing(doctype, record, false)),
  )
  registerHandler('validateFieldTypes', (_args, { doctype, record }) => {
    const errors: FieldErrors = {}
    for (const field of doctype.fields.filter(hasColumn)) {
      reportInvalid(
        field,
        () => checkValue(field, own(record, field.fieldname)),
        (message) => (errors[field.fieldname] = message),
      )
    }
    refuseIfAny(errors)
  })
}

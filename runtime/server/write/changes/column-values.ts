import { InvalidValue } from '../../../schema/field-types/field-type.ts'
import { parseValue } from '../../../schema/field-types/values.ts'
import { isSameJson } from '../../../schema/json.ts'
import { isStamp } from '../../../schema/model/columns.ts'
import type { Field } from '../../../schema/model/types.ts'
import type { Column } from '../../database/tables.ts'

/** Whether two spellings, such as 1.5 and "1.50", are one value of the field. */
export function isSameValue(field: Field, left: unknown, right: unknown): boolean {
  try {
    return isSameJson(left, right) || isSameJson(parseValue(field, left), parseValue(field, right))
  } catch (error) {
    if (error instanceof InvalidValue) return false
    throw error
  }
}

/** Whether only the server sets the column. Whatever a caller sends for it is passed over. */
export function isServerOwned({ field, isComputed }: Column): boolean {
  const isComputedByDatabase = isComputed && !field.generated
  const isAlwaysFetched = Boolean(field.fetchFrom && field.readOnly)
  return field.formula !== undefined || isStamp(field) || isComputedByDatabase || isAlwaysFetched
}

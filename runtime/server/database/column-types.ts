/** How the columns of an adopted table and the types of fields fit together. */
import { settingsOf, type ColumnType, type ValueSpec } from '../../schema/field-types/field-type.ts'
import {
  FIELD_TYPE_NAMES,
  FIELD_TYPES,
  fieldTypeOf,
  valueTypeOf,
} from '../../schema/field-types/index.ts'
import { isShortText } from '../../schema/field-types/traits.ts'
import type { Field } from '../../schema/model/types.ts'
import type { LiveColumn } from './catalogue.ts'

const UUID_LENGTH = 36
const COLUMNS_WITH_LENGTH = ['character varying', 'bpchar']

const FIELD_TYPE_BY_COLUMN = new Map(
  FIELD_TYPE_NAMES.flatMap((name) => {
    const { nativeColumns = [] } = FIELD_TYPES[name]
    return nativeColumns.map((columnType) => [columnType, name] as const)
  }),
)

/** The field type that holds every value of a column. A column that no type claims is text. */
export function specOfColumnType(column: ColumnType): ValueSpec {
  const fieldtype = FIELD_TYPE_BY_COLUMN.get(column.type)
  if (!fieldtype) return { fieldtype: 'Data' }
  const options = FIELD_TYPES[fieldtype].nativeOptions?.(column)
  return options ? { fieldtype, options } : { fieldtype }
}

/** Whether a field can be served from a column that we did not create. */
export function canServe(field: Field, column: LiveColumn): boolean {
  if (field.multiple && !column.isArray) return false
  const { kind, nativeColumns = [], compatibleColumns = [] } = fieldTypeOf(field)
  if (kind === 'text' || kind === 'link') return true
  if (column.isArray && !field.multiple) return false
  if (kind === 'number') return valueTypeOf(specOfColumnType(column)).kind === 'number'
  return nativeColumns.includes(column.type) || compatibleColumns.includes(column.type)
}

/** A key that the doctype does not declare takes the type of its column. */
function withTypeOfColumn(field: Field, column: LiveColumn): Field {
  const { fieldtype, options } = specOfColumnType(column)
  return { ...field, fieldtype, options, component: FIELD_TYPES[fieldtype].component }
}

function imposeOptions(field: Field, column: LiveColumn): void {
  const declared = settingsOf(field)
  const imposed = fieldTypeOf(field).imposedOptions?.(column, field) ?? {}
  const differs = Object.entries(imposed).some(([name, value]) => declared[name] !== value)
  if (differs) field.options = { ...declared, ...imposed }
}

function maxLengthOf(column: LiveColumn): number | undefined {
  return COLUMNS_WITH_LENGTH.includes(column.type) ? column.modifiers[0] : undefined
}

function canHoldUuid(column: LiveColumn): boolean {
  const maxLength = maxLengthOf(column) ?? Infinity
  return isShortText(specOfColumnType(column)) && maxLength >= UUID_LENGTH
}

/** A field as its real column lets it be: no longer, finer or emptier than the column allows. */
export function refineField(declared: Field, column: LiveColumn, isKey: boolean): Field {
  const field = declared.implicit === 'key' ? withTypeOfColumn(declared, column) : { ...declared }
  imposeOptions(field, column)

  const maxLength = maxLengthOf(column)
  if (maxLength && fieldTypeOf(field).kind === 'text') {
    field.max = Math.min(maxLength, Number(field.max ?? maxLength))
  }
  // A read-only field is not made required, since a trigger may fill what callers cannot.
  if (column.notNull && !column.hasDefault && !field.readOnly) field.required = true
  if (column.isComputed) field.readOnly = true

  const isFilledByDatabase = (isKey || column.isComputed) && column.hasDefault
  const isFilledByUs = field.generated && canHoldUuid(column)
  field.generated = isFilledByDatabase || isFilledByUs ? true : undefined
  return field
}

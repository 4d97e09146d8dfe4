import { settingsOf, type ValueSpec } from '../../schema/field-types/field-type.ts'
import { FIELD_TYPES, valueSpecOf } from '../../schema/field-types/index.ts'
import type { Field } from '../../schema/model/types.ts'
import type { LiveColumn } from './catalogue.ts'

const NATURAL_SPECS: Readonly<Record<string, ValueSpec>> = {
  uuid: { fieldtype: 'Data', options: { uuid: true } },
  smallint: { fieldtype: 'Int' },
  integer: { fieldtype: 'Int' },
  bigint: { fieldtype: 'Int', options: { big: true } },
  real: { fieldtype: 'Float' },
  'double precision': { fieldtype: 'Float' },
  numeric: { fieldtype: 'Decimal' },
  money: { fieldtype: 'Currency' },
  boolean: { fieldtype: 'Check' },
  date: { fieldtype: 'Date' },
  'time without time zone': { fieldtype: 'Time' },
  'timestamp with time zone': { fieldtype: 'Datetime' },
  'timestamp without time zone': { fieldtype: 'Datetime', options: { timezone: false } },
  interval: { fieldtype: 'Duration' },
  daterange: { fieldtype: 'DateRange' },
  json: { fieldtype: 'JSON' },
  jsonb: { fieldtype: 'JSON' },
}

const UUID_LENGTH = 36

/** The field type that holds every value of a column. Any type without one is text. */
export function specOfColumnType({
  type,
  modifiers,
}: Pick<LiveColumn, 'type' | 'modifiers'>): ValueSpec {
  const [precision, scale = 0] = modifiers
  if (type === 'numeric' && precision)
    return { fieldtype: 'Decimal', options: { precision, scale } }
  return Object.hasOwn(NATURAL_SPECS, type) ? NATURAL_SPECS[type]! : { fieldtype: 'Data' }
}

/** Whether a field can be served from a column that we did not create. */
export function canServe(field: Field, column: LiveColumn): boolean {
  if (field.multiple && !column.isArray) return false
  const { fieldtype } = valueSpecOf(field)
  const { kind } = FIELD_TYPES[fieldtype]
  if (kind === 'text' || field.fieldtype === 'Link') return true
  if (column.isArray && !field.multiple) return false
  const natural = specOfColumnType(column).fieldtype
  if (kind === 'number') return FIELD_TYPES[natural].kind === 'number'
  return (
    natural === fieldtype ||
    (fieldtype === 'Check' && natural === 'Int') ||
    (fieldtype === 'Attach' && natural === 'JSON')
  )
}

function settingsFor(field: Field, column: LiveColumn): object {
  const natural = specOfColumnType(column)
  if (field.fieldtype === 'Data')
    return column.type === 'uuid' || settingsOf(field).uuid ? { uuid: column.type === 'uuid' } : {}
  if (field.fieldtype === 'Int')
    return column.type === 'bigint' && !settingsOf(field).big ? { precision: 16 } : {}
  if (field.fieldtype === 'Datetime')
    return column.type === 'timestamp without time zone'
      ? { timezone: false }
      : { timezone: undefined }
  if (FIELD_TYPES[field.fieldtype] !== FIELD_TYPES.Decimal) return {}
  // The column's own scale, since Postgres would round anything finer without a word.
  return natural.fieldtype === 'Int'
    ? { scale: 0 }
    : column.type === 'numeric'
      ? settingsOf(natural)
      : {}
}

/** A field as its real column lets it be: no longer, finer or emptier than the column allows. */
export function refineField(declared: Field, column: LiveColumn, isKey: boolean): Field {
  const natural = specOfColumnType(column)
  const field: Field =
    declared.implicit === 'key'
      ? {
          ...declared,
          fieldtype: natural.fieldtype,
          options: natural.options,
          component: FIELD_TYPES[natural.fieldtype].component,
        }
      : { ...declared }
  const settings = Object.entries(settingsFor(field, column))
  if (settings.some(([name, value]) => settingsOf(field)[name] !== value))
    field.options = { ...settingsOf(field), ...Object.fromEntries(settings) }

  const length = ['character varying', 'bpchar'].includes(column.type)
    ? column.modifiers[0]
    : undefined
  if (length && field.fieldtype !== 'Link' && FIELD_TYPES[field.fieldtype].kind === 'text')
    field.max = Math.min(length, Number(field.max ?? length))
  // A trigger may fill what callers cannot.
  if (column.notNull && !column.hasDefault && !field.readOnly) field.required = true
  if (column.isComputed) field.readOnly = true

  const holdsUuid = natural.fieldtype === 'Data' && (length ?? UUID_LENGTH) >= UUID_LENGTH
  const isFilled =
    ((isKey || column.isComputed) && column.hasDefault) || (field.generated && holdsUuid)
  field.generated = isFilled || undefined
  return field
}

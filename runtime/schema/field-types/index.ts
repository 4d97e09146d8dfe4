import { Attach } from './attach.ts'
import { Check } from './check.ts'
import { DateRange } from './date-range.ts'
import { Duration } from './duration.ts'
import type { FieldType, ValueSpec } from './field-type.ts'
import { Json } from './json.ts'
import { Currency, Decimal, Float, Int, Quantity } from './number.ts'
import { Display, Doctype, Link } from './structural.ts'
import { CalendarDate, Datetime, Time } from './temporal.ts'
import { Code, Data, Select, Text, TEXT_BASE } from './text.ts'

/** Every field type, by the name that a doctype file gives as `fieldtype`. */
export const FIELD_TYPES = {
  Data,
  Text,
  Int,
  Float,
  Decimal,
  Currency,
  Quantity,
  Check,
  Date: CalendarDate,
  Time,
  Datetime,
  Duration,
  DateRange,
  JSON: Json,
  Code,
  Link,
  Doctype,
  Attach,
  Select,
  Display,
} satisfies Record<string, FieldType>

export type FieldTypeName = keyof typeof FIELD_TYPES

export const FIELD_TYPE_NAMES = Object.keys(FIELD_TYPES) as [FieldTypeName, ...FieldTypeName[]]

/**
 * The entry of the type that a field declares. A doctype that was written in the browser, or a
 * migration's ledger, may name a type that does not exist. That counts as text with no traits.
 */
export function fieldTypeOf(field: { fieldtype: string }): FieldType {
  return FIELD_TYPES[field.fieldtype as FieldTypeName] ?? TEXT_BASE
}

/** A field with its type. A Link also carries the type of its target's key. */
export type TypedField = ValueSpec & { key?: ValueSpec }

/** The type and options of a field's values, which for a Link are those of its target's key. */
export function valueSpecOf(field: TypedField): ValueSpec {
  return field.key ?? field
}

/** The entry that parses and stores a field's values. Only for a Link is it not `fieldTypeOf`. */
export function valueTypeOf(field: TypedField): FieldType {
  return FIELD_TYPES[valueSpecOf(field).fieldtype]
}

/** False for child tables and Display fields. */
export function hasColumn(field: ValueSpec): boolean {
  return FIELD_TYPES[field.fieldtype].kind !== 'none'
}

/**
 * The default component of each field type.
 *
 * @example TYPE_MAP.Link // { component: 'ALink', fieldtype: 'Link' }
 */
export const TYPE_MAP = Object.fromEntries(
  FIELD_TYPE_NAMES.map((fieldtype) => [
    fieldtype,
    { component: FIELD_TYPES[fieldtype].component, fieldtype },
  ]),
) as Record<FieldTypeName, { component: string; fieldtype: FieldTypeName }>

/**
 * The name of the component that edits a field of this type, unless the field names another.
 *
 * @example getDefaultComponent('Data') // 'ATextInput'
 */
export function getDefaultComponent(fieldtype: FieldTypeName): string {
  return (TYPE_MAP[fieldtype] ?? TYPE_MAP.Data).component
}

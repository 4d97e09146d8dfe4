import type { FieldType, ValueSpec } from './field-type.ts'
import { Check, Decimal, Float, Int } from './number.ts'
import { Attach, Json } from './structured.ts'
import { Date, DateRange, Datetime, Duration, Time } from './temporal.ts'
import { Code, Data, Select, Text } from './text.ts'

export const FIELD_TYPES = {
  Data,
  Text,
  Int,
  Float,
  Decimal,
  Currency: Decimal,
  Quantity: Decimal,
  Check,
  Date,
  Time,
  Datetime,
  Duration,
  DateRange,
  JSON: Json,
  Code,
  // In a model, a Link is read and stored as its target's key: see `valueSpecOf`.
  Link: { ...Data, component: 'ALink', kind: 'link' },
  Doctype: { ...Json, component: 'ATable', kind: 'none' },
  Attach,
  Select,
  Display: { ...Text, component: 'ADisplay', kind: 'none' },
} satisfies Record<string, FieldType>

export type FieldTypeName = keyof typeof FIELD_TYPES

export const FIELD_TYPE_NAMES = Object.keys(FIELD_TYPES) as [FieldTypeName, ...FieldTypeName[]]

/** A Link carries the type of its target's key. */
export type TypedField = ValueSpec & { key?: ValueSpec }

export function valueSpecOf(field: TypedField): ValueSpec {
  return field.key ?? field
}

export function valueTypeOf(field: TypedField): FieldType {
  return FIELD_TYPES[valueSpecOf(field).fieldtype]
}

/** False for child tables and Display fields. */
export function hasColumn(field: ValueSpec): boolean {
  return FIELD_TYPES[field.fieldtype].kind !== 'none'
}

/** @example TYPE_MAP.Link // { component: 'ALink', fieldtype: 'Link' } */
export const TYPE_MAP = Object.fromEntries(
  FIELD_TYPE_NAMES.map((fieldtype) => [
    fieldtype,
    { component: FIELD_TYPES[fieldtype].component, fieldtype },
  ]),
) as Record<FieldTypeName, { component: string; fieldtype: FieldTypeName }>

/** @example getDefaultComponent('Data') // 'ATextInput' */
export function getDefaultComponent(fieldtype: FieldTypeName): string {
  return (TYPE_MAP[fieldtype] ?? TYPE_MAP.Data).component
}

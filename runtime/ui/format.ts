import { onMounted, ref, type Ref } from 'vue'
import { settingsOf } from '../schema/field-types/field-type.ts'
import { isObject, own, type JsonObject } from '../schema/json.ts'
import type { FormField } from './types.ts'

/** False on the server and during hydration, where the user's time zone is not known and UTC is shown. */
export function useIsMounted(): Ref<boolean> {
  const isMounted = ref(false)
  onMounted(() => isMounted.value = true)
  return isMounted
}

/** A UTC instant as the wall-clock time of this browser, to the second. */
export function toLocalTime(instant: string): string {
  const date = new Date(instant)
  return Number.isNaN(date.getTime()) ? instant : new Date(date.getTime() - date.getTimezoneOffset() * 60_000).toISOString().slice(0, 19)
}

export const isNumeric = ({ fieldtype = 'Data' }: FormField): boolean => ['Int', 'Float', 'Decimal', 'Currency', 'Quantity'].includes(fieldtype)

/** Grouped as text, since a decimal may have more digits than a number holds. */
const groupDigits = (number: string): string => number.replace(/^-?\d{4,30}/, whole => whole.replace(/\B(?=(?:\d{3})+$)/g, ','))

function formatItem(field: FormField, value: unknown, isLocal: boolean): string {
  if (field.fieldtype === 'Check') return value ? 'Yes' : 'No'
  if (field.fieldtype === 'JSON') return JSON.stringify(value)
  if (isObject(value)) return field.fieldtype === 'DateRange' ? `${value.start ?? '…'} – ${value.end ?? '…'}` : String(value.name ?? value._id ?? '')
  const text = String(value)
  if (field.fieldtype === 'Datetime') return (isLocal && text.endsWith('Z') ? toLocalTime(text) : text).slice(0, 16).replace('T', ' ')
  return field.fieldtype === 'Currency' ? `${groupDigits(text)} ${settingsOf({ ...field, fieldtype: 'Currency' }).currency ?? ''}`.trim() : text
}

export function titleOfLink(record: JsonObject, fieldname: string): unknown {
  return own(record._titles as JsonObject | undefined, fieldname)
}

/** A field of a record as plain text. */
export function formatValue(field: FormField, record: JsonObject, isLocal: boolean): string {
  const value = titleOfLink(record, field.fieldname) ?? own(record, field.fieldname)
  if (value === null || value === undefined) return ''
  return (field.multiple && Array.isArray(value) ? value : [value]).map(item => formatItem(field, item, isLocal)).join(', ')
}

/** Turns Frappe's `autoname`, the rule that names new records, into a primary key. */
import type { FieldMeta } from '../../../runtime/schema/definitions/field.ts'
import { findSeriesFault } from '../../../runtime/schema/series.ts'
import type { Conversion } from './conversion.ts'

const SERIES_PLACEHOLDER = /^(?:YYYY|YY|MM|DD|#+)$/
const DEFAULT_COUNTER = '{#####}'
const KEY_TYPES = ['Data', 'Link', 'Select', 'Int', 'Date']
/** With these rules a record's name says nothing, so a generated id serves as well. */
const OPAQUE_AUTONAMES = ['', 'hash', 'autoincrement', 'UUID']

/** Converts `SO-.YYYY.-.#####` or `format:SO-{YYYY}-{#####}` to our notation. */
function toSeries(pattern: string): string {
  if (pattern.startsWith('format:')) return pattern.slice('format:'.length)
  const parts = pattern.split('.')
  const series = parts.map((part) => (SERIES_PLACEHOLDER.test(part) ? `{${part}}` : part)).join('')
  // Frappe gives five digits to a naming series that has no counter.
  return pattern.includes('#') ? series : series + DEFAULT_COUNTER
}

/** Finds the field that an `autoname` of `field:…` refers to, if it can serve as the key. */
function findKeyField({ source, doctype }: Conversion, autoname: string): FieldMeta | undefined {
  const field = doctype.fields.find(
    ({ fieldname, fieldtype }) =>
      autoname === `field:${fieldname}` && KEY_TYPES.includes(fieldtype),
  )
  if (!field || Number(source.istable)) return undefined
  const sourceField = source.fields.find(({ fieldname }) => fieldname === field.fieldname)
  const isGuarded = Boolean(Number(sourceField?.permlevel))
  return isGuarded ? undefined : field
}

/** Returns the series that names the records, if any, and hides the field that chose one. */
function adoptSeries({ source, doctype, note }: Conversion, autoname: string): string | undefined {
  const chooser = source.fields.find(({ fieldname }) => fieldname === 'naming_series')
  let pattern = ''
  if (autoname.startsWith('naming_series:'))
    pattern = String(chooser?.default || chooser?.options?.trim().split('\n')[0] || '')
  else if (autoname.includes('#')) pattern = autoname
  if (!pattern) return undefined

  const series = toSeries(pattern)
  if (!series || findSeriesFault(series)) return undefined
  if (!chooser) return series

  const field = doctype.fields.find(({ fieldname }) => fieldname === 'naming_series')
  if (field) {
    field.required = undefined
    field.hidden = true
  }
  if (chooser.options?.trim().includes('\n')) note('Only the first of its naming series is used')
  return series
}

function addNameField({ doctype, fieldNames }: Conversion, settings: Partial<FieldMeta>): void {
  const fieldname = fieldNames.claim('name')
  doctype.primaryKey = fieldname
  doctype.fields.unshift({ fieldname, fieldtype: 'Data', label: 'ID', ...settings })
}

function addIdField({ doctype, fieldNames }: Conversion, autoname: string): void {
  const fieldname = fieldNames.claim('id', 'name')
  const field: FieldMeta = { fieldname, label: 'ID', fieldtype: 'Data' }
  if (fieldname === 'id') {
    if (autoname === 'autoincrement') {
      field.fieldtype = 'Int'
      field.options = { big: true }
    }
    field.hidden = true
  } else {
    // Only a key that is called `id` is generated unasked, so this one needs a series.
    field.series = DEFAULT_COUNTER
    doctype.primaryKey = fieldname
  }
  doctype.fields.unshift(field)
}

/**
 * Gives a doctype the key that Frappe calls `name`. The key is text wherever it can be, so that
 * existing records keep their names when they are imported.
 */
export function addPrimaryKey(conversion: Conversion): void {
  const { source, doctype, note } = conversion
  const autoname = source.autoname?.trim() ?? ''

  const keyField = findKeyField(conversion, autoname)
  if (keyField) {
    keyField.unique = undefined
    keyField.readOnly = undefined
    keyField.hidden = undefined
    doctype.primaryKey = keyField.fieldname
    return
  }

  const series = adoptSeries(conversion, autoname)
  if (series) {
    addNameField(conversion, { series, readOnly: true })
  } else if (/^prompt$/i.test(autoname)) {
    addNameField(conversion, { required: true })
  } else {
    if (!OPAQUE_AUTONAMES.includes(autoname))
      note('Its naming rule is not carried over, so new records get a random id')
    addIdField(conversion, autoname)
  }
}

import type { DoctypeMeta } from '../../../runtime/schema/definitions/doctype.ts'
import { findSeriesFault } from '../../../runtime/schema/series.ts'
import type { Names } from '../generated.ts'
import type { FrappeDoctype } from './source.ts'

const DATE_PART = /^(?:YYYY|YY|MM|DD)$/

/** Frappe's `SO-.YYYY.-.#####` or `format:SO-{YYYY}-{#####}`. A naming series with no counter gets five digits. */
function toSeries(pattern: string): string | undefined {
  const parts = pattern
    .replace(/^format:/, '')
    .split('.')
    .map((part) => (DATE_PART.test(part) || /^#+$/.test(part) ? `{${part}}` : part))
  const series = pattern.startsWith('format:')
    ? pattern.slice('format:'.length)
    : parts.join('') + (pattern.includes('#') ? '' : '{#####}')
  return findSeriesFault(series) ? undefined : series
}

/** Gives a doctype the key that Frappe calls `name`. It is text wherever it can be, so that existing records import with theirs. */
export function addKey(
  doctype: DoctypeMeta,
  source: FrappeDoctype,
  names: Names,
  note: (message: string) => void,
): void {
  const autoname = source.autoname?.trim() ?? ''
  const named = doctype.fields.find(
    (field) =>
      autoname === `field:${field.fieldname}` &&
      ['Data', 'Link', 'Select', 'Int', 'Date'].includes(field.fieldtype),
  )
  if (
    named &&
    !Number(source.istable) &&
    !Number(source.fields.find((field) => field.fieldname === named.fieldname)?.permlevel)
  ) {
    Object.assign(named, { unique: undefined, readOnly: undefined, hidden: undefined })
    doctype.primaryKey = named.fieldname
    return
  }
  const chooser = source.fields.find((field) => field.fieldname === 'naming_series')
  const pattern = autoname.startsWith('naming_series:')
    ? String(chooser?.default || chooser?.options?.trim().split('\n')[0] || '')
    : /#/.test(autoname)
      ? autoname
      : ''
  const series = pattern ? toSeries(pattern) : undefined
  if (series && chooser) {
    Object.assign(doctype.fields.find((field) => field.fieldname === 'naming_series') ?? {}, {
      required: undefined,
      hidden: true,
    })
    if (chooser.options?.trim().includes('\n')) note('Only the first of its naming series is used')
  }
  if (series || /^prompt$/i.test(autoname)) {
    doctype.primaryKey = names.claim('name')
    doctype.fields.unshift({
      fieldname: doctype.primaryKey,
      fieldtype: 'Data',
      label: 'ID',
      ...(series ? { series, readOnly: true } : { required: true }),
    })
    return
  }
  if (!/^(?:|hash|autoincrement|UUID)$/.test(autoname))
    note('Its naming rule is not carried over, so new records get a random id')
  const fieldname = names.claim('id', 'name')
  if (fieldname !== 'id') doctype.primaryKey = fieldname
  doctype.fields.unshift({
    fieldname,
    label: 'ID',
    ...(autoname === 'autoincrement'
      ? { fieldtype: 'Int', options: { big: true } }
      : { fieldtype: 'Data' }),
    ...(fieldname === 'id'
      ? { hidden: true }
      : { series: '{#####}', fieldtype: 'Data', options: undefined }),
  })
}

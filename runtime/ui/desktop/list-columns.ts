/** Decides which columns a doctype's list has, and which fields it must load for them. */
import type { ResolvedDoctypeMeta } from '../../schema/api.ts'
import { namesReadBy } from '../../schema/expression/evaluate.ts'
import { isShortText } from '../../schema/field-types/traits.ts'
import type { Field } from '../../schema/model/types.ts'
import { STATUS_FIELD } from '../../schema/workflow.ts'
import type { FormField } from '../types.ts'
import { listedFieldsOf, toFormField } from './form-schema.ts'

const TITLE_WIDTH = '260px'

/** The title and the listed fields, or the key if there are none. */
function shownFieldsOf({ fields, titleField, primaryKey }: ResolvedDoctypeMeta): Field[] {
  const title = fields.filter((field) => field.fieldname === titleField)
  const shown = [...new Set([...title, ...listedFieldsOf(fields)])]
  if (shown.length > 0) return shown
  return fields.filter((field) => primaryKey.includes(field.fieldname))
}

/** Stamps, such as the time of the last change, are hidden in forms but may be columns. */
function canBeColumn({ column, hidden, implicit }: Field): boolean {
  return Boolean(column) && (!hidden || implicit === 'stamp')
}

function widthOf(meta: ResolvedDoctypeMeta, field: Field): string | undefined {
  const isFreeText = isShortText(field) && !field.series
  return field.fieldname === meta.titleField && isFreeText ? TITLE_WIDTH : undefined
}

/** The columns of a list, with the title first. Those that are not `inList` start hidden. */
export function listColumnsOf(meta: ResolvedDoctypeMeta): FormField[] {
  const shown = shownFieldsOf(meta)
  const others = meta.fields.filter((field) => canBeColumn(field) && !shown.includes(field))
  return [...shown, ...others].map((field) => ({
    ...toFormField(meta, field),
    hidden: false,
    width: widthOf(meta, field),
    inList: shown.includes(field),
  }))
}

/**
 * The fields that a list must load to show some columns: those columns, the key, the state, and
 * whatever the columns' conditions read.
 */
export function listFieldsOf(
  { fields, primaryKey }: ResolvedDoctypeMeta,
  columns: readonly FormField[],
): string[] {
  const conditions = columns
    .flatMap(({ visibleWhen, readOnlyWhen }) => [visibleWhen, readOnlyWhen])
    .flatMap((condition) => condition ?? [])
  const names = new Set([
    ...primaryKey,
    STATUS_FIELD,
    ...columns.map((column) => column.fieldname),
    ...conditions.flatMap(namesReadBy),
  ])
  return fields
    .filter((field) => field.column && names.has(field.fieldname))
    .map((field) => field.fieldname)
}

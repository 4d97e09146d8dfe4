/** What forms and tables both need to know of a field. */
import type { FieldErrors } from '../schema/errors.ts'
import { holds } from '../schema/expression/evaluate.ts'
import type { ValueSpec } from '../schema/field-types/field-type.ts'
import { FIELD_TYPES } from '../schema/field-types/index.ts'
import { isObject, own, type JsonObject } from '../schema/json.ts'
import type { RecordShape } from '../schema/model/types.ts'
import { camelToLabel, toSlug } from '../schema/naming.ts'
import type { Locale } from './locale/locale.ts'
import type { AFormLinkValue, FormField } from './types.ts'

/** A field that names only its component, as `resolveSchema` gives a link, is of that component's type. */
const TYPE_OF_COMPONENT: Record<string, ValueSpec['fieldtype']> = {
  ACheckbox: 'Check',
  ADate: 'Date',
  ADatePicker: 'Date',
  ADropdown: 'Select',
  AFileAttach: 'Attach',
  AFormLink: 'Link',
  ALink: 'Link',
  ANumericInput: 'Float',
}

export type TypedFormField = FormField & ValueSpec & { label: string }

const typedFields = new WeakMap<FormField, TypedFormField>()

export function typed(field: FormField): TypedFormField {
  if (!typedFields.has(field)) {
    const fieldtype =
      field.fieldtype ??
      (field.schema ? 'Doctype' : (own(TYPE_OF_COMPONENT, field.component ?? '') ?? 'Data'))
    const known = Object.keys(FIELD_TYPES).find(
      (name) => name.toLowerCase() === fieldtype.toLowerCase(),
    ) as typeof fieldtype | undefined
    typedFields.set(field, {
      ...field,
      fieldtype: known ?? 'Data',
      label: field.label ?? camelToLabel(field.fieldname),
    })
  }
  return typedFields.get(field)!
}

export const isNumeric = (field: FormField): boolean =>
  FIELD_TYPES[typed(field).fieldtype].kind === 'number'
export const isLink = (field: FormField): boolean => typed(field).fieldtype === 'Link'

/** Classes that stay the same from release to release, for an app's own styles. */
export const classesOf = (field: FormField): string =>
  `sc-field--${toSlug(field.fieldname)} sc-type--${toSlug(typed(field).fieldtype)}`

function shapeOf(fields: readonly FormField[]): RecordShape {
  return {
    fields: fields.map(typed),
    links: fields
      .filter((field) => field.schema)
      .map(({ fieldname }) => ({ name: fieldname, target: fieldname })),
  } as unknown as RecordShape
}

export function applies(
  condition: string | undefined,
  fields: readonly FormField[],
  record: JsonObject,
): boolean {
  return (
    Boolean(condition) &&
    holds(condition!, shapeOf(fields), record, (name) =>
      shapeOf(fields.find((field) => field.fieldname === name)?.schema ?? []),
    )
  )
}

export function isReadOnly(
  field: FormField,
  fields: readonly FormField[],
  record: JsonObject,
): boolean {
  const isKept = Boolean(field.setOnce) && record._id !== undefined
  return (
    Boolean(field.readOnly || field.formula) ||
    isKept ||
    field.fieldtype === 'Display' ||
    applies(field.readOnlyWhen, fields, record)
  )
}

/** A link's value may be its key, with the title in `_titles`, or an object. */
export function linkValueOf(record: JsonObject, fieldname: string): AFormLinkValue | null {
  const [value, title] = [
    own(record, fieldname) ?? null,
    own(record._titles as JsonObject | undefined, fieldname),
  ]
  if (isObject(value)) return { id: value._id, ...value } as AFormLinkValue
  return value === null
    ? null
    : { id: value as string, displayText: title === undefined ? undefined : String(title ?? value) }
}

export function linkChange(
  record: JsonObject,
  fieldname: string,
  link: AFormLinkValue | null,
): JsonObject {
  if (isObject(own(record, fieldname))) return { [fieldname]: link }
  return {
    [fieldname]: link?.id ?? null,
    _titles: { ...(record._titles as object), [fieldname]: link?.displayText ?? null },
  }
}

export function textOf(
  locale: Locale,
  field: FormField,
  record: JsonObject,
  isExact = false,
): string {
  const link = isLink(field) && !field.multiple ? linkValueOf(record, field.fieldname) : undefined
  return link
    ? (link.displayText ?? String(link.id ?? ''))
    : locale.format(typed(field), own(record, field.fieldname), isExact)
}

/** The errors below a path, with that path taken off. Undefined if there are none, so that what has none does not render again. */
export function errorsBelow(
  errors: FieldErrors | undefined,
  path: string | number,
): FieldErrors | undefined {
  const prefix = `${path}.`
  const entries = Object.entries(errors ?? {}).flatMap(([key, message]) =>
    key.startsWith(prefix) ? [[key.slice(prefix.length), message]] : [],
  )
  return entries.length > 0 ? Object.fromEntries(entries) : undefined
}

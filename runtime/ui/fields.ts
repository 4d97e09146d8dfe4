/** What forms and tables both need to know of a field. */
import type { FieldErrors } from '../schema/errors.ts'
import { holds } from '../schema/expression/evaluate.ts'
import type { ValueSpec } from '../schema/field-types/field-type.ts'
import { FIELD_TYPE_NAMES, fieldTypeOf, type FieldTypeName } from '../schema/field-types/index.ts'
import { isObject, own, type JsonObject } from '../schema/json.ts'
import type { RecordShape } from '../schema/model/types.ts'
import { camelToLabel, toSlug } from '../schema/naming.ts'
import type { Locale } from './locale/locale.ts'
import type { AFormLinkValue, FormField } from './types.ts'

/** The type of a field that names only its component, as a link from `resolveSchema` does. */
const TYPE_OF_COMPONENT: Record<string, ValueSpec> = {
  ACheckbox: { fieldtype: 'Check' },
  ADate: { fieldtype: 'Date' },
  ADatePicker: { fieldtype: 'Date' },
  ADropdown: { fieldtype: 'Select' },
  AFileAttach: { fieldtype: 'Attach' },
  AFormLink: { fieldtype: 'Link' },
  ALink: { fieldtype: 'Link' },
  ANumericInput: { fieldtype: 'Float' },
}

export type TypedFormField = FormField & ValueSpec & { label: string }

const typedFields = new WeakMap<FormField, TypedFormField>()

/** The type that a field names in any letter case, or that its other keys imply. */
function resolveTypeName(field: FormField): FieldTypeName | undefined {
  const name = field.fieldtype?.toLowerCase()
  if (name !== undefined) return FIELD_TYPE_NAMES.find((known) => known.toLowerCase() === name)
  if (field.schema) return 'Doctype'
  return own(TYPE_OF_COMPONENT, field.component ?? '')?.fieldtype
}

/** The field with a known type and a label. The same field always gives the same object. */
export function typed(field: FormField): TypedFormField {
  const cached = typedFields.get(field)
  if (cached) return cached
  const typedField = {
    ...field,
    fieldtype: resolveTypeName(field) ?? 'Data',
    label: field.label ?? camelToLabel(field.fieldname),
  }
  typedFields.set(field, typedField)
  return typedField
}

export function isNumeric(field: FormField): boolean {
  return fieldTypeOf(typed(field)).kind === 'number'
}

export function isLink(field: FormField): boolean {
  return fieldTypeOf(typed(field)).kind === 'link'
}

/** Classes that stay the same from release to release, for an app's own styles. */
export function classesOf(field: FormField): string {
  return `sc-field--${toSlug(field.fieldname)} sc-type--${toSlug(typed(field).fieldtype)}`
}

/**
 * As much of a doctype as the evaluator reads. A nested schema has no doctype to look up, so its
 * fieldname stands for its target.
 */
function toRecordShape(fields: readonly FormField[]): RecordShape {
  const links = fields
    .filter((field) => field.schema)
    .map(({ fieldname }) => ({ name: fieldname, target: fieldname }))
  return { fields: fields.map(typed), links } as unknown as RecordShape
}

/** Whether there is a condition, such as a `visibleWhen`, and it holds for the record. */
export function applies(
  condition: string | undefined,
  fields: readonly FormField[],
  record: JsonObject,
): boolean {
  if (!condition) return false
  function findNestedShape(fieldname: string): RecordShape {
    const holder = fields.find((field) => field.fieldname === fieldname)
    return toRecordShape(holder?.schema ?? [])
  }
  return holds(condition, toRecordShape(fields), record, findNestedShape)
}

export function isReadOnly(
  field: FormField,
  fields: readonly FormField[],
  record: JsonObject,
): boolean {
  if (field.readOnly || field.formula || field.fieldtype === 'Display') return true
  const isSaved = record._id !== undefined
  if (field.setOnce && isSaved) return true
  return applies(field.readOnlyWhen, fields, record)
}

/** A record holds a link either as an object, or as a key with its title in `_titles`. */
export function linkValueOf(record: JsonObject, fieldname: string): AFormLinkValue | null {
  const value = own(record, fieldname)
  if (value === null || value === undefined) return null
  if (isObject(value)) return { id: value._id, ...value } as AFormLinkValue

  const title = own(record._titles as JsonObject | undefined, fieldname)
  // A title that is null is known to be empty, so the key is shown in its place.
  const displayText = title === undefined ? undefined : String(title ?? value)
  return { id: value as string, displayText }
}

/** The changes that set a link, in whichever of its two forms the record holds it. */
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

/**
 * The text of a field's value in a record. For a link it is the title.
 *
 * @param isExact gives the text to edit or copy, as in `Locale.format`
 */
export function textOf(
  locale: Locale,
  field: FormField,
  record: JsonObject,
  isExact = false,
): string {
  const link = isLink(field) && !field.multiple ? linkValueOf(record, field.fieldname) : null
  if (link) return link.displayText ?? String(link.id ?? '')
  return locale.format(typed(field), own(record, field.fieldname), isExact)
}

/**
 * The errors below a path, with that path taken off their keys. With none it returns undefined and
 * not a new empty object, so that a component without errors does not render again.
 */
export function errorsBelow(
  errors: FieldErrors | undefined,
  path: string | number,
): FieldErrors | undefined {
  const prefix = `${path}.`
  const entries = Object.entries(errors ?? {})
    .filter(([key]) => key.startsWith(prefix))
    .map(([key, message]) => [key.slice(prefix.length), message])
  return entries.length > 0 ? Object.fromEntries(entries) : undefined
}

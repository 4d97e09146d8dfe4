import pluralize from 'pluralize'
import type { DoctypeMeta } from '../../runtime/schema/definitions/doctype.ts'
import type { FieldMeta } from '../../runtime/schema/definitions/field.ts'
import { toList } from '../../runtime/schema/json.ts'
import { camelToSnake } from '../../runtime/schema/naming.ts'

const MOST_COLUMNS = 6
const BOOKKEEPING =
  /^(?:last_update|updated|created|modified|inserted|deleted)(?:_(?:at|on|by|date))?$|^create_date$/
export const SECRET = /(?:^|_)(?:password|passwd|pwd|secret|token|salt|api_key)(?:_|$)/

const nameOf = (field: FieldMeta): string => camelToSnake(field.fieldname)

function findTitle(doctype: DoctypeMeta, key: string[]): FieldMeta | undefined {
  const thing = camelToSnake(pluralize.singular(doctype.name))
  const texts = doctype.fields.filter(
    (field) =>
      ['Data', 'Text'].includes(field.fieldtype) &&
      !field.multiple &&
      !field.hidden &&
      !field.options &&
      !SECRET.test(nameOf(field)),
  )
  // A surname comes before `title`, which on a person is their job.
  const names = [
    'name',
    `${thing}_name`,
    `${thing.split('_').at(-1)}_name`,
    'full_name',
    'display_name',
    'company_name',
    'last_name',
    'surname',
    'title',
    `${thing}_title`,
    'subject',
    'label',
    thing,
    'number',
    `${thing}_number`,
    `${thing}_no`,
    'username',
    'login',
    'code',
    `${thing}_code`,
    `${thing}_description`,
    'reference',
    'email',
    'slug',
  ]
  return (
    names.map((name) => texts.find((field) => nameOf(field) === name)).find(Boolean) ??
    texts.find(
      (field) =>
        field.fieldtype === 'Data' &&
        (field.unique || (field.required && /_name$/.test(nameOf(field))) || key.length === 0),
    ) ??
    doctype.fields.find((field) => field.fieldname === key.at(-1))
  )
}

/** Higher for a field that says more about a record at a glance. */
function scoreOf(field: FieldMeta, key: string[]): number {
  if (
    field.hidden ||
    SECRET.test(nameOf(field)) ||
    ['Text', 'Code', 'JSON', 'Attach', 'Doctype', 'Display'].includes(field.fieldtype)
  )
    return 0
  if (key.includes(field.fieldname))
    return field.fieldtype === 'Link'
      ? 9
      : (field.options as { uuid?: boolean } | undefined)?.uuid
        ? 0
        : 2
  if (BOOKKEEPING.test(nameOf(field)) || field.multiple) return 1
  if (
    /^(?:first_name|status|state|email|city|country)$|(?:^|_)(?:total|amount|price|quantity)$/.test(
      nameOf(field),
    )
  )
    return 8
  return (
    (['Link', 'Select'].includes(field.fieldtype)
      ? 6
      : ['Date', 'Datetime', 'Currency', 'Decimal'].includes(field.fieldtype)
        ? 5
        : 3) + Number(Boolean(field.required))
  )
}

/** Picks the title, what search looks in, and the columns of the list. */
export function choosePresentation(doctype: DoctypeMeta): void {
  const key = toList(doctype.primaryKey ?? (doctype.readOnly ? [] : 'id'))
  const title = findTitle(doctype, key)
  const best = doctype.fields
    .filter((field) => field !== title && scoreOf(field, key) > 0)
    .sort((first, second) => scoreOf(second, key) - scoreOf(first, key))
  for (const field of [...(title ? [title] : []), ...best].slice(0, MOST_COLUMNS))
    field.inList = true
  const others = doctype.fields.filter(
    (field) =>
      field !== title &&
      field.fieldtype === 'Data' &&
      !field.multiple &&
      !field.options &&
      /^(?:first_name|email|code|sku)$/.test(nameOf(field)),
  )
  doctype.titleField = title?.fieldname
  if (title && others.length > 0 && !title.options)
    doctype.searchFields = [title, ...others].map((field) => field.fieldname)
}

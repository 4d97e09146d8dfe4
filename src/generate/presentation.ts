/** Guesses from the names and types of its fields how a doctype is best shown. */
import pluralize from 'pluralize'
import type { DoctypeMeta } from '../../runtime/schema/definitions/doctype.ts'
import type { FieldMeta } from '../../runtime/schema/definitions/field.ts'
import { toList } from '../../runtime/schema/json.ts'
import { camelToSnake } from '../../runtime/schema/naming.ts'

const MAX_LIST_COLUMNS = 6
const UNLISTED_TYPES = ['Text', 'Code', 'JSON', 'Attach', 'Doctype', 'Display']

// These patterns match names in snake case.
export const SECRET_NAME = /(?:^|_)(?:password|passwd|pwd|secret|token|salt|api_key)(?:_|$)/
const BOOKKEEPING_NAME =
  /^(?:last_update|updated|created|modified|inserted|deleted)(?:_(?:at|on|by|date))?$|^create_date$/
const PROMINENT_NAME =
  /^(?:first_name|status|state|email|city|country)$|(?:^|_)(?:total|amount|price|quantity)$/
const SEARCHABLE_NAME = /^(?:first_name|email|code|sku)$/

const snakeNameOf = (field: FieldMeta): string => camelToSnake(field.fieldname)
const isSecret = (field: FieldMeta): boolean => SECRET_NAME.test(snakeNameOf(field))

/** Lists the names that a title field tends to have, the likeliest first. */
function likelyTitleNames(doctype: DoctypeMeta): string[] {
  const noun = camelToSnake(pluralize.singular(doctype.name))
  const lastWord = noun.split('_').at(-1)
  // A surname comes before `title`, because a person's title is their job.
  return [
    'name',
    `${noun}_name`,
    `${lastWord}_name`,
    'full_name',
    'display_name',
    'company_name',
    'last_name',
    'surname',
    'title',
    `${noun}_title`,
    'subject',
    'label',
    noun,
    'number',
    `${noun}_number`,
    `${noun}_no`,
    'username',
    'login',
    'code',
    `${noun}_code`,
    `${noun}_description`,
    'reference',
    'email',
    'slug',
  ]
}

function canBeTitle(field: FieldMeta): boolean {
  const isPlainText = ['Data', 'Text'].includes(field.fieldtype) && !field.options
  return isPlainText && !field.multiple && !field.hidden && !isSecret(field)
}

/** Prefers a field with a likely name, then a text that identifies the record, then the key. */
function findTitleField(doctype: DoctypeMeta, key: string[]): FieldMeta | undefined {
  const candidates = doctype.fields.filter(canBeTitle)
  for (const name of likelyTitleNames(doctype)) {
    const named = candidates.find((field) => snakeNameOf(field) === name)
    if (named) return named
  }
  const identifying = candidates.find((field) => {
    const isRequiredName = field.required && snakeNameOf(field).endsWith('_name')
    return field.fieldtype === 'Data' && (field.unique || isRequiredName || key.length === 0)
  })
  return identifying ?? doctype.fields.find((field) => field.fieldname === key.at(-1))
}

function scoreOfType({ fieldtype }: FieldMeta): number {
  if (['Link', 'Select'].includes(fieldtype)) return 6
  if (['Date', 'Datetime', 'Currency', 'Decimal'].includes(fieldtype)) return 5
  return 3
}

/** Scores how much a field says about its record at a glance. 0 keeps it out of the list. */
function listScoreOf(field: FieldMeta, key: string[]): number {
  if (field.hidden || isSecret(field) || UNLISTED_TYPES.includes(field.fieldtype)) return 0
  if (key.includes(field.fieldname)) {
    if (field.fieldtype === 'Link') return 9
    const isUuid = (field.options as { uuid?: boolean } | undefined)?.uuid
    return isUuid ? 0 : 2
  }
  if (BOOKKEEPING_NAME.test(snakeNameOf(field)) || field.multiple) return 1
  if (PROMINENT_NAME.test(snakeNameOf(field))) return 8
  return scoreOfType(field) + (field.required ? 1 : 0)
}

function isWorthSearching(field: FieldMeta): boolean {
  const isPlainText = field.fieldtype === 'Data' && !field.multiple && !field.options
  return isPlainText && SEARCHABLE_NAME.test(snakeNameOf(field))
}

/** Sets a doctype's title field, its search fields and the columns of its list. */
export function choosePresentation(doctype: DoctypeMeta): void {
  const key = toList(doctype.primaryKey ?? (doctype.readOnly ? [] : 'id'))
  const title = findTitleField(doctype, key)
  doctype.titleField = title?.fieldname
  const otherFields = doctype.fields.filter((field) => field !== title)

  const listed = otherFields
    .filter((field) => listScoreOf(field, key) > 0)
    .sort((first, second) => listScoreOf(second, key) - listScoreOf(first, key))
  if (title) listed.unshift(title)
  for (const field of listed.slice(0, MAX_LIST_COLUMNS)) field.inList = true

  const searched = otherFields.filter(isWorthSearching)
  if (title && !title.options && searched.length > 0)
    doctype.searchFields = [title, ...searched].map((field) => field.fieldname)
}

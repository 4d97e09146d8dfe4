import type { FieldMeta } from '../../../runtime/schema/definitions/field.ts'
import { own } from '../../../runtime/schema/json.ts'
import { camelToLabel } from '../../../runtime/schema/naming.ts'
import { omitUndefined } from '../generated.ts'
import { isOn, type FrappeField } from './source.ts'

type FieldType = FieldMeta['fieldtype']
type AddNote = (message: string) => void

/** Our field type for each of Frappe's. */
const FIELD_TYPES: Record<string, FieldType> = {
  Attach: 'Attach',
  'Attach Image': 'Attach',
  Autocomplete: 'Data',
  Barcode: 'Data',
  Check: 'Check',
  Code: 'Code',
  Color: 'Data',
  Currency: 'Currency',
  Data: 'Data',
  Date: 'Date',
  Datetime: 'Datetime',
  Duration: 'Duration',
  'Dynamic Link': 'Data',
  Float: 'Float',
  Geolocation: 'JSON',
  Heading: 'Display',
  'HTML Editor': 'Code',
  Icon: 'Data',
  Int: 'Int',
  JSON: 'JSON',
  Link: 'Link',
  'Long Int': 'Int',
  'Long Text': 'Text',
  'Markdown Editor': 'Text',
  Password: 'Data',
  Percent: 'Float',
  Phone: 'Data',
  Rating: 'Float',
  'Read Only': 'Data',
  Select: 'Select',
  Signature: 'Code',
  'Small Text': 'Text',
  Table: 'Doctype',
  'Table MultiSelect': 'Doctype',
  Text: 'Text',
  'Text Editor': 'Text',
  Time: 'Time',
}

/** Frappe's types that show something but store nothing, each with the words that a note uses. */
const UNSTORED_TYPES: Record<string, string> = {
  HTML: 'An HTML field',
  Button: 'A Button field',
  Image: 'An Image field',
}

/** The notes for those of Frappe's types that lose something in the conversion. */
const TYPE_NOTES: Record<string, string> = {
  'Dynamic Link': 'A link whose target varies is plain text',
  Password:
    'A password is not encrypted here, so it is hidden, and only an Administrator may read or write it',
  'Text Editor': 'Rich text is edited as its HTML',
}

/** Frappe's `search_index` is not carried over for fields of these types. */
const UNINDEXED_TYPES = ['Link', 'Text', 'Code', 'JSON', 'Attach']

const HTML_ENTITIES = { lt: '<', gt: '>', amp: '&', quot: '"', nbsp: ' ' }

/** Strips the markup from a label or a description, which Frappe keeps as HTML. */
export function toPlainText(html: string | undefined): string | undefined {
  const text = html
    ?.replace(/<\/?[a-z][^>]*>/gi, ' ')
    .replace(
      /&(lt|gt|amp|quot|nbsp);/g,
      (_, name: keyof typeof HTML_ENTITIES) => HTML_ENTITIES[name],
    )
    .replace(/\s+/g, ' ')
    .trim()
  return text || undefined
}

/** Frappe lists the choices of a Select in `options`, one to a line. */
function optionLines({ options }: FrappeField): string[] {
  return options?.split('\n').map((line) => line.trim()) ?? []
}

function choicesOf(source: FrappeField): string[] {
  return [...new Set(optionLines(source).filter(Boolean))]
}

function convertType(source: FrappeField, note: AddNote): FieldType {
  const fieldtype = own(FIELD_TYPES, source.fieldtype)
  if (!fieldtype) {
    note(`The type ${source.fieldtype} is plain text`)
    return 'Data'
  }
  const typeNote = own(TYPE_NOTES, source.fieldtype)
  if (typeNote) note(typeNote)
  if (fieldtype !== 'Select') return fieldtype

  const choices = choicesOf(source)
  const hasScriptedChoices =
    choices.length === 0 || choices[0] === '[Select]' || source.fieldname === 'naming_series'
  return hasScriptedChoices ? 'Data' : 'Select'
}

function convertOptions(source: FrappeField, fieldtype: FieldType): FieldMeta['options'] {
  if (fieldtype === 'Select') return choicesOf(source)
  if (fieldtype === 'Currency' && isOn(source.precision)) return { scale: Number(source.precision) }
  if (source.fieldtype === 'Long Int') return { big: true }
  return undefined
}

function parseDefault(value: FrappeField['default'], fieldtype: FieldType): unknown {
  if (value === undefined || value === '' || value === null) return undefined
  if (fieldtype === 'Check') return isOn(value) || undefined
  if (fieldtype === 'Duration') return `PT${value}S`
  if (['Date', 'Time', 'Datetime'].includes(fieldtype)) return String(value).toLowerCase()
  const isNumber = ['Int', 'Float'].includes(fieldtype) && Number.isFinite(Number(value))
  return isNumber ? Number(value) : String(value)
}

function convertDefault(source: FrappeField, fieldtype: FieldType, note: AddNote): unknown {
  const value = parseDefault(source.default, fieldtype)
  const namesRecord = fieldtype === 'Link' && value !== undefined
  const isLookedUp = /^(?:__user|:\w.*)$/.test(String(source.default))
  if (namesRecord || isLookedUp) {
    note('Its default names a record or the user, and is left out')
    return undefined
  }
  if (value !== undefined || fieldtype !== 'Select') return value
  // Frappe starts a Select at its first line, unless that line is empty.
  return optionLines(source)[0] || undefined
}

/** Converts the settings that only a field with a column can have. */
function convertColumnSettings(
  source: FrappeField,
  fieldtype: FieldType,
  defaultValue: unknown,
): Partial<FieldMeta> {
  const isIndexed = isOn(source.search_index) && !UNINDEXED_TYPES.includes(fieldtype)
  const isNumeric = ['Int', 'Float', 'Currency'].includes(fieldtype)
  return {
    unique: isOn(source.unique) || undefined,
    index: isIndexed || undefined,
    default: defaultValue,
    min: isOn(source.non_negative) && isNumeric ? 0 : undefined,
    max: isOn(source.length) && fieldtype === 'Data' ? Number(source.length) : undefined,
  }
}

/**
 * Converts a field, apart from its link and its conditions, which later steps add.
 * Returns undefined for a field that Frappe fills by code and does not store.
 */
export function convertField(source: FrappeField, note: AddNote): FieldMeta | undefined {
  const { fieldname, label } = source
  const unstoredKind = isOn(source.is_virtual)
    ? 'A virtual field'
    : own(UNSTORED_TYPES, source.fieldtype)
  if (unstoredKind) {
    note(`${unstoredKind} is filled by code, and is left out`)
    return undefined
  }

  const fieldtype = convertType(source, note)
  if (isOn(source.allow_on_submit)) note('It could be edited after submission, and now cannot')
  const defaultValue = convertDefault(source, fieldtype, note)
  const isHidden = isOn(source.hidden) || source.fieldtype === 'Password'
  const isReadOnly = isOn(source.read_only) || source.fieldtype === 'Read Only'

  // Frappe's own code fills in a required field that the user cannot, and that code is gone here.
  const canBeFilled = defaultValue !== undefined || !(isHidden || isReadOnly)
  const isRequired = isOn(source.reqd) && fieldtype !== 'Check' && canBeFilled
  if (isOn(source.reqd) && !isRequired)
    note('It was required, but no user could fill it in, so it is optional')

  const hasColumn = fieldtype !== 'Doctype' && fieldtype !== 'Display'
  const isInList = isOn(source.in_list_view) && hasColumn && !isHidden
  const columnSettings = hasColumn ? convertColumnSettings(source, fieldtype, defaultValue) : {}
  return omitUndefined({
    fieldname,
    fieldtype,
    label: label && label !== camelToLabel(fieldname) ? toPlainText(label) : undefined,
    options: convertOptions(source, fieldtype),
    required: isRequired || undefined,
    readOnly: isReadOnly || undefined,
    hidden: isHidden || undefined,
    inList: isInList || undefined,
    ...columnSettings,
    help: toPlainText(source.description),
  })
}

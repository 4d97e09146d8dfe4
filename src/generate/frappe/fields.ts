import type { FieldMeta } from '../../../runtime/schema/definitions/field.ts'
import { own } from '../../../runtime/schema/json.ts'
import { camelToLabel } from '../../../runtime/schema/naming.ts'
import { compact } from '../generated.ts'
import { isOn, type FrappeField } from './source.ts'

type FieldType = FieldMeta['fieldtype']

const FIELD_TYPES: Record<string, FieldType> = Object.fromEntries(
  Object.entries({
    Data: [
      'Data',
      'Read Only',
      'Password',
      'Color',
      'Icon',
      'Phone',
      'Barcode',
      'Autocomplete',
      'Dynamic Link',
    ],
    Text: ['Text', 'Small Text', 'Long Text', 'Text Editor', 'Markdown Editor'],
    Code: ['Code', 'HTML Editor', 'Signature'],
    Int: ['Int', 'Long Int'],
    Float: ['Float', 'Percent', 'Rating'],
    JSON: ['JSON', 'Geolocation'],
    Attach: ['Attach', 'Attach Image'],
    Doctype: ['Table', 'Table MultiSelect'],
    Display: ['Heading'],
    ...Object.fromEntries(
      ['Currency', 'Check', 'Date', 'Time', 'Datetime', 'Duration', 'Link', 'Select'].map(
        (name) => [name, [name]],
      ),
    ),
  }).flatMap(([ours, theirs]) => theirs.map((name) => [name, ours as FieldType])),
)

export const LAYOUT_TYPES = ['Section Break', 'Column Break', 'Tab Break', 'Fold']
const SHOWN_ONLY_TYPES = ['HTML', 'Button', 'Image']

const REMARKS: Record<string, string> = {
  'Dynamic Link': 'A link whose target varies is plain text',
  Password:
    'A password is not encrypted here, so it is hidden, and only an Administrator may read or write it',
  'Text Editor': 'Rich text is edited as its HTML',
}

/** Help in Frappe is HTML. */
export function toPlainText(html: string | undefined): string | undefined {
  const entities: Record<string, string> = { lt: '<', gt: '>', amp: '&', quot: '"', nbsp: ' ' }
  return (
    html
      ?.replace(/<\/?[a-z][^>]*>/gi, ' ')
      .replace(/&(lt|gt|amp|quot|nbsp);/g, (_entity, name: string) => entities[name]!)
      .replace(/\s+/g, ' ')
      .trim() || undefined
  )
}

function defaultOf({ default: written }: FrappeField, fieldtype: FieldType): unknown {
  if (written === undefined || written === '' || written === null) return undefined
  if (fieldtype === 'Check') return isOn(written) || undefined
  if (fieldtype === 'Duration') return `PT${written}S`
  if (['Date', 'Time', 'Datetime'].includes(fieldtype)) return String(written).toLowerCase()
  return ['Int', 'Float'].includes(fieldtype) && Number.isFinite(Number(written))
    ? Number(written)
    : String(written)
}

/** A field without its links and conditions. Undefined for one that holds no value here. */
export function convertField(
  source: FrappeField,
  note: (message: string) => void,
): FieldMeta | undefined {
  const { fieldname, label, fieldtype: theirs } = source
  if (SHOWN_ONLY_TYPES.includes(theirs) || isOn(source.is_virtual))
    return void note(
      `${isOn(source.is_virtual) ? 'A virtual' : `A ${theirs}`} field is filled by code, and is left out`.replace(
        /^A (?=HTML|Image)/,
        'An ',
      ),
    )
  const choices =
    theirs === 'Select'
      ? [
          ...new Set(
            source.options
              ?.split('\n')
              .map((choice) => choice.trim())
              .filter(Boolean),
          ),
        ]
      : []
  // The choices of such a Select come from a script.
  const isOpenSelect =
    theirs === 'Select' &&
    (choices.length === 0 || choices[0] === '[Select]' || fieldname === 'naming_series')
  const fieldtype = isOpenSelect ? 'Data' : (own(FIELD_TYPES, theirs) ?? 'Data')
  const remark =
    own(REMARKS, theirs) ??
    (own(FIELD_TYPES, theirs) ? undefined : `The type ${theirs} is plain text`)
  if (remark) note(remark)
  if (isOn(source.allow_on_submit)) note('It could be edited after submission, and now cannot')

  const isDynamic =
    (fieldtype === 'Link' && defaultOf(source, fieldtype) !== undefined) ||
    /^(?:__user|:\w.*)$/.test(String(source.default))
  if (isDynamic) note('Its default names a record or the user, and is left out')
  // Frappe starts a Select at its first line, unless that is empty.
  const initial = isDynamic
    ? undefined
    : (defaultOf(source, fieldtype) ??
      (fieldtype === 'Select' && source.options!.split('\n')[0]!.trim() ? choices[0] : undefined))
  const [hidden, readOnly] = [
    isOn(source.hidden) || theirs === 'Password',
    isOn(source.read_only) || theirs === 'Read Only',
  ]
  // What a user cannot fill in, Frappe's own code does.
  const isRequired =
    isOn(source.reqd) && fieldtype !== 'Check' && (initial !== undefined || !(hidden || readOnly))
  if (isOn(source.reqd) && !isRequired)
    note('It was required, but no user could fill it in, so it is optional')
  const hasColumn = fieldtype !== 'Doctype' && fieldtype !== 'Display'
  return compact({
    fieldname,
    fieldtype,
    label: label && label !== camelToLabel(fieldname) ? toPlainText(label) : undefined,
    options:
      fieldtype === 'Select'
        ? choices
        : fieldtype === 'Currency' && isOn(source.precision)
          ? { scale: Number(source.precision) }
          : theirs === 'Long Int'
            ? { big: true }
            : undefined,
    required: isRequired || undefined,
    readOnly: readOnly || undefined,
    hidden: hidden || undefined,
    inList: (isOn(source.in_list_view) && hasColumn && !hidden) || undefined,
    ...(hasColumn && {
      unique: isOn(source.unique) || undefined,
      index:
        (isOn(source.search_index) &&
          !['Link', 'Text', 'Code', 'JSON', 'Attach'].includes(fieldtype)) ||
        undefined,
      default: initial,
      min:
        isOn(source.non_negative) && ['Int', 'Float', 'Currency'].includes(fieldtype)
          ? 0
          : undefined,
      max: isOn(source.length) && fieldtype === 'Data' ? Number(source.length) : undefined,
    }),
    help: toPlainText(source.description),
  })
}

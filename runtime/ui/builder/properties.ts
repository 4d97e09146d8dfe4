/**
 * The inputs that DocBuilder offers for each part of a doctype, as the fields of a form. An input's
 * `fieldname` is the key that it edits, and a dot in it leads into an object. A key that has no
 * input here can still be written in the file, and renames follow it all the same.
 */
import type { FieldMeta } from '../../schema/definitions/field.ts'
import { FIELD_TYPE_NAMES, FIELD_TYPES, fieldTypeOf } from '../../schema/field-types/index.ts'
import { hasChoices } from '../../schema/field-types/traits.ts'
import { own } from '../../schema/json.ts'
import { lookupKey } from '../../schema/naming.ts'
import type { FormField } from '../types.ts'

export type Property = FormField & {
  /** Whether the input is folded away until the user asks for more. */
  isRare?: boolean
}

const text = (fieldname: string, label: string, help?: string): Property => ({
  fieldname,
  label,
  help,
  fieldtype: 'Data',
})
const check = (fieldname: string, label: string): Property => ({
  fieldname,
  label,
  fieldtype: 'Check',
})
const choice = (fieldname: string, label: string, options: readonly string[]): Property => ({
  fieldname,
  label,
  fieldtype: 'Select',
  options: [...options],
})
const choices = (
  fieldname: string,
  label: string,
  options: readonly string[] = [],
  help?: string,
): Property => ({
  fieldname,
  label,
  help,
  fieldtype: 'Data',
  multiple: true,
  options: [...options],
  width: '100%',
})
const wide = (property: Property): Property => ({ ...property, width: '100%' })
const rare = (properties: Property[]): Property[] =>
  properties.map((property) => ({ ...property, isRare: true }))

/** A field's type in its canonical spelling, since a file may use any casing. */
export const typeOf = ({ fieldtype }: FieldMeta): FieldMeta['fieldtype'] =>
  FIELD_TYPE_NAMES.find((name) => lookupKey(name) === lookupKey(String(fieldtype))) ?? fieldtype

function optionProperties(fieldtype: string, doctypes: readonly string[]): Property[] {
  if (fieldtype === 'Link') return [wide(choice('options', 'Links to', doctypes))]
  if (fieldtype === 'Doctype') return [wide(choice('options', 'Rows of', doctypes))]
  if (hasChoices({ fieldtype }))
    return [choices('options', 'Choices', [], 'Type one, then press Enter.')]
  const inputs = {
    currency: text('options.currency', 'Currency code'),
    scale: { fieldname: 'options.scale', label: 'Decimal places', fieldtype: 'Int' },
  } satisfies Record<string, Property>
  const { builderOptions = [] } = fieldTypeOf({ fieldtype })
  return builderOptions.map((name) => inputs[name])
}

function defaultValueProperties(field: FieldMeta): Property[] {
  const fieldtype = typeOf(field)
  const { kind } = own(FIELD_TYPES, fieldtype) ?? {}
  if (kind === 'boolean') return [check('default', 'Ticked at first')]
  if (field.multiple || kind === 'structure') return []
  if (kind === 'number' || hasChoices({ fieldtype })) {
    return [{ fieldname: 'default', label: 'Default', fieldtype, options: field.options }]
  }
  const help = kind === 'temporal' ? 'A value, "today" or "now".' : undefined
  return [text('default', 'Default', help)]
}

export function fieldProperties(field: FieldMeta, doctypes: readonly string[]): Property[] {
  const fieldtype = typeOf(field)
  const basics = [
    text('label', 'Label'),
    { ...choice('fieldtype', 'Type', FIELD_TYPE_NAMES), required: true },
    ...optionProperties(fieldtype, doctypes),
  ]
  const appearance = [
    wide(text('help', 'Help')),
    text('width', 'Width', 'Such as 50%.'),
    text('component', 'Component'),
    wide(text('visibleWhen', 'Visible when', "Such as status == 'Draft'.")),
  ]
  if (fieldtype === 'Display') return [...basics, ...rare(appearance)]
  if (fieldtype === 'Doctype')
    return [...basics, check('required', 'Required'), ...rare(appearance)]
  return [
    ...basics,
    check('required', 'Required'),
    check('inList', 'In the list'),
    check('unique', 'Unique'),
    check('readOnly', 'Read-only'),
    ...defaultValueProperties(field),
    wide(text('formula', 'Formula', 'Such as qty * rate, or sum(items.amount).')),
    ...rare([
      text('fetchFrom', 'Fetch from', 'Such as product.price.'),
      text('series', 'Series', 'Such as SO-{####}.'),
      text('min', 'Least'),
      text('max', 'Most'),
      wide(text('pattern', 'Pattern')),
      ...appearance,
      wide(text('requiredWhen', 'Required when')),
      wide(text('readOnlyWhen', 'Read-only when')),
      check('multiple', 'Holds a list'),
      check('hidden', 'Hidden'),
      check('index', 'Indexed'),
    ]),
  ]
}

export const linkProperties = (
  doctypes: readonly string[],
  targetFields: readonly string[],
): Property[] => [
  text('label', 'Label'),
  { ...choice('target', 'Target', doctypes), required: true },
  {
    ...choice('cardinality', 'Cardinality', ['noneOrMany', 'atLeastOne', 'atMostOne', 'one']),
    required: true,
  },
  choice('backlink', 'Their field that points here', targetFields),
  choice('fetch.method', 'Fetch', ['sync', 'lazy']),
  check('owned', 'Owned, as a child table'),
]

export const actionProperties = (
  states: readonly string[],
  fields: readonly string[],
): Property[] => [
  text('label', 'Label'),
  choice('nextState', 'Leads to', states),
  choices('allowedStates', 'From', states, 'With none, from any state.'),
  check('confirm', 'Ask first'),
  ...rare([
    choices('requiredFields', 'Required fields', fields),
    wide(text('condition', 'Condition', 'Such as total > 0.')),
    wide(text('handler', 'Handler', 'A name given to registerHandler.')),
  ]),
]

export const sectionProperties = (fields: readonly string[]): Property[] => [
  wide(text('label', 'Heading')),
  choices('fields', 'Fields', fields),
  check('collapsible', 'Can be folded'),
  check('collapsed', 'Folded at first'),
]

export const ruleProperties = (fields: readonly string[]): Property[] => [
  wide({
    fieldname: 'where',
    label: 'Only these rows',
    fieldtype: 'JSON',
    help: 'A filter, such as { "createdBy": "$user.id" }.',
  }),
  choices('except', 'Without these fields', fields),
]

export const doctypeProperties = (
  fields: readonly string[],
  doctypes: readonly string[],
): Property[] => [
  text('label', 'Label'),
  choice('titleField', 'Title field', fields),
  wide(text('description', 'Description')),
  choices('searchFields', 'Search in', fields),
  text('defaultOrder', 'Order', 'Such as orderDate_DESC.'),
  ...rare([
    choice('inherits', 'Inherits', doctypes),
    text('slug', 'Slug'),
    text('tableName', 'Table'),
    check('singleton', 'Has one record'),
  ]),
]

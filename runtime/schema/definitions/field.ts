import { z } from 'zod'
import { FIELD_TYPE_NAMES } from '../field-types/index.ts'
import { lookupKey } from '../naming.ts'

export const Name = z.string().min(1)
export const NameOrList = z.union([Name, z.array(Name).min(1)])

/** The name of a field type, such as `Data` or `Link`, as a Zod schema and as a type. */
export const StonecropFieldType = z.enum(FIELD_TYPE_NAMES)
export type StonecropFieldType = z.infer<typeof StonecropFieldType>

/** A file may spell a field type in any casing. */
function inCanonicalCase(value: unknown): unknown {
  if (typeof value !== 'string') return value
  return FIELD_TYPE_NAMES.find((name) => lookupKey(name) === lookupKey(value)) ?? value
}

export const FetchStrategy = z
  .discriminatedUnion('method', [
    z.looseObject({
      method: z.literal('sync'),
      limit: z.int().positive().optional().describe('The most rows to nest. Default: 50.'),
    }),
    z.looseObject({ method: z.literal('lazy') }),
    z.looseObject({
      method: z.literal('custom'),
      handler: Name.describe('A name given to registerFetchHandler.'),
    }),
  ])
  .describe('How linked records are loaded with a record.')
export type FetchStrategy = z.infer<typeof FetchStrategy>

export const FieldOptions = z.looseObject({
  precision: z.int().min(1).max(1000).optional().describe('Decimal types: the most digits in all.'),
  scale: z
    .int()
    .min(0)
    .max(1000)
    .optional()
    .describe('Decimal types: the most digits after the point.'),
  big: z.boolean().optional().describe('Int: 64 bits, sent as a string.'),
  uuid: z.boolean().optional().describe('Data: stored in a uuid column.'),
  timezone: z.boolean().optional().describe('Datetime: false for a wall-clock time with no zone.'),
  currency: z.string().optional().describe('Currency: an ISO 4217 code to show.'),
  language: z.string().optional().describe('Code: the language of the text.'),
})
export type FieldOptions = z.infer<typeof FieldOptions>

const Bound = z.union([z.number(), z.string()])

const FieldButton = z.looseObject({
  action: Name,
  label: z.string().optional(),
  icon: z.string().optional(),
})
export type FieldButton = z.infer<typeof FieldButton>

/**
 * A field as a doctype file has it, as a Zod schema and as a type.
 *
 * @example const title: FieldMeta = { fieldname: 'title', fieldtype: 'Data', required: true }
 */
export const FieldMeta = z.looseObject({
  fieldname: Name.describe('The key of this value in a record.'),
  fieldtype: z.preprocess(inCanonicalCase, StonecropFieldType).describe('What the field holds.'),
  label: z.string().optional().describe('Default: the fieldname, as words.'),
  component: z.string().optional().describe('The Vue component that edits it. Default: by type.'),
  options: z
    .union([z.string(), z.array(z.string()), FieldOptions])
    .optional()
    .describe('Link and Doctype: the target doctype. Select: the choices. Other types: settings.'),
  required: z.boolean().optional().describe('A record cannot be saved while this is empty.'),
  readOnly: z.boolean().optional().describe('Callers cannot change it.'),
  edit: z.boolean().optional().describe('Whether a table cell can be edited.'),
  hidden: z.boolean().optional().describe('Left out of forms and lists, but not of the API.'),
  inList: z.boolean().optional().describe('Shown as a column of the list.'),
  width: z.string().optional().describe('A CSS width, such as "50%" or "40ch".'),
  align: z
    .enum(['left', 'center', 'right', 'start', 'end'])
    .optional()
    .describe('Alignment in tables.'),
  help: z.string().optional().describe('A hint shown below the field.'),
  buttons: z
    .array(FieldButton)
    .optional()
    .describe('Buttons beside the field, each of which sends the event "button".'),
  column: Name.optional().describe('Default: the snake-cased fieldname.'),
  renamedFrom: NameOrList.optional().describe(
    'Its former fieldname. The stored values move to this field.',
  ),
  default: z
    .unknown()
    .optional()
    .describe('The value of a new record. A Date takes "today" and a Datetime "now".'),
  unique: z.boolean().optional().describe('No two records hold the same value.'),
  index: z.boolean().optional().describe('Index the column.'),
  min: Bound.optional().describe('The least value, or for text the least length.'),
  max: Bound.optional().describe('The greatest value, or for text the greatest length.'),
  pattern: z.string().optional().describe('A regular expression that the text must match.'),
  multiple: z.boolean().optional().describe('Holds a list of values.'),
  series: Name.optional().describe('Numbers new records, as in "SO-{YYYY}-{#####}".'),
  formula: Name.optional().describe('Computed by the server, as in "qty * rate".'),
  fetchFrom: Name.optional().describe('Copied from a linked record, as in "product.price".'),
  visibleWhen: Name.optional().describe('Shown only while this condition holds.'),
  requiredWhen: Name.optional().describe('Required while this condition holds.'),
  readOnlyWhen: Name.optional().describe('Read-only while this condition holds.'),
  searchOperator: z
    .enum(['contains', 'startsWith', 'endsWith', 'matches'])
    .optional()
    .describe('How search matches this field. Default: contains.'),
  caseSensitive: z
    .boolean()
    .optional()
    .describe('Search matches the case and accents of this field exactly.'),
  backlink: NameOrList.optional().describe(
    'Doctype: the field of the child that points back here.',
  ),
  fetch: FetchStrategy.optional(),
})
export type FieldMeta = z.infer<typeof FieldMeta>

import { z } from 'zod'
import { isObject } from '../json.ts'
import { FetchStrategy, FieldMeta, Name, NameOrList } from './field.ts'
import { WorkflowMeta } from './workflow.ts'

/**
 * An entry of a doctype's `links`, as a Zod schema and as a type.
 *
 * @example LinkDeclaration.parse({ target: 'task', cardinality: 'noneOrMany', backlink: 'plan' })
 */
export const LinkDeclaration = z.looseObject({
  target: Name.describe('The linked doctype.'),
  cardinality: z
    .enum(['one', 'atMostOne', 'noneOrMany', 'atLeastOne'])
    .describe('How many records it links to.'),
  backlink: NameOrList.optional().describe(
    'The field of the target that points back here; a list for a composite key.',
  ),
  fieldname: NameOrList.optional().describe(
    'The field here that holds the key of the target; a list for a composite key.',
  ),
  owned: z
    .boolean()
    .optional()
    .describe('The linked records are children: saved and deleted with this one.'),
  label: z.string().optional().describe('Default: the name of the link, as words.'),
  component: z.string().optional().describe('The Vue component that shows it.'),
  fetch: FetchStrategy.optional(),
})
export type LinkDeclaration = z.infer<typeof LinkDeclaration>

const IndexDeclaration = z.looseObject({
  fields: z.array(Name).min(1).describe('Field names, each with an optional _DESC.'),
  unique: z.boolean().optional(),
})
export type IndexDeclaration = z.infer<typeof IndexDeclaration>

const PermissionRule = z.looseObject({
  role: Name,
  description: z.string().optional(),
  can: z.array(Name).describe('read, create, update, delete and action names.'),
  where: z
    .record(z.string(), z.unknown())
    .optional()
    .describe('A filter on the records that the rule covers.'),
  except: z.array(Name).optional().describe('Fields that the rule does not cover.'),
})
export type PermissionRule = z.infer<typeof PermissionRule>

const LayoutSection = z.looseObject({
  label: z.string().optional(),
  fields: z.array(Name),
  collapsible: z.boolean().optional(),
  collapsed: z.boolean().optional().describe('Folded at first.'),
})
export type LayoutSection = z.infer<typeof LayoutSection>

const LayoutTab = z.looseObject({ label: z.string(), sections: z.array(LayoutSection) })
export type LayoutTab = z.infer<typeof LayoutTab>

export const Layout = z.looseObject({
  sections: z.array(LayoutSection).optional().describe('Sections above the tabs.'),
  tabs: z.array(LayoutTab).optional(),
})
export type Layout = z.infer<typeof Layout>

/** The keys of a doctype. Each also needs an entry in keys/table.ts. */
export const DoctypeShape = z.looseObject({
  $schema: z.string().optional(),
  name: Name.describe('The name of the doctype.'),
  label: z.string().optional().describe('Default: the name, as words.'),
  description: z.string().optional(),
  slug: Name.optional().describe('Its path in URLs. Default: the name, in kebab case.'),
  tableName: Name.optional().describe('Default: the snake-cased name.'),
  tableSchema: Name.optional().describe('Default: public.'),
  fields: z.array(FieldMeta).describe('The fields, in the order of the form.'),
  links: z
    .record(z.string(), LinkDeclaration)
    .optional()
    .describe('Relations to other doctypes, by name.'),
  workflow: WorkflowMeta.optional().describe('States and the actions that move between them.'),
  actions: z
    .record(z.string(), z.array(Name))
    .optional()
    .describe(
      'Functions that run in the browser, by the path of a field or, in capitals, an event of the workflow.',
    ),
  primaryKey: z
    .union([Name, z.array(Name)])
    .optional()
    .describe(
      'The field or fields that name a record. Default: id. A read-only doctype may have none: [].',
    ),
  managed: z
    .boolean()
    .optional()
    .describe('false: never create or alter the table. true: take over an existing one.'),
  readOnly: z.boolean().optional().describe('A view or a table with no key.'),
  singleton: z.boolean().optional().describe('It has one record.'),
  inherits: Name.optional().describe(
    'A doctype whose fields, links and workflow this one starts from.',
  ),
  renamedFrom: NameOrList.optional().describe('Its former name. The table moves to this doctype.'),
  indexes: z
    .array(z.union([z.array(Name).min(1), IndexDeclaration]))
    .optional()
    .describe('Indexes over one or more fields.'),
  titleField: Name.optional().describe(
    'The field that stands for a record in links and search results.',
  ),
  searchFields: z
    .array(Name)
    .optional()
    .describe('The fields that search looks in. Default: the title field.'),
  defaultOrder: Name.optional().describe('The order of lists, as in "orderDate_DESC".'),
  permissions: z.array(PermissionRule).optional().describe('What each role may do.'),
  layout: Layout.optional().describe('Groups the fields into tabs and sections.'),
})

/** `schema` is another name for `fields`, and a doctype that inherits may add none. */
export function withFieldsKey(value: unknown): unknown {
  if (!isObject(value) || value.fields !== undefined) return value
  const { schema, ...rest } = value
  return { ...rest, fields: schema ?? (value.inherits ? [] : undefined) }
}

/**
 * A doctype as its file has it, as a Zod schema and as a type.
 *
 * @example const task: DoctypeMeta = { name: 'Task', fields: [] }
 */
export const DoctypeMeta = z.preprocess(withFieldsKey, DoctypeShape)
export type DoctypeMeta = z.infer<typeof DoctypeMeta>

import type { ResolvedDoctypeMeta } from '../schema/api.ts'
import { required } from '../schema/assert.ts'
import type { FieldMeta } from '../schema/definitions/field.ts'
import { isObject, own, toList, type JsonObject } from '../schema/json.ts'
import type { Field, Workflow } from '../schema/model/types.ts'
import { camelToLabel, toSlug } from '../schema/naming.ts'
import { joinRecordId } from '../schema/record.ts'
import type { Doctype } from './doctype.ts'

export type MetaLink = ResolvedDoctypeMeta['links'][string]

/** The doctypes of a form by slug: its own, and those of its child tables. */
export type Metas = Readonly<Record<string, ResolvedDoctypeMeta>>

/** Whether a doctype's config came from a Stonecrop server, which has resolved it already. */
export const isResolvedMeta = (config: unknown): config is ResolvedDoctypeMeta =>
  isObject(config) && Array.isArray(config.computeOrder)

/** The links to a doctype's child tables. */
export const ownedLinksOf = (meta: ResolvedDoctypeMeta): MetaLink[] =>
  Object.values(meta.links).filter((link) => link.owned)

/** The doctype of a child table's rows. */
export const childMetaOf = (link: MetaLink, metas: Metas): ResolvedDoctypeMeta =>
  required(metas[link.target], 'A child doctype is loaded with its parent')

/** The rows under a link as a list, even if the link holds a single row or none. */
export const rowsOf = (record: JsonObject | undefined, link: string): JsonObject[] =>
  toList(own(record, link) ?? undefined).filter(isObject)

/** A record's id. The records of another back end may lack `_id`, so their primary key is used. */
export const idOf = (meta: ResolvedDoctypeMeta, record: JsonObject): string =>
  String(record._id ?? joinRecordId(meta.primaryKey.map((name) => record[name])))

/** What a record is called. If its title field is a Link, that is the linked record's title. */
export function titleOf(meta: ResolvedDoctypeMeta, record: JsonObject): string {
  const titleField = meta.titleField ?? ''
  const linkedTitle = own(record._titles as JsonObject | undefined, titleField)
  return String(linkedTitle ?? (own(record, titleField) || idOf(meta, record)))
}

function toField(definition: FieldMeta, workflow: Workflow | undefined): Field {
  const { fieldtype = 'Data', ...field } = definition
  const hasColumn = !['Doctype', 'Display'].includes(fieldtype)
  const isWorkflowState = field.fieldname === 'status' && Boolean(workflow?.states.length)
  const resolved = {
    ...field,
    fieldtype,
    column: hasColumn ? field.fieldname : undefined,
    label: field.label ?? camelToLabel(field.fieldname),
  } as Field
  if (isWorkflowState) resolved.readOnly = true
  if (fieldtype === 'Link') resolved.options = toSlug(String(field.options))
  return resolved
}

function toChildTableLink({ fieldname, label, options }: Field): MetaLink {
  return {
    name: fieldname,
    label,
    target: toSlug(String(options)),
    cardinality: 'noneOrMany',
    direction: 'back',
    sourceFields: [],
    targetFields: [],
    many: true,
    owned: true,
    declared: true,
    ordered: true,
    required: false,
  }
}

/**
 * The metadata that pages need of a doctype. If no Stonecrop server has resolved the doctype, it is
 * derived here, and formulas then run in the order of their fields.
 */
export function toMeta(doctype: Doctype): ResolvedDoctypeMeta {
  const { name, slug, label, schema, config } = doctype
  if (isResolvedMeta(config)) return config

  const input = config as Partial<ResolvedDoctypeMeta>
  const workflow = doctype.getWorkflow()
  const fields = schema.map((field) => toField(field, workflow))
  const links = fields.filter((field) => field.fieldtype === 'Doctype').map(toChildTableLink)
  const firstTextField = fields.find(
    (field) => field.fieldtype === 'Data' && field.fieldname !== 'id',
  )
  return {
    name,
    slug,
    label,
    fields,
    workflow,
    links: Object.fromEntries(links.map((link) => [link.name, link])),
    layout: input.layout,
    description: input.description,
    tableName: slug,
    primaryKey: toList(input.primaryKey ?? 'id'),
    titleField: input.titleField ?? firstTextField?.fieldname,
    computeOrder: fields.filter((field) => field.formula).map((field) => field.fieldname),
    can: ['read', 'create', 'update', 'delete', ...Object.keys(workflow?.actions ?? {})],
    searchFields: [],
    referrers: [],
    readOnly: input.readOnly ?? false,
    singleton: input.singleton ?? false,
    isChild: false,
  }
}

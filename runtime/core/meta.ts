import type { ResolvedDoctypeMeta } from '../schema/api.ts'
import { isObject, own, toList, type JsonObject } from '../schema/json.ts'
import type { Field } from '../schema/model/types.ts'
import { camelToLabel, toSlug } from '../schema/naming.ts'
import { joinRecordId } from '../schema/record.ts'
import type { Doctype } from './doctype.ts'

export type MetaLink = ResolvedDoctypeMeta['links'][string]

/** The doctypes of a form by slug: its own, and those of its child tables. */
export type Metas = Readonly<Record<string, ResolvedDoctypeMeta>>

export const isResolvedMeta = (config: unknown): config is ResolvedDoctypeMeta =>
  isObject(config) && Array.isArray(config.computeOrder)

export const ownedLinksOf = (meta: ResolvedDoctypeMeta): MetaLink[] =>
  Object.values(meta.links).filter((link) => link.owned)
export const rowsOf = (record: JsonObject | undefined, link: string): JsonObject[] =>
  toList(own(record, link) ?? undefined).filter(isObject)

/** Another back end's records may lack `_id`. */
export const idOf = (meta: ResolvedDoctypeMeta, record: JsonObject): string =>
  String(record._id ?? joinRecordId(meta.primaryKey.map((name) => record[name])))

export function titleOf(meta: ResolvedDoctypeMeta, record: JsonObject): string {
  const name = meta.titleField ?? ''
  return String(
    own(record._titles as JsonObject | undefined, name) ??
      (own(record, name) || idOf(meta, record)),
  )
}

/** What pages need of a doctype that no Stonecrop server has resolved. Formulas run in the order of their fields. */
export function toMeta(doctype: Doctype): ResolvedDoctypeMeta {
  const { name, slug, label, schema, config } = doctype
  if (isResolvedMeta(config)) return config
  const written = config as Partial<ResolvedDoctypeMeta>
  const workflow = doctype.getWorkflow()
  const fields = schema.map(({ fieldtype = 'Data', ...field }) => {
    const column = ['Doctype', 'Display'].includes(fieldtype) ? undefined : field.fieldname
    const isState = field.fieldname === 'status' && Boolean(workflow?.states.length)
    return {
      ...field,
      ...(isState && { readOnly: true }),
      fieldtype,
      column,
      label: field.label ?? camelToLabel(field.fieldname),
      ...(fieldtype === 'Link' && { options: toSlug(String(field.options)) }),
    } as Field
  })
  const links = fields
    .filter((field) => field.fieldtype === 'Doctype')
    .map(({ fieldname, label: title, options }): [string, MetaLink] => [
      fieldname,
      {
        name: fieldname,
        label: title,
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
      },
    ])
  return {
    name,
    slug,
    label,
    fields,
    workflow,
    links: Object.fromEntries(links),
    layout: written.layout,
    description: written.description,
    tableName: slug,
    primaryKey: toList(written.primaryKey ?? 'id'),
    titleField:
      written.titleField ??
      fields.find((field) => field.fieldtype === 'Data' && field.fieldname !== 'id')?.fieldname,
    computeOrder: fields.filter((field) => field.formula).map((field) => field.fieldname),
    can: ['read', 'create', 'update', 'delete', ...Object.keys(workflow?.actions ?? {})],
    searchFields: [],
    referrers: [],
    readOnly: written.readOnly ?? false,
    singleton: written.singleton ?? false,
    isChild: false,
  }
}

import { createDraft, ownedLinksOf } from '../../core/record-draft.ts'
import type { ResolvedDoctypeMeta } from '../../schema/api.ts'
import type { JsonObject } from '../../schema/json.ts'
import type { Field } from '../../schema/model/types.ts'
import type { AFormLinkValue, FormField } from '../../ui/types.ts'
import { idOf, titleOf, type PageData } from './page-data.ts'

const MOST_CHOICES = 10
const MOST_LIST_COLUMNS = 6
const DEEPEST_FORM = 5

function searchTargets({ client, loadMeta }: PageData, slug: string): (search: string) => Promise<AFormLinkValue[]> {
  return async (search) => {
    const target = await loadMeta(slug)
    const records = await client().getRecords(target, { search, limit: MOST_CHOICES }) as JsonObject[]
    return records.map(record => ({ id: record[target.primaryKey[0]!] as string | number ?? idOf(target, record), displayText: titleOf(target, record) }))
  }
}

/** The fields of a form, with each child table's own fields nested in it. */
export function formSchemaOf(meta: ResolvedDoctypeMeta, data: PageData, isStored: boolean, hidden: readonly string[] = [], depth = 1): FormField[] {
  const links = depth > DEEPEST_FORM ? [] : ownedLinksOf(meta)
  const tables = links.filter(link => !meta.fields.some(field => field.fieldname === link.name))
    .map(({ name, label }): FormField => ({ fieldname: name, label, fieldtype: 'Doctype' }))

  return [...meta.fields, ...tables].map((field): FormField => {
    const { fieldname, fieldtype, series } = field
    const link = links.find(candidate => candidate.name === fieldname)
    const child = link && data.metas.value[link.target]
    if (child) return { ...field, single: !link.many, createRow: () => createDraft(child), schema: formSchemaOf(child, data, false, link.targetFields, depth + 1) }
    return {
      ...field,
      // A row that is opened on its own needs the link to its parent, and the page's heading shows the state.
      hidden: hidden.includes(fieldname) || (field.implicit === 'backlink' ? false : field.hidden) || (depth === 1 && isStateField(meta, field)),
      readOnly: field.readOnly || (isStored && (series !== undefined || meta.primaryKey.includes(fieldname))),
      filterFunction: fieldtype === 'Link' ? searchTargets(data, String(field.options)) : undefined,
    }
  })
}

function isStateField({ workflow }: ResolvedDoctypeMeta, { fieldname, readOnly }: FormField): boolean {
  return Boolean(workflow?.states.length && fieldname === 'status' && readOnly)
}

/** The fields marked `inList`, or else the first few that fit a cell. The title comes first. */
export function listColumnsOf({ fields, titleField, primaryKey }: ResolvedDoctypeMeta): Field[] {
  const stored = fields.filter(field => field.column)
  const fitting = stored.filter(field => !field.hidden && field.inList !== false && !['Text', 'Code', 'JSON', 'Attach'].includes(field.fieldtype))
  const marked = stored.filter(field => field.inList)
  const title = stored.filter(field => field.fieldname === titleField)
  const columns = [...new Set([...title, ...marked.length > 0 ? marked : fitting.slice(0, MOST_LIST_COLUMNS)])]
  return (columns.length > 0 ? columns : stored.filter(field => primaryKey.includes(field.fieldname))).map(field => ({ ...field, hidden: false, width: undefined }))
}

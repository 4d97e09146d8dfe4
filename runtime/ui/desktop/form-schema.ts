/** Turns a doctype's metadata into the schema that `AForm` takes. */
import { ownedLinksOf, type MetaLink, type Metas } from '../../core/meta.ts'
import { createDraft } from '../../core/records/draft.ts'
import { MAX_FORM_DEPTH } from '../../core/records/loader.ts'
import type { ResolvedDoctypeMeta } from '../../schema/api.ts'
import { isLong } from '../../schema/field-types/traits.ts'
import { own } from '../../schema/json.ts'
import type { Field } from '../../schema/model/types.ts'
import { STATUS_FIELD } from '../../schema/workflow.ts'
import type { FormField } from '../types.ts'

/** A link to rows that the doctype owns, with the metadata of those rows. */
interface ChildTable {
  link: MetaLink
  meta: ResolvedDoctypeMeta
}

const MAX_DEFAULT_COLUMNS = 6

/** The fields that a table shows: those marked `inList`, or else the first few that fit a cell. */
export function listedFieldsOf(fields: readonly Field[]): Field[] {
  const stored = fields.filter((field) => field.column)
  const marked = stored.filter((field) => field.inList)
  if (marked.length > 0) return marked

  const visible = stored.filter((field) => !field.hidden)
  const fitting = visible.filter((field) => field.inList !== false && !isLong(field))
  const candidates = fitting.length > 0 ? fitting : visible
  return candidates.slice(0, MAX_DEFAULT_COLUMNS)
}

export function toFormField(meta: ResolvedDoctypeMeta, field: Field): FormField {
  return {
    ...field,
    setOnce: field.series !== undefined || meta.primaryKey.includes(field.fieldname),
    doctype: own(meta.links, field.fieldname)?.target,
  }
}

/** Leaves out the child tables whose metadata has not been loaded. */
function childTablesOf(meta: ResolvedDoctypeMeta, metas: Metas): ChildTable[] {
  return ownedLinksOf(meta).flatMap((link) => {
    const childMeta = metas[link.target]
    return childMeta ? [{ link, meta: childMeta }] : []
  })
}

function toChildField(
  field: Field,
  { link, meta }: ChildTable,
  metas: Metas,
  depth: number,
): FormField {
  return {
    ...field,
    schema: formSchemaOf(meta, metas, link.targetFields, depth + 1),
    doctype: meta.slug,
    component: link.many ? 'ATable' : 'AForm',
    reorderable: link.ordered,
    createRow: () => createDraft(meta),
  }
}

/** Whether a field is hidden in the outermost form, as opposed to a child table. */
function isHiddenAtTop(meta: ResolvedDoctypeMeta, field: Field): boolean | undefined {
  // The page's heading shows the state.
  const hasStates = Boolean(meta.workflow?.states.length)
  if (field.fieldname === STATUS_FIELD && field.readOnly && hasStates) return true
  // A child row that is opened on its own needs the link to its parent.
  if (field.implicit === 'backlink') return false
  return field.hidden
}

/**
 * Returns the fields of a form, with each child table's own fields nested in it.
 *
 * @param filledByParent the fields of a child row that point to its parent, which are left out
 * @param depth 1 for the outermost form
 */
export function formSchemaOf(
  meta: ResolvedDoctypeMeta,
  metas: Metas,
  filledByParent: readonly string[] = [],
  depth = 1,
): FormField[] {
  const childTables = depth > MAX_FORM_DEPTH ? [] : childTablesOf(meta, metas)
  const fields = meta.fields.filter((field) => !filledByParent.includes(field.fieldname))
  const listed = listedFieldsOf(fields)
  // A child table that is declared only under `links` has no field, so it is given one.
  const addedFields = childTables
    .filter(({ link }) => !meta.fields.some((field) => field.fieldname === link.name))
    .map(({ link }) => ({ fieldname: link.name, label: link.label, fieldtype: 'Doctype' }) as Field)

  return [...fields, ...addedFields].map((field): FormField => {
    const childTable = childTables.find(({ link }) => link.name === field.fieldname)
    if (childTable) return toChildField(field, childTable, metas, depth)
    return {
      ...toFormField(meta, field),
      inList: listed.includes(field),
      hidden: depth === 1 ? isHiddenAtTop(meta, field) : field.hidden,
    }
  })
}

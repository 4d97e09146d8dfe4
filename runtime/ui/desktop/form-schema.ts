import { ownedLinksOf, type Metas } from '../../core/meta.ts'
import { createDraft } from '../../core/records/draft.ts'
import { MAX_FORM_DEPTH } from '../../core/records/loader.ts'
import type { ResolvedDoctypeMeta } from '../../schema/api.ts'
import { namesReadBy } from '../../schema/expression/evaluate.ts'
import { isLong, isShortText } from '../../schema/field-types/traits.ts'
import { own } from '../../schema/json.ts'
import type { Field } from '../../schema/model/types.ts'
import { STATUS_FIELD } from '../../schema/workflow.ts'
import type { FormField } from '../types.ts'

const MOST_COLUMNS = 6
const TITLE_WIDTH = '260px'

/** The fields marked `inList`, or else the first few that fit a cell. */
function listedFieldsOf(fields: readonly Field[]): Field[] {
  const stored = fields.filter((field) => field.column)
  const marked = stored.filter((field) => field.inList)
  const fitting = stored.filter(
    (field) => !field.hidden && field.inList !== false && !isLong(field),
  )
  return marked.length > 0
    ? marked
    : (fitting.length > 0 ? fitting : stored.filter((field) => !field.hidden)).slice(
        0,
        MOST_COLUMNS,
      )
}

function toFormField(meta: ResolvedDoctypeMeta, field: Field): FormField {
  return {
    ...field,
    setOnce: field.series !== undefined || meta.primaryKey.includes(field.fieldname),
    doctype: own(meta.links, field.fieldname)?.target,
  }
}

/** The fields of a form, with each child table's own fields nested in it. */
export function formSchemaOf(
  meta: ResolvedDoctypeMeta,
  metas: Metas,
  filledByParent: readonly string[] = [],
  depth = 1,
): FormField[] {
  const links =
    depth > MAX_FORM_DEPTH ? [] : ownedLinksOf(meta).filter((link) => metas[link.target])
  const declared = links
    .filter((link) => !meta.fields.some((field) => field.fieldname === link.name))
    .map(({ name, label }) => ({ fieldname: name, label, fieldtype: 'Doctype' }) as Field)
  const fields = meta.fields.filter((field) => !filledByParent.includes(field.fieldname))
  const listed = listedFieldsOf(fields)

  return [...fields, ...declared].map((field): FormField => {
    const link = links.find(({ name }) => name === field.fieldname)
    const child = link && metas[link.target]!
    if (child) {
      const schema = formSchemaOf(child, metas, link.targetFields, depth + 1)
      return {
        ...field,
        schema,
        doctype: child.slug,
        component: link.many ? 'ATable' : 'AForm',
        reorderable: link.ordered,
        createRow: () => createDraft(child),
      }
    }
    // A row that is opened on its own needs the link to its parent, and the page's heading shows the state.
    const isState =
      depth === 1 &&
      field.fieldname === STATUS_FIELD &&
      field.readOnly &&
      Boolean(meta.workflow?.states.length)
    return {
      ...toFormField(meta, field),
      inList: listed.includes(field),
      hidden: isState || (depth === 1 && field.implicit === 'backlink' ? false : field.hidden),
    }
  })
}

/** The columns of a list, the title first. Those that are not `inList` start hidden. */
export function listColumnsOf(meta: ResolvedDoctypeMeta): FormField[] {
  const { fields, titleField, primaryKey } = meta
  const title = fields.filter((field) => field.fieldname === titleField)
  const listed = [...new Set([...title, ...listedFieldsOf(fields)])]
  const first =
    listed.length > 0 ? listed : fields.filter((field) => primaryKey.includes(field.fieldname))
  const others = fields.filter(
    (field) =>
      field.column && !first.includes(field) && (!field.hidden || field.implicit === 'stamp'),
  )
  return [...first, ...others].map((field) => ({
    ...toFormField(meta, field),
    hidden: false,
    width: field === title[0] && isShortText(field) && !field.series ? TITLE_WIDTH : undefined,
    inList: first.includes(field),
  }))
}

/** What a list must load for some columns: those, the key, the state, and what their conditions read. */
export function listFieldsOf(
  { fields, primaryKey }: ResolvedDoctypeMeta,
  columns: readonly FormField[],
): string[] {
  const conditions = columns.flatMap(({ visibleWhen, readOnlyWhen }) =>
    [visibleWhen ?? [], readOnlyWhen ?? []].flat(),
  )
  const names = new Set([
    ...primaryKey,
    STATUS_FIELD,
    ...columns.map((column) => column.fieldname),
    ...conditions.flatMap(namesReadBy),
  ])
  return fields
    .filter((field) => field.column && names.has(field.fieldname))
    .map((field) => field.fieldname)
}

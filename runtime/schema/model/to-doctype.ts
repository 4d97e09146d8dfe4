import type { IndexDeclaration } from '../definitions/doctype.ts'
import { isFreeText, isShortText } from '../field-types/traits.ts'
import { toList } from '../json.ts'
import { DOCTYPE_KEY_NAMES } from '../keys/table.ts'
import { camelToLabel } from '../naming.ts'
import { defaultTableName, fitIdentifier } from '../sql-names.ts'
import { fieldOf, type Draft } from './draft.ts'
import type { Doctype, Field } from './types.ts'

/** The names of a title field, from the likeliest down: `title`, then `firstName`, then any. */
const TITLE_NAMES = [/^(?:title|name|subject)$/i, /(?:^|_|[a-z](?=[NT]))(?:[nN]ame|[tT]itle)$/, /./]

function guessTitleField(draft: Draft): string | undefined {
  const candidates = draft.fields.filter(
    (field) => isShortText(field) && !field.multiple && !field.hidden && !field.generated,
  )
  const numbered = candidates.find((field) => field.series)
  if (numbered) return numbered.fieldname
  for (const pattern of TITLE_NAMES) {
    const named = candidates.find((field) => pattern.test(field.fieldname))
    if (named) return named.fieldname
  }
  return undefined
}

function hasSearchSettings(field: Field): boolean {
  return field.searchOperator !== undefined || field.caseSensitive !== undefined
}

/** The title field, if it is text, and each field that says how it is searched. */
function defaultSearchFields(draft: Draft, titleField: string | undefined): string[] {
  const names = new Set<string>()
  const title = titleField === undefined ? undefined : fieldOf(draft, titleField)
  if (title && !title.multiple && isFreeText(title)) {
    names.add(title.fieldname)
  }
  for (const field of draft.fields) {
    if (field.column && !field.multiple && hasSearchSettings(field)) names.add(field.fieldname)
  }
  return [...names]
}

function toIndex(index: string[] | IndexDeclaration): Doctype['indexes'][number] {
  if (Array.isArray(index)) return { fields: index, unique: false }
  return { fields: index.fields, unique: index.unique ?? false }
}

/** Finishes a draft. A key that gets no default or other form here stays as its file has it. */
export function toDoctype(draft: Draft, computeOrder: string[]): Doctype {
  const { name, slug, file, fields, links, primaryKey, owners, workflow, meta } = draft
  const keys = DOCTYPE_KEY_NAMES.filter((key) => key !== '$schema')
  const asWritten = Object.fromEntries(keys.map((key) => [key, meta[key]]))
  const titleField = meta.titleField ?? guessTitleField(draft)
  return {
    ...asWritten,
    name,
    slug,
    file,
    fields,
    links,
    primaryKey,
    owners,
    workflow,
    computeOrder,
    titleField,
    label: meta.label ?? (camelToLabel(name) || name),
    tableName: fitIdentifier(meta.tableName ?? defaultTableName(name)),
    tableSchema: meta.tableSchema ?? 'public',
    managed: meta.managed ?? (meta.readOnly ? false : undefined),
    readOnly: meta.readOnly ?? false,
    singleton: meta.singleton ?? false,
    searchFields: meta.searchFields ?? defaultSearchFields(draft, titleField),
    indexes: (meta.indexes ?? []).map(toIndex),
    renamedFrom: toList(meta.renamedFrom),
    permissions: meta.permissions ?? [],
  }
}

import { fieldTypeOf, hasColumn } from '../field-types/index.ts'
import { isStructure } from '../field-types/traits.ts'
import { toList } from '../json.ts'
import { show } from '../wording.ts'
import { createField, locationOf, requireField, type Draft } from './draft.ts'
import type { Report } from './problems.ts'

/** @param defaultKey the field or column that is the key of a doctype with no `primaryKey` */
export function resolvePrimaryKey(draft: Draft, defaultKey: string, report: Report): void {
  const written = toList(draft.meta.primaryKey)
  if (written.length === 0 && draft.meta.primaryKey) {
    if (!draft.meta.readOnly)
      report.error(
        locationOf(draft, 'primaryKey'),
        'Only a doctype with "readOnly": true can do without a key. Name its fields.',
      )
    return
  }
  const usesDefault = written.length === 0 || (written.length === 1 && written[0] === defaultKey)
  const declared =
    draft.fields.find((field) => field.fieldname === defaultKey) ??
    draft.fields.find((field) => field.column === defaultKey)

  if (usesDefault && !declared) {
    if (draft.meta.readOnly && !draft.meta.managed && written.length === 0) return
    draft.fields.unshift(
      createField({
        fieldname: defaultKey,
        fieldtype: 'Data',
        label: 'ID',
        options: { uuid: true },
        hidden: true,
        implicit: 'key',
      }),
    )
  }

  for (const name of usesDefault ? [declared?.fieldname ?? defaultKey] : written) {
    const field = requireField(draft, name, locationOf(draft, 'primaryKey'), report)
    if (!field) continue
    if (
      !hasColumn(field) ||
      field.multiple ||
      isStructure(field) ||
      draft.primaryKey.includes(name)
    ) {
      report.error(
        locationOf(draft, field),
        `${show(name)} cannot be part of the key. Use each of its fields once, with a plain value such as Data, Int or Link.`,
      )
      continue
    }
    field.required = true
    if (usesDefault && fieldTypeOf(field).generatedKey && !field.series && !field.formula)
      field.generated = true
    draft.primaryKey.push(name)
  }
}

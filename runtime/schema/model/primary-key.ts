import { fieldTypeOf, hasColumn } from '../field-types/index.ts'
import { isStructure } from '../field-types/traits.ts'
import { toList } from '../json.ts'
import { show } from '../wording.ts'
import { createField, fieldOf, locationOf, requireField, type Draft } from './draft.ts'
import type { Report } from './problems.ts'
import type { Field } from './types.ts'

function canBeKey(field: Field): boolean {
  return hasColumn(field) && !field.multiple && !isStructure(field)
}

function canBeGenerated(field: Field): boolean {
  return Boolean(fieldTypeOf(field).generatedKey) && !field.series && !field.formula
}

/** Adds a field to the key and returns it, or reports why it cannot be part of the key. */
function addToKey(draft: Draft, name: string, report: Report): Field | undefined {
  const field = requireField(draft, name, locationOf(draft, 'primaryKey'), report)
  if (!field) return undefined
  if (!canBeKey(field) || draft.primaryKey.includes(name)) {
    report.error(
      locationOf(draft, field),
      `${show(name)} cannot be part of the key. Use each of its fields once, with a plain value such as Data, Int or Link.`,
    )
    return undefined
  }
  field.required = true
  draft.primaryKey.push(name)
  return field
}

function resolveDefaultKey(draft: Draft, defaultKey: string, report: Report): void {
  const { readOnly, managed, primaryKey } = draft.meta
  const declared =
    fieldOf(draft, defaultKey) ?? draft.fields.find((field) => field.column === defaultKey)
  if (!declared) {
    // No column can be added to a view or to another's table, so such a doctype has no key.
    if (readOnly && !managed && primaryKey === undefined) return
    const implicitKey = createField({
      fieldname: defaultKey,
      fieldtype: 'Data',
      label: 'ID',
      options: { uuid: true },
      hidden: true,
      implicit: 'key',
    })
    draft.fields.unshift(implicitKey)
  }
  const field = addToKey(draft, declared?.fieldname ?? defaultKey, report)
  if (field && canBeGenerated(field)) field.generated = true
}

/** @param defaultKey the field or column that is the key of a doctype with no `primaryKey` */
export function resolvePrimaryKey(draft: Draft, defaultKey: string, report: Report): void {
  const names = toList(draft.meta.primaryKey ?? defaultKey)
  if (names.length === 0 && !draft.meta.readOnly) {
    report.error(
      locationOf(draft, 'primaryKey'),
      'Only a doctype with "readOnly": true can do without a key. Name its fields.',
    )
  } else if (names.length === 1 && names[0] === defaultKey) {
    resolveDefaultKey(draft, defaultKey, report)
  } else {
    for (const name of names) addToKey(draft, name, report)
  }
}

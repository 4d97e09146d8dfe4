/** Gives converted fields their `visibleWhen`, `requiredWhen` and `readOnlyWhen`. */
import type { FieldMeta } from '../../../runtime/schema/definitions/field.ts'
import { translateCondition } from './conditions.ts'
import { translateFieldname, type Conversion } from './conversion.ts'
import { containersOf } from './layout.ts'
import { isOn, type FrappeField } from './source.ts'

/** Each of Frappe's settings for a condition, with ours. */
export const CONDITION_KEYS = [
  ['depends_on', 'visibleWhen'],
  ['mandatory_depends_on', 'requiredWhen'],
  ['read_only_depends_on', 'readOnlyWhen'],
] as const

const IS_NEW_RECORD = 'isEmpty(createdAt)'
const DOCSTATUS = "status == 'Submitted' ? 1 : status == 'Cancelled' ? 2 : 0"

/** Says where one translated condition went, so that the summary can check that it was kept. */
export interface AppliedCondition {
  doctype: string
  fieldnames: string[]
  key: (typeof CONDITION_KEYS)[number][1]
}

function combine(existing: string | undefined, operator: '&&' | '||', added: string): string {
  if (!existing) return added
  const parenthesize = (part: string): string => (/\|\||\?/.test(part) ? `(${part})` : part)
  return `${parenthesize(existing)} ${operator} ${parenthesize(added)}`
}

function resolveName(conversion: Conversion, name: string): string | undefined {
  if (name === '__islocal') return IS_NEW_RECORD
  if (name === 'docstatus') return conversion.doctype.workflow ? DOCSTATUS : '0'
  return translateFieldname(conversion, name)
}

function applyConditions(
  conversion: Conversion,
  sourceField: FrappeField,
  affected: readonly FieldMeta[],
): AppliedCondition[] {
  const applied: AppliedCondition[] = []
  for (const [frappeKey, key] of CONDITION_KEYS) {
    const text = sourceField[frappeKey]
    if (!text?.trim() || affected.length === 0) continue

    const condition = translateCondition(text, (name) => resolveName(conversion, name))
    if (!condition) {
      conversion.note(`Its ${frappeKey} reads more than the record, and is left out`, sourceField)
      continue
    }
    for (const field of affected) field[key] = combine(field[key], '&&', condition)
    const fieldnames = affected.map((field) => field.fieldname)
    applied.push({ doctype: conversion.doctype.name, fieldnames, key })
  }
  return applied
}

export function addConditions(conversion: Conversion): AppliedCondition[] {
  const { source, fields } = conversion
  const containers = [...containersOf(source.fields)]
  const applied: AppliedCondition[] = []
  for (const sourceField of source.fields) {
    // Our sections and tabs take no conditions, so each field inside one gets its condition.
    const affected = containers
      .filter(([other, enclosing]) => other === sourceField || enclosing.includes(sourceField))
      .flatMap(([other]) => fields.get(other.fieldname) ?? [])
    applied.push(...applyConditions(conversion, sourceField, affected))

    const field = fields.get(sourceField.fieldname)
    if (field && isOn(sourceField.set_only_once))
      field.readOnlyWhen = combine(field.readOnlyWhen, '||', `!${IS_NEW_RECORD}`)
  }
  return applied
}

import { required } from '../../../runtime/schema/assert.ts'
import type { DoctypeMeta } from '../../../runtime/schema/definitions/doctype.ts'
import type { Conversions } from './conversion.ts'
import { CONDITION_KEYS, type AppliedCondition } from './field-conditions.ts'
import { isLayoutField } from './layout.ts'
import type { FrappeDoctype } from './source.ts'

function formatShare(kept: number, total: number, noun: string): string {
  const percent = total === 0 ? 100 : Math.floor((kept / total) * 100)
  return `${kept} of ${total} ${noun} (${percent}%)`
}

function wasKept(condition: AppliedCondition, repaired: readonly DoctypeMeta[]): boolean {
  const { fields } = required(
    repaired.find((doctype) => doctype.name === condition.doctype),
    'The repair drops settings, but never a doctype',
  )
  return condition.fieldnames.every(
    (fieldname) => fields.find((field) => field.fieldname === fieldname)?.[condition.key],
  )
}

/**
 * Says in one line how much of the Frappe doctypes was carried over.
 *
 * @param repaired the doctypes after the repair, which may have dropped conditions and fetch paths
 */
export function summarize(
  sources: readonly FrappeDoctype[],
  conversions: Conversions,
  conditions: readonly AppliedCondition[],
  repaired: readonly DoctypeMeta[],
): string {
  const sourceFields = sources.flatMap((source) => source.fields)

  const allFields = sourceFields.filter((field) => !isLayoutField(field))
  const keptFields = [...conversions.values()].flatMap(({ fields }) => [...fields.values()])

  const allConditions = sourceFields.flatMap((field) =>
    CONDITION_KEYS.filter(([frappeKey]) => field[frappeKey]?.trim()),
  )
  const keptConditions = conditions.filter((condition) => wasKept(condition, repaired))

  const allPaths = sourceFields.filter((field) => field.fetch_from)
  const keptPaths = repaired.flatMap(({ fields }) => fields).filter((field) => field.fetchFrom)

  const shares = [
    formatShare(keptFields.length, allFields.length, 'fields'),
    formatShare(keptConditions.length, allConditions.length, 'conditions'),
    formatShare(keptPaths.length, allPaths.length, 'fetch_from paths'),
  ]
  return `Carried over: ${shares.join(', ')}.`
}

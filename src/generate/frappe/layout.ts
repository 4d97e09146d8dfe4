import type { DoctypeMeta } from '../../../runtime/schema/definitions/doctype.ts'
import { compact } from '../generated.ts'
import { isOn, type FrappeField } from './source.ts'

type Section = NonNullable<NonNullable<DoctypeMeta['layout']>['sections']>[number]

/** The tab and the section that each field lies in. */
export function containersOf(fields: readonly FrappeField[]): Map<FrappeField, FrappeField[]> {
  let [tab, section]: (FrappeField | undefined)[] = []
  return new Map(
    fields.map((field) => {
      if (field.fieldtype === 'Tab Break') [tab, section] = [field, undefined]
      if (field.fieldtype === 'Section Break') section = field
      return [field, [tab, section].filter((container) => container !== undefined)]
    }),
  )
}

/** @param nameOf gives the name that a field has here, if it was kept */
export function convertLayout(
  fields: readonly FrappeField[],
  nameOf: (field: FrappeField) => string | undefined,
): DoctypeMeta['layout'] {
  const tabs = [{ label: 'Details', sections: [{ fields: [] }] as Section[] }]
  for (const field of fields) {
    const { sections } = tabs.at(-1)!
    if (field.fieldtype === 'Tab Break')
      tabs.push({ label: field.label || 'Details', sections: [{ fields: [] }] })
    else if (field.fieldtype === 'Section Break')
      sections.push(
        compact({
          label: field.label || undefined,
          collapsible: isOn(field.collapsible) || undefined,
          fields: [],
        }),
      )
    else sections.at(-1)!.fields.push(...[nameOf(field) ?? []].flat())
  }
  const filled = tabs
    .map(({ label, sections }) => ({
      label,
      sections: sections.filter((section) => section.fields.length > 0),
    }))
    .filter(({ sections }) => sections.length > 0)
  return filled.length > 1
    ? { tabs: filled }
    : filled[0]?.sections.some((section, index) => index > 0 || section.label)
      ? { sections: filled[0].sections }
      : undefined
}

import type { DoctypeMeta } from '../../../runtime/schema/definitions/doctype.ts'
import type { FieldMeta } from '../../../runtime/schema/definitions/field.ts'
import { omitUndefined } from '../generated.ts'
import { isOn, type FrappeField } from './source.ts'

type Layout = NonNullable<DoctypeMeta['layout']>
type Section = NonNullable<Layout['sections']>[number]
type Tab = NonNullable<Layout['tabs']>[number]

const LAYOUT_TYPES = ['Section Break', 'Column Break', 'Tab Break', 'Fold']
const DEFAULT_TAB_LABEL = 'Details'

/** Frappe lays out a form with breaks, which it lists among the fields. */
export function isLayoutField({ fieldtype }: FrappeField): boolean {
  return LAYOUT_TYPES.includes(fieldtype)
}

/** Maps each field to the breaks that open its tab and its section. */
export function containersOf(fields: readonly FrappeField[]): Map<FrappeField, FrappeField[]> {
  const containers = new Map<FrappeField, FrappeField[]>()
  let tab: FrappeField | undefined
  let section: FrappeField | undefined
  for (const field of fields) {
    if (field.fieldtype === 'Tab Break') {
      tab = field
      section = undefined
    } else if (field.fieldtype === 'Section Break') {
      section = field
    }
    const enclosing = [tab, section].filter((container) => container !== undefined)
    containers.set(field, enclosing)
  }
  return containers
}

function groupIntoTabs(
  sourceFields: readonly FrappeField[],
  converted: ReadonlyMap<string, FieldMeta>,
): Tab[] {
  let section: Section = { fields: [] }
  let tab: Tab = { label: DEFAULT_TAB_LABEL, sections: [section] }
  const tabs = [tab]
  for (const sourceField of sourceFields) {
    if (sourceField.fieldtype === 'Tab Break') {
      section = { fields: [] }
      tab = { label: sourceField.label || DEFAULT_TAB_LABEL, sections: [section] }
      tabs.push(tab)
    } else if (sourceField.fieldtype === 'Section Break') {
      section = omitUndefined({
        label: sourceField.label || undefined,
        collapsible: isOn(sourceField.collapsible) || undefined,
        fields: [],
      })
      tab.sections.push(section)
    } else if (!isLayoutField(sourceField)) {
      const field = converted.get(sourceField.fieldname)
      if (field) section.fields.push(field.fieldname)
    }
  }
  return tabs
}

/**
 * Turns Frappe's breaks into tabs and sections. A form with one unnamed section needs no layout.
 *
 * @param converted the fields that were kept, by the names that they have in Frappe
 */
export function convertLayout(
  sourceFields: readonly FrappeField[],
  converted: ReadonlyMap<string, FieldMeta>,
): DoctypeMeta['layout'] {
  const tabs: Tab[] = []
  for (const tab of groupIntoTabs(sourceFields, converted)) {
    const sections = tab.sections.filter((section) => section.fields.length > 0)
    if (sections.length > 0) tabs.push({ label: tab.label, sections })
  }
  if (tabs.length > 1) return { tabs }

  const sections = tabs[0]?.sections ?? []
  const needsSections = sections.length > 1 || sections.some((section) => section.label)
  return needsSections ? { sections } : undefined
}

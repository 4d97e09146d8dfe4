import type { FormField, FormLayout } from '../types.ts'

export interface Section {
  label?: string
  collapsible?: boolean
  collapsed?: boolean
  fields: FormField[]
}

export interface Tab {
  label: string
  sections: Section[]
}

type LayoutSections = NonNullable<FormLayout['sections']>

/** Replaces the field names of each section with the fields, and drops sections that have none. */
function resolveSections(sections: LayoutSections, fields: readonly FormField[]): Section[] {
  const fieldsNamed = (name: string): FormField[] =>
    fields.filter((field) => field.fieldname === name)

  return sections
    .map((section) => ({ ...section, fields: section.fields.flatMap(fieldsNamed) }))
    .filter((section) => section.fields.length > 0)
}

/**
 * Sorts fields into a layout. Fields that the layout does not name come first, in a section of
 * their own. Sections and tabs that would be empty are left out.
 */
export function arrange(
  schema: readonly FormField[],
  { sections = [], tabs = [] }: FormLayout = {},
): { sections: Section[]; tabs: Tab[] } {
  const shown = schema.filter((field) => !field.hidden)
  const allSections = [...sections, ...tabs.flatMap((tab) => tab.sections)]
  const placedNames = new Set(allSections.flatMap((section) => section.fields))
  const unplaced = shown.filter((field) => !placedNames.has(field.fieldname))

  const topSections = resolveSections(sections, shown)
  if (unplaced.length > 0) topSections.unshift({ fields: unplaced })

  const filledTabs = tabs
    .map((tab) => ({ label: tab.label, sections: resolveSections(tab.sections, shown) }))
    .filter((tab) => tab.sections.length > 0)

  return { sections: topSections, tabs: filledTabs }
}

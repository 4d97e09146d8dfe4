import type { FormField, FormLayout } from '../types.ts'

export interface Section {
  label?: string
  collapsible?: boolean
  collapsed?: boolean
  fields: FormField[]
}

/** Sorts fields into a layout. Those that it does not place come first, and a section or tab with none is left out. */
export function arrange(
  schema: readonly FormField[],
  { sections = [], tabs = [] }: FormLayout = {},
): { sections: Section[]; tabs: { label: string; sections: Section[] }[] } {
  const shown = schema.filter((field) => !field.hidden)
  const fill = (written: typeof sections): Section[] =>
    written
      .map((section) => ({
        ...section,
        fields: section.fields.flatMap((name) => shown.filter((field) => field.fieldname === name)),
      }))
      .filter(({ fields }) => fields.length > 0)
  const placed = new Set(
    [...sections, ...tabs.flatMap((tab) => tab.sections)].flatMap((section) => section.fields),
  )
  const loose = shown.filter((field) => !placed.has(field.fieldname))
  return {
    sections: [...(loose.length > 0 ? [{ fields: loose }] : []), ...fill(sections)],
    tabs: tabs
      .map(({ label, sections: inner }) => ({ label, sections: fill(inner) }))
      .filter((tab) => tab.sections.length > 0),
  }
}

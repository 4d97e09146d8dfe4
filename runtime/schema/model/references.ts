import { hasColumn, valueTypeOf } from '../field-types/index.ts'
import { parseOrder } from '../order.ts'
import { show } from '../wording.ts'
import { fieldOf, locationOf, requireField, type Draft, type Drafts } from './draft.ts'
import type { SourceLocation, Report } from './problems.ts'

/** Checks the settings that name fields, links or actions. */
export function checkReferences(draft: Draft, drafts: Drafts, report: Report): void {
  const { meta } = draft
  const requireColumn = (name: string, location: SourceLocation, holder = draft): void => {
    const field = requireField(holder, name, location, report)
    if (field && !hasColumn(field))
      report.error(
        location,
        `${show(name)} is a ${field.fieldtype} field, which has no column. Name another field.`,
      )
  }
  const requireMembers = (
    names: string[] | undefined,
    ...path: [string, ...(string | number)[]]
  ): void =>
    names?.forEach((name, index) => {
      if (!draft.links.some((link) => link.name === name))
        requireField(draft, name, locationOf(draft, ...path, index), report)
    })
  const termsOf = (text: string): string[] =>
    parseOrder(text, (name) => Boolean(fieldOf(draft, name))).map((term) => term.path)

  if (meta.titleField) requireColumn(meta.titleField, locationOf(draft, 'titleField'))
  meta.searchFields?.forEach((name, index) => {
    const field = fieldOf(draft, name)
    const location = locationOf(draft, 'searchFields', index)
    if (field && (field.multiple || !['text', 'number'].includes(valueTypeOf(field).kind)))
      report.error(
        location,
        `Search reads plain text and numbers, which ${show(name)} is not. Name another field.`,
      )
    else requireColumn(name, location)
  })
  for (const path of termsOf(meta.defaultOrder ?? '')) {
    const names = path.split('.')
    const follow = (from: Draft | undefined, name: string): Draft | undefined =>
      drafts.find(from?.links.find((link) => link.name === name && !link.many)?.target ?? '')
    const holder = names.slice(0, -1).reduce(follow, draft)
    requireColumn(holder ? names.at(-1)! : path, locationOf(draft, 'defaultOrder'), holder)
  }
  meta.indexes?.forEach((index, position) => {
    for (const name of termsOf((Array.isArray(index) ? index : index.fields).join()))
      requireColumn(name, locationOf(draft, 'indexes', position))
  })
  meta.layout?.sections?.forEach((section, index) =>
    requireMembers(section.fields, 'layout', 'sections', index, 'fields'),
  )
  meta.layout?.tabs?.forEach((tab, tabIndex) => {
    tab.sections.forEach((section, index) =>
      requireMembers(section.fields, 'layout', 'tabs', tabIndex, 'sections', index, 'fields'),
    )
  })

  for (const [name, action] of Object.entries(draft.workflow?.actions ?? {}))
    requireMembers(action.requiredFields, 'workflow', 'actions', name, 'requiredFields')
}

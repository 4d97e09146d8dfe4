import { createField, locationOf, type Draft, type Drafts } from './draft.ts'
import type { Report } from './problems.ts'

const INHERITED_KEYS = [
  'primaryKey',
  'workflow',
  'actions',
  'permissions',
  'layout',
  'indexes',
  'titleField',
  'searchFields',
  'defaultOrder',
  'tableSchema',
] as const

function inherit(heir: Draft, base: Draft): void {
  const ownFields = [...heir.fields]
  const inherited = base.fields.map((baseField) => {
    const index = ownFields.findIndex((field) => field.fieldname === baseField.fieldname)
    const override = index < 0 ? undefined : ownFields.splice(index, 1)[0]!
    const written = heir.meta.fields.find((field) => field.fieldname === baseField.fieldname)
    const keepsType = !written || written.fieldtype === baseField.fieldtype
    const field = keepsType ? createField({ ...baseField, ...written }) : override!
    heir.locations.set(field, override ? locationOf(heir, override) : locationOf(base, baseField))
    return field
  })
  heir.fields = [...inherited, ...ownFields]

  base.declaredLinks.forEach((link) => heir.locations.set(link, locationOf(base, link)))
  heir.declaredLinks = new Map([...base.declaredLinks, ...heir.declaredLinks])

  for (const key of INHERITED_KEYS) {
    if (heir.meta[key] !== undefined || base.meta[key] === undefined) continue
    Object.assign(heir.meta, { [key]: base.meta[key] })
    heir.locations.set(key, locationOf(base, key))
  }
}

/** Gives each doctype what it inherits. Each keeps a table of its own. */
export function resolveInheritance(drafts: Drafts, report: Report): void {
  const done = new Set<Draft>()
  const resolve = (draft: Draft, chain: Draft[]): void => {
    if (done.has(draft) || !draft.meta.inherits) return
    if (chain.includes(draft)) {
      const cycle = [...chain.slice(chain.indexOf(draft)), draft]
        .map((member) => member.name)
        .join(' → ')
      return report.error(
        locationOf(draft, 'inherits'),
        `Inheritance goes in a circle: ${cycle}. Remove one "inherits".`,
      )
    }
    const base = drafts.require(draft.meta.inherits, locationOf(draft, 'inherits'))
    if (base) resolve(base, [...chain, draft])
    if (base && base !== draft) inherit(draft, base)
    done.add(draft)
  }
  for (const draft of drafts.all) resolve(draft, [])
}

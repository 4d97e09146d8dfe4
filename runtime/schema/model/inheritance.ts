import { DOCTYPE_KEY_NAMES, DOCTYPE_KEYS } from '../keys/table.ts'
import { createField, fieldOf, locationOf, type Draft, type Drafts } from './draft.ts'
import type { Report } from './problems.ts'

const INHERITED_KEYS = DOCTYPE_KEY_NAMES.filter((key) => DOCTYPE_KEYS[key].inherited === true)

/**
 * The base's fields come first. A field of the heir that has the same name adds its keys to the
 * base's field, or replaces it if the two differ in type.
 */
function inheritFields(heir: Draft, base: Draft): void {
  const ownFields = [...heir.fields]
  const inherited = base.fields.map((baseField) => {
    const override = fieldOf({ fields: ownFields }, baseField.fieldname)
    if (override) ownFields.splice(ownFields.indexOf(override), 1)

    // Only what the heir's file says outranks the base, and not a default label or component.
    const input = heir.meta.fields.find((field) => field.fieldname === baseField.fieldname)
    const changesType = input !== undefined && input.fieldtype !== baseField.fieldtype
    const field = override && changesType ? override : createField({ ...baseField, ...input })
    heir.locations.set(field, override ? locationOf(heir, override) : locationOf(base, baseField))
    return field
  })
  heir.fields = [...inherited, ...ownFields]
}

function inheritLinks(heir: Draft, base: Draft): void {
  for (const link of base.declaredLinks.values()) heir.locations.set(link, locationOf(base, link))
  heir.declaredLinks = new Map([...base.declaredLinks, ...heir.declaredLinks])
}

function inheritKeys(heir: Draft, base: Draft): void {
  for (const key of INHERITED_KEYS) {
    if (heir.meta[key] !== undefined || base.meta[key] === undefined) continue
    Object.assign(heir.meta, { [key]: base.meta[key] })
    heir.locations.set(key, locationOf(base, key))
  }
}

/** Gives each doctype what it inherits. Each still keeps a table of its own. */
export function resolveInheritance(drafts: Drafts, report: Report): void {
  const resolved = new Set<Draft>()

  /** @param heirs the doctypes that wait for this one */
  function resolve(draft: Draft, heirs: Draft[]): void {
    if (resolved.has(draft) || !draft.meta.inherits) return
    const location = locationOf(draft, 'inherits')
    if (heirs.includes(draft)) {
      const members = [...heirs.slice(heirs.indexOf(draft)), draft]
      const cycle = members.map((member) => member.name).join(' → ')
      report.error(location, `Inheritance goes in a circle: ${cycle}. Remove one "inherits".`)
      return
    }
    const base = drafts.require(draft.meta.inherits, location)
    if (base) resolve(base, [...heirs, draft])
    if (base && base !== draft) {
      inheritFields(draft, base)
      inheritLinks(draft, base)
      inheritKeys(draft, base)
    }
    resolved.add(draft)
  }

  for (const draft of drafts.all) resolve(draft, [])
}

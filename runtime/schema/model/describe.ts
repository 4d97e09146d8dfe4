import type { ResolvedDoctypeMeta } from '../api.ts'
import { hasChoices, isFreeText } from '../field-types/traits.ts'
import { BROWSER_KEYS, type BrowserKey } from '../keys/table.ts'
import type { Doctype, Link } from './types.ts'

type Referrer = ResolvedDoctypeMeta['referrers'][number]

/**
 * The rights that a rule can grant on a doctype. An action that is called save or delete has no
 * right of its own, since the built-in rights cover it.
 */
export function rightsOf({ readOnly, workflow }: Doctype): string[] {
  if (readOnly) return ['read']
  const actions = Object.keys(workflow?.actions ?? {}).filter(
    (name) => !['save', 'delete'].includes(name.toLowerCase()),
  )
  return [...new Set(['read', 'create', 'update', 'delete', ...actions])]
}

function isHeldByOneLinkField(link: Link): boolean {
  return link.direction === 'forward' && !link.many && link.sourceFields.length === 1
}

/** The Link fields of `holder` that point at `target`. */
function referrersIn(holder: Doctype, target: Doctype): Referrer[] {
  const links = holder.links.filter(
    (link) => link.target === target.slug && isHeldByOneLinkField(link),
  )
  const backLinks = target.links.filter(
    (link) => link.target === holder.slug && link.direction === 'back',
  )
  const isAmbiguous = links.length > 1 || holder === target
  return links.map((link) => {
    const fieldname = link.sourceFields[0]!
    const declared = backLinks.find(({ targetFields }) => targetFields[0] === fieldname)
    const defaultLabel = isAmbiguous ? `${holder.label} (${link.label})` : holder.label
    return { doctype: holder.slug, fieldname, label: declared?.label ?? defaultLabel }
  })
}

/** The name of the title field, if that holds text. */
function textTitleOf(doctype: Doctype | undefined): string | undefined {
  const title = doctype?.fields.find((field) => field.fieldname === doctype.titleField)
  if (!title || title.multiple) return undefined
  return isFreeText(title) || hasChoices(title) ? title.fieldname : undefined
}

function pickBrowserKeys(doctype: Doctype): Pick<Doctype, BrowserKey> {
  const entries = BROWSER_KEYS.map((key) => [key, doctype[key]])
  return Object.fromEntries(entries)
}

/**
 * What a browser may know of a doctype.
 *
 * @param all the doctypes that the caller may read
 * @param keepsOrder whether the target's table stores the order of child rows
 */
export function describeDoctype(
  doctype: Doctype,
  all: readonly Doctype[],
  keepsOrder: (link: Link) => boolean,
): ResolvedDoctypeMeta {
  const links = doctype.links.map((link) => ({
    ...link,
    ordered: link.owned && keepsOrder(link),
    titleField: textTitleOf(all.find((target) => target.slug === link.target)),
  }))
  const topLevelDoctypes = all.filter((other) => other.owners.length === 0)
  return {
    ...pickBrowserKeys(doctype),
    computeOrder: doctype.computeOrder,
    links: Object.fromEntries(links.map((link) => [link.name, link])),
    isChild: doctype.owners.length > 0,
    can: rightsOf(doctype),
    referrers: topLevelDoctypes.flatMap((other) => referrersIn(other, doctype)),
  }
}

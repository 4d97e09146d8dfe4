import type { LinkDeclaration } from '../../definitions/doctype.ts'
import { show } from '../../wording.ts'
import { fieldOf, locationOf, type Draft, type Drafts } from '../draft.ts'
import type { Report, SourceLocation } from '../problems.ts'
import type { Field } from '../types.ts'

/** A link as a file has it, whether as a field or as an entry of `links`. */
export interface LinkInput {
  source: Draft
  target: Draft
  name: string
  declaration: LinkDeclaration
  /** False for a Link field that has neither an entry in `links` nor a `fetch`. */
  declared: boolean
  location: SourceLocation
}

export function isMany({ cardinality }: LinkDeclaration): boolean {
  return cardinality === 'noneOrMany' || cardinality === 'atLeastOne'
}

function isLinkField(field: Field | undefined): boolean {
  return field?.fieldtype === 'Link' || field?.fieldtype === 'Doctype'
}

/** @param entry the entry of `links` that has the field's name, which outranks the field */
function declarationOf(field: Field, target: Draft, entry?: LinkDeclaration): LinkDeclaration {
  const { label, backlink, fetch, required } = field
  const common = { target: target.slug, label, fetch }
  if (field.fieldtype === 'Link') {
    return { ...common, cardinality: required ? 'one' : 'atMostOne', ...entry }
  }
  const cardinality = required ? 'atLeastOne' : 'noneOrMany'
  return { ...common, backlink, cardinality, ...entry, owned: true }
}

function linksOfFields(source: Draft, drafts: Drafts, report: Report): LinkInput[] {
  const links: LinkInput[] = []
  for (const field of source.fields.filter(isLinkField)) {
    const name = field.fieldname
    const location = locationOf(source, field)
    const entry = source.declaredLinks.get(name)
    const targetName = typeof field.options === 'string' ? field.options : entry?.target
    if (!targetName) {
      report.error(
        location,
        `A ${field.fieldtype} field needs its target doctype, as in "options": "customer".`,
      )
      continue
    }
    const target = drafts.require(targetName, locationOf(source, field, 'options'))
    if (!target) continue
    field.options = target.slug

    const declaration = declarationOf(field, target, entry)
    // A Link field that `links` declares as a list, or as owned, holds no key of its own.
    const holdsRows = declaration.owned || (isMany(declaration) && !field.multiple)
    if (field.fieldtype === 'Link' && holdsRows) {
      field.fieldtype = 'Doctype'
      field.component = declaration.component ?? 'ATable'
    }
    const declared = Boolean(entry ?? field.fetch) || field.fieldtype === 'Doctype'
    links.push({ source, target, name, declaration, declared, location })
  }
  return links
}

/** The entries of `links` that belong to no Link or Doctype field. */
function linksOfEntries(source: Draft, drafts: Drafts, report: Report): LinkInput[] {
  const links: LinkInput[] = []
  for (const [name, declaration] of source.declaredLinks) {
    const field = fieldOf(source, name)
    if (isLinkField(field)) continue
    const location = locationOf(source, declaration)
    const target = drafts.require(declaration.target, locationOf(source, declaration, 'target'))
    if (field && (isMany(declaration) || declaration.owned)) {
      report.error(
        location,
        `${show(name)} is both a ${field.fieldtype} field and a link. Rename one of them.`,
      )
    } else if (target) {
      links.push({ source, target, name, declaration, declared: true, location })
    }
  }
  return links
}

/** The links of one doctype that lead to a doctype that exists. */
export function collectLinks(source: Draft, drafts: Drafts, report: Report): LinkInput[] {
  return [...linksOfFields(source, drafts, report), ...linksOfEntries(source, drafts, report)]
}

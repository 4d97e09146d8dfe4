import { required } from '../../assert.ts'
import type { LinkDeclaration } from '../../definitions/doctype.ts'
import type { ValueSpec } from '../../field-types/field-type.ts'
import { camelToLabel } from '../../naming.ts'
import { show } from '../../wording.ts'
import { fieldOf, locationOf, type Draft, type Drafts } from '../draft.ts'
import type { Report } from '../problems.ts'
import type { Field, Link } from '../types.ts'
import { collectLinks, isMany, type LinkInput } from './collect-links.ts'
import { joinLink } from './join-link.ts'

function holdSameRows(first: Link, second: Link): boolean {
  if (!first.owned || !second.owned || first.target !== second.target) return false
  return String(first.targetFields) === String(second.targetFields)
}

function addLink(input: LinkInput, related: LinkInput[], report: Report): void {
  const { source, target, name, declaration, declared, location } = input
  const join = joinLink(input, related, report)
  if (!join) return

  const { cardinality, fetch, component } = declaration
  const holdsListOfKeys =
    join.direction === 'forward' && Boolean(fieldOf(source, join.sourceFields[0]!)?.multiple)
  const link: Link = {
    name,
    target: target.slug,
    cardinality,
    declared,
    fetch,
    component,
    ...join,
    label: declaration.label ?? camelToLabel(name),
    many: isMany(declaration) || holdsListOfKeys,
    required: cardinality === 'one' || cardinality === 'atLeastOne',
    owned: Boolean(declaration.owned),
  }

  const duplicate = source.links.find((other) => holdSameRows(link, other))
  if (duplicate) {
    report.error(
      location,
      `${show(name)} and ${show(duplicate.name)} would hold the same rows. Give each its own "backlink".`,
    )
  }
  if (link.owned) target.owners.push({ doctype: source.slug, link: name })
  source.links.push(link)
  source.locations.set(link, location)
}

/**
 * The type of the key that a Link holds. That key may itself be a Link, and the result is undefined
 * if such keys lead in a circle.
 */
function keySpecOf(field: Field, drafts: Drafts, seen: Field[] = []): ValueSpec | undefined {
  if (field.fieldtype !== 'Link') return { fieldtype: field.fieldtype, options: field.options }
  const target = drafts.find(String(field.options))
  const key = target?.primaryKey.length === 1 ? fieldOf(target, target.primaryKey[0]!) : undefined
  if (!key) return { fieldtype: 'Data' }
  return seen.includes(key) ? undefined : keySpecOf(key, drafts, [...seen, key])
}

function resolveKeyType(source: Draft, field: Field, drafts: Drafts, report: Report): void {
  field.key = keySpecOf(field, drafts)
  if (field.key) return
  report.error(
    locationOf(source, field),
    `The key ${show(field.fieldname)} is a Link that leads back to itself. Give one of these doctypes a plain key.`,
  )
}

/** Adds the link of a field that became a Link only because it holds the key of another link. */
function addImpliedLink(source: Draft, field: Field, drafts: Drafts, report: Report): void {
  const target = typeof field.options === 'string' ? drafts.find(field.options) : undefined
  if (!target) return
  const declaration: LinkDeclaration = {
    target: target.slug,
    label: field.label,
    cardinality: field.required ? 'one' : 'atMostOne',
  }
  const name = field.fieldname
  const location = locationOf(source, field)
  addLink({ source, target, name, declaration, declared: false, location }, [], report)
}

/** The same text for both directions between two doctypes. */
function pairOf({ source, target }: LinkInput): string {
  return [source.slug, target.slug].sort().join('\n')
}

/** Gives each draft its links and its owners, and each Link field the type of the key it holds. */
export function resolveLinks(drafts: Drafts, report: Report): void {
  const inputs = drafts.all.flatMap((draft) => collectLinks(draft, drafts, report))
  const byPair = Map.groupBy(inputs, pairOf)
  for (const input of inputs) {
    addLink(input, required(byPair.get(pairOf(input)), 'Every link is in a group'), report)
  }

  for (const source of drafts.all) {
    for (const field of source.fields.filter(({ fieldtype }) => fieldtype === 'Link')) {
      resolveKeyType(source, field, drafts, report)
      const hasLink = inputs.some((link) => link.source === source && link.name === field.fieldname)
      if (!hasLink) addImpliedLink(source, field, drafts, report)
    }
  }
}

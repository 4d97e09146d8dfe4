/** Finds the fields on which a link joins its two doctypes, and adds those that are missing. */
import { required } from '../../assert.ts'
import { toList } from '../../json.ts'
import { camelToLabel, camelToSnake } from '../../naming.ts'
import { defaultColumnName } from '../../sql-names.ts'
import { didYouMean, show, showList } from '../../wording.ts'
import { createField, fieldOf, requireField, type Draft } from '../draft.ts'
import { within, type Report, type SourceLocation } from '../problems.ts'
import type { Field, Link } from '../types.ts'
import { isMany, type LinkInput } from './collect-links.ts'

export type Join = Pick<Link, 'direction' | 'sourceFields' | 'targetFields'>

interface ForeignKey {
  /** The doctype whose fields hold the key. */
  holder: Draft
  /** Those fields, by name or by column. */
  names: string[]
  /** The doctype whose key they hold. */
  referenced: Draft
  /** The settings of a field that has to be added. */
  settings: Partial<Field>
  location: SourceLocation
}

function findByNameOrColumn(draft: Draft, name: string): Field | undefined {
  const columnOf = (field: Field): string => field.column ?? defaultColumnName(field.fieldname)
  return fieldOf(draft, name) ?? draft.fields.find((field) => columnOf(field) === name)
}

/** The Link fields to `target` that the file of `holder` declares itself. */
function declaredLinkFields(holder: Draft, target: Draft): Field[] {
  return holder.fields.filter(
    (field) => field.fieldtype === 'Link' && !field.implicit && field.options === target.slug,
  )
}

function warnOfNearName(foreignKey: ForeignKey, name: string, report: Report): void {
  const { holder, referenced, location } = foreignKey
  const known = declaredLinkFields(holder, referenced).map((field) => field.fieldname)
  const suggestion = didYouMean(name, known)
  if (!suggestion) return
  report.warn(location, `${holder.name} has no field ${show(name)}, so it gets one.${suggestion}`)
}

/** Makes one field hold one part of the key, and returns its fieldname. */
function resolveKeyPart(
  foreignKey: ForeignKey,
  name: string,
  keyField: Field,
  report: Report,
): string {
  const { holder, names, referenced, settings, location } = foreignKey
  // A key of one field is held by a Link. Each part of a composite key keeps its own type.
  const isSingle = names.length === 1
  const type: Pick<Field, 'fieldtype' | 'options'> = isSingle
    ? { fieldtype: 'Link', options: referenced.slug }
    : { fieldtype: keyField.fieldtype, options: keyField.options }

  const field = findByNameOrColumn(holder, name)
  if (!field) {
    warnOfNearName(foreignKey, name, report)
    holder.fields.push(createField({ fieldname: name, ...type, ...settings }))
    return name
  }

  if (field.implicit === 'backlink' && !settings.implicit) {
    // The link in the other direction added this field, and now its own doctype declares it.
    Object.assign(field, settings, { implicit: undefined })
  } else if (isSingle && field.fieldtype !== 'Link') {
    Object.assign(field, type, { component: 'ALink', generated: undefined })
  } else if (isSingle && field.options !== referenced.slug) {
    report.error(
      location,
      `${holder.name}.${field.fieldname} links to ${show(field.options)}, not to ${referenced.name}. Name another field.`,
    )
  }
  return field.fieldname
}

/** Returns the fieldnames that hold the key, or undefined after reporting why they cannot. */
function resolveForeignKey(foreignKey: ForeignKey, report: Report): string[] | undefined {
  const { names, referenced, location } = foreignKey
  const { primaryKey } = referenced
  if (primaryKey.length === 0) {
    report.error(location, `${referenced.name} has no key to link to. Give it a "primaryKey".`)
    return undefined
  }
  if (names.length !== primaryKey.length) {
    report.error(
      location,
      `The key of ${referenced.name} is ${showList(primaryKey)}, so the link needs one field for each part. ` +
        'Declare it under "links", with a list in "fieldname" or "backlink".',
    )
    return undefined
  }
  return names.map((name, index) => {
    const keyField = required(fieldOf(referenced, primaryKey[index]!), 'A key is made of fields')
    return resolveKeyPart(foreignKey, name, keyField, report)
  })
}

/** The child's own Link to its parent, or else a new field that is named after the parent. */
function defaultBacklink(link: LinkInput, related: LinkInput[], report: Report): string[] {
  const { source, target, name, declaration, location } = link
  const siblingTables = related
    .filter((other) => other.source === source && other.target === target && other.name !== name)
    .map((other) => other.declaration)
    .filter((other) => other.owned)
  const hasRival = declaration.owned && siblingTables.some((other) => !other.backlink)
  const taken = siblingTables.flatMap((other) => toList(other.backlink))
  const candidates = declaredLinkFields(target, source)
    .filter((field) => !field.multiple && !taken.includes(field.fieldname))
    .map((field) => field.fieldname)

  // A guess could change when a field is added, which would part stored rows from their parents.
  const isAmbiguous = candidates.length > (hasRival ? 0 : 1)
  if (isAmbiguous) {
    report.error(
      location,
      `It is unclear which field of ${target.name} belongs to ${show(name)}: it links here through ${showList(candidates)}. Name one in "backlink".`,
    )
  }
  if (!hasRival && candidates.length > 0) return candidates.slice(0, 1)

  const stem = camelToSnake(hasRival ? `${source.name} ${name}` : source.name)
  if (source.primaryKey.length === 1) return [`${stem}_id`]
  return source.primaryKey.map((part) => `${stem}_${camelToSnake(part)}`)
}

/** A backlink may also name the link that the target declares in the other direction. */
function findReverse(link: LinkInput, related: LinkInput[]): LinkInput | undefined {
  const [backlink] = toList(link.declaration.backlink)
  return related.find(
    (other) =>
      other !== link &&
      other.source === link.target &&
      other.target === link.source &&
      other.name === backlink,
  )
}

function isPlainReference({ declaration }: LinkInput): boolean {
  return !isMany(declaration) && !declaration.owned
}

function sourceHoldsKey(link: LinkInput, reverse: LinkInput | undefined): boolean {
  const { source, name, declaration } = link
  if (declaration.fieldname !== undefined) return true
  if (fieldOf(source, name)?.fieldtype === 'Link') return true
  if (!isPlainReference(link)) return false
  if (declaration.backlink === undefined) return true
  return reverse !== undefined && !isPlainReference(reverse)
}

function joinForward(link: LinkInput, report: Report): Join | undefined {
  const { source, target, name, declaration, location } = link
  if (declaration.owned) {
    report.error(location, 'An owned link needs a "backlink" on its target, not a "fieldname".')
    return undefined
  }
  const missing = toList(declaration.fieldname).find((field) => !findByNameOrColumn(source, field))
  if (missing !== undefined) {
    requireField(source, missing, within(location, 'fieldname'), report)
    return undefined
  }
  const foreignKey: ForeignKey = {
    holder: source,
    names: toList(declaration.fieldname ?? name),
    referenced: target,
    settings: { required: declaration.cardinality === 'one' },
    location,
  }
  const sourceFields = resolveForeignKey(foreignKey, report)
  return sourceFields && { direction: 'forward', sourceFields, targetFields: target.primaryKey }
}

function joinBack(link: LinkInput, names: string[], report: Report): Join | undefined {
  const { source, target, declaration, location } = link
  const foreignKey: ForeignKey = {
    holder: target,
    names,
    referenced: source,
    settings: {
      implicit: 'backlink',
      label: camelToLabel(source.name),
      hidden: Boolean(declaration.owned),
    },
    location,
  }
  const targetFields = resolveForeignKey(foreignKey, report)
  return targetFields && { direction: 'back', sourceFields: source.primaryKey, targetFields }
}

/** @param related the links between the same two doctypes, in both directions */
export function joinLink(link: LinkInput, related: LinkInput[], report: Report): Join | undefined {
  const reverse = findReverse(link, related)
  if (sourceHoldsKey(link, reverse)) return joinForward(link, report)
  const backlink =
    reverse?.declaration.fieldname ??
    link.declaration.backlink ??
    defaultBacklink(link, related, report)
  return joinBack(link, toList(backlink), report)
}

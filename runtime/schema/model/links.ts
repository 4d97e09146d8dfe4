import type { LinkDeclaration } from '../definitions/doctype.ts'
import type { ValueSpec } from '../field-types/field-type.ts'
import { toList } from '../json.ts'
import { camelToLabel, camelToSnake } from '../naming.ts'
import { defaultColumnName } from '../sql-names.ts'
import { didYouMean, show, showList } from '../wording.ts'
import { createField, fieldOf, locationOf, requireField, type Draft, type Drafts } from './draft.ts'
import { within, type SourceLocation, type Report } from './problems.ts'
import type { Field, Link } from './types.ts'

/** A link as written, whether in `links` or as a field. */
interface Written {
  source: Draft
  target: Draft
  name: string
  declaration: LinkDeclaration
  declared: boolean
  location: SourceLocation
}

const isMany = ({ cardinality }: LinkDeclaration): boolean =>
  cardinality === 'noneOrMany' || cardinality === 'atLeastOne'

function collectWritten(source: Draft, drafts: Drafts, report: Report): Written[] {
  const written: Written[] = []
  for (const field of source.fields.filter(
    ({ fieldtype }) => fieldtype === 'Link' || fieldtype === 'Doctype',
  )) {
    const { fieldname: name, label, backlink, fetch, required } = field
    const entry = source.declaredLinks.get(name)
    const targetName = typeof field.options === 'string' ? field.options : entry?.target
    if (!targetName)
      report.error(
        locationOf(source, field),
        `A ${field.fieldtype} field needs its target doctype, as in "options": "customer".`,
      )
    const target = targetName
      ? drafts.require(targetName, locationOf(source, field, 'options'))
      : undefined
    if (!target) continue
    field.options = target.slug
    const declaration: LinkDeclaration =
      field.fieldtype === 'Link'
        ? {
            target: target.slug,
            label,
            fetch,
            cardinality: required ? 'one' : 'atMostOne',
            ...entry,
          }
        : {
            target: target.slug,
            label,
            fetch,
            backlink,
            cardinality: required ? 'atLeastOne' : 'noneOrMany',
            ...entry,
            owned: true,
          }
    // A Link field that `links` declares as a list, or as owned, holds no key of its own.
    if (
      field.fieldtype === 'Link' &&
      (declaration.owned || (isMany(declaration) && !field.multiple))
    ) {
      Object.assign(field, { fieldtype: 'Doctype', component: declaration.component ?? 'ATable' })
    }
    written.push({
      source,
      target,
      name,
      declaration,
      declared: Boolean(entry ?? fetch) || field.fieldtype === 'Doctype',
      location: locationOf(source, field),
    })
  }
  for (const [name, declaration] of source.declaredLinks) {
    const field = fieldOf(source, name)
    if (field?.fieldtype === 'Link' || field?.fieldtype === 'Doctype') continue
    const target = drafts.require(declaration.target, locationOf(source, declaration, 'target'))
    if (field && (isMany(declaration) || declaration.owned)) {
      report.error(
        locationOf(source, declaration),
        `${show(name)} is both a ${field.fieldtype} field and a link. Rename one of them.`,
      )
    } else if (target) {
      written.push({
        source,
        target,
        name,
        declaration,
        declared: true,
        location: locationOf(source, declaration),
      })
    }
  }
  return written
}

function findByNameOrColumn(draft: Draft, name: string): Field | undefined {
  return (
    fieldOf(draft, name) ??
    draft.fields.find((field) => (field.column ?? defaultColumnName(field.fieldname)) === name)
  )
}

/** Makes `names` the fields of `holder` that hold the key of `keyed`, and adds those that it lacks. */
function holdKey(
  holder: Draft,
  names: string[],
  keyed: Draft,
  location: SourceLocation,
  report: Report,
  added: Partial<Field>,
): string[] | undefined {
  if (keyed.primaryKey.length === 0)
    return void report.error(
      location,
      `${keyed.name} has no key to link to. Give it a "primaryKey".`,
    )
  if (names.length !== keyed.primaryKey.length) {
    return void report.error(
      location,
      `The key of ${keyed.name} is ${showList(keyed.primaryKey)}, so the link needs one field for each part. ` +
        'Declare it under "links", with a list in "fieldname" or "backlink".',
    )
  }
  return names.map((name, index) => {
    const found = findByNameOrColumn(holder, name)
    const { fieldtype, options } = fieldOf(keyed, keyed.primaryKey[index]!)!
    const type =
      names.length === 1
        ? { fieldtype: 'Link' as const, options: keyed.slug }
        : { fieldtype, options }
    if (!found) {
      const nearest = didYouMean(
        name,
        holder.fields
          .filter(
            (field) =>
              field.fieldtype === 'Link' && !field.implicit && field.options === keyed.slug,
          )
          .map((field) => field.fieldname),
      )
      if (nearest)
        report.warn(
          location,
          `${holder.name} has no field ${show(name)}, so it gets one.${nearest}`,
        )
      holder.fields.push(createField({ fieldname: name, ...type, ...added }))
    } else if (found.implicit === 'backlink' && !added.implicit) {
      Object.assign(found, added, { implicit: undefined })
    } else if (names.length === 1 && found.fieldtype !== 'Link') {
      Object.assign(found, type, { component: 'ALink', generated: undefined })
    } else if (names.length === 1 && found.options !== keyed.slug) {
      report.error(
        location,
        `${holder.name}.${found.fieldname} links to ${show(found.options)}, not to ${keyed.name}. Name another field.`,
      )
    }
    return found?.fieldname ?? name
  })
}

/** The child's own Link to its parent, or else a new field named after the parent. */
function defaultBacklink(
  { source, target, name, declaration, location }: Written,
  all: Written[],
  report: Report,
): string[] {
  const siblings = all.filter(
    (other) => other.source === source && other.target === target && other.name !== name,
  )
  const isAlone =
    !declaration.owned ||
    !siblings.some((other) => other.declaration.owned && !other.declaration.backlink)
  const taken = siblings.flatMap((other) =>
    other.declaration.owned ? toList(other.declaration.backlink) : [],
  )
  const candidates = target.fields
    .filter(
      (field) =>
        field.fieldtype === 'Link' &&
        !field.implicit &&
        !field.multiple &&
        field.options === source.slug &&
        !taken.includes(field.fieldname),
    )
    .map((field) => field.fieldname)
  // A guess here could change when a field is added, which would part the stored rows from their parents.
  if (candidates.length > (isAlone ? 1 : 0)) {
    report.error(
      location,
      `It is unclear which field of ${target.name} belongs to ${show(name)}: it links here through ${showList(candidates)}. Name one in "backlink".`,
    )
  }
  if (isAlone && candidates.length > 0) return candidates.slice(0, 1)
  const stem = camelToSnake(isAlone ? source.name : `${source.name} ${name}`)
  return source.primaryKey.length === 1
    ? [`${stem}_id`]
    : source.primaryKey.map((part) => `${stem}_${camelToSnake(part)}`)
}

function join(
  link: Written,
  all: Written[],
  report: Report,
): Pick<Link, 'direction' | 'sourceFields' | 'targetFields'> | undefined {
  const { source, target, name, declaration, location } = link
  const backlink = toList(declaration.backlink)
  // A backlink may also name the link that the target declares in the other direction.
  const reverse = all.find(
    (other) =>
      other.source === target &&
      other.target === source &&
      other.name === backlink[0] &&
      other !== link,
  )
  const reverseHoldsKey = reverse && !isMany(reverse.declaration) && !reverse.declaration.owned
  const holdsKey =
    declaration.fieldname !== undefined ||
    fieldOf(source, name)?.fieldtype === 'Link' ||
    (!isMany(declaration) &&
      !declaration.owned &&
      (backlink.length === 0 || (reverse !== undefined && !reverseHoldsKey)))

  if (holdsKey) {
    if (declaration.owned)
      return void report.error(
        location,
        'An owned link needs a "backlink" on its target, not a "fieldname".',
      )
    const names = toList(declaration.fieldname ?? name)
    if (
      declaration.fieldname &&
      !names.every(
        (field) =>
          findByNameOrColumn(source, field) ??
          requireField(source, field, within(location, 'fieldname'), report),
      )
    )
      return undefined
    const sourceFields = holdKey(source, names, target, location, report, {
      required: declaration.cardinality === 'one',
    })
    return sourceFields && { direction: 'forward', sourceFields, targetFields: target.primaryKey }
  }
  const names = toList(
    reverse?.declaration.fieldname ??
      (backlink.length > 0 ? backlink : defaultBacklink(link, all, report)),
  )
  const targetFields = holdKey(target, names, source, location, report, {
    implicit: 'backlink',
    label: camelToLabel(source.name),
    hidden: Boolean(declaration.owned),
  })
  return targetFields && { direction: 'back', sourceFields: source.primaryKey, targetFields }
}

function addLink(written: Written, all: Written[], report: Report): void {
  const { source, target, name, declaration, declared, location } = written
  const joined = join(written, all, report)
  if (!joined) return
  const { cardinality, fetch, component } = declaration
  const link: Link = {
    name,
    target: target.slug,
    cardinality,
    declared,
    fetch,
    component,
    ...joined,
    label: declaration.label ?? camelToLabel(name),
    many:
      isMany(declaration) ||
      Boolean(joined.direction === 'forward' && fieldOf(source, joined.sourceFields[0]!)?.multiple),
    required: cardinality === 'one' || cardinality === 'atLeastOne',
    owned: Boolean(declaration.owned),
  }
  const twin =
    link.owned &&
    source.links.find(
      (other) =>
        other.owned &&
        other.target === link.target &&
        String(other.targetFields) === String(link.targetFields),
    )
  if (twin)
    report.error(
      location,
      `${show(name)} and ${show(twin.name)} would hold the same rows. Give each its own "backlink".`,
    )
  if (link.owned) target.owners.push({ doctype: source.slug, link: name })
  source.links.push(link)
  source.locations.set(link, location)
}

/** The type of the key that a Link holds, which may itself be a Link. */
function keySpecOf(field: Field, drafts: Drafts, seen: Field[] = []): ValueSpec | undefined {
  if (field.fieldtype !== 'Link') return { fieldtype: field.fieldtype, options: field.options }
  const target = drafts.find(String(field.options))
  const key = target?.primaryKey.length === 1 ? fieldOf(target, target.primaryKey[0]!) : undefined
  if (!key) return { fieldtype: 'Data' }
  return seen.includes(key) ? undefined : keySpecOf(key, drafts, [...seen, key])
}

export function resolveLinks(drafts: Drafts, report: Report): void {
  const all = drafts.all.flatMap((draft) => collectWritten(draft, drafts, report))
  const byPair = Map.groupBy(all, ({ source, target }) =>
    [source.slug, target.slug].sort().join('\n'),
  )
  for (const link of all)
    addLink(link, byPair.get([link.source.slug, link.target.slug].sort().join('\n'))!, report)

  for (const source of drafts.all) {
    for (const field of source.fields.filter(({ fieldtype }) => fieldtype === 'Link')) {
      field.key = keySpecOf(field, drafts)
      if (!field.key)
        report.error(
          locationOf(source, field),
          `The key ${show(field.fieldname)} is a Link that leads back to itself. Give one of these doctypes a plain key.`,
        )
      // Backlinks and promoted fields became Links only above.
      const target = drafts.find(String(field.options))
      if (!target || all.some((link) => link.source === source && link.name === field.fieldname))
        continue
      const declaration: LinkDeclaration = {
        target: target.slug,
        label: field.label,
        cardinality: field.required ? 'one' : 'atMostOne',
      }
      if (typeof field.options === 'string')
        addLink(
          {
            source,
            target,
            name: field.fieldname,
            declaration,
            declared: false,
            location: locationOf(source, field),
          },
          [],
          report,
        )
    }
  }
}

/** Turns each foreign key into a link in both directions. */
import pluralize from 'pluralize'
import type { DoctypeMeta, LinkDeclaration } from '../../../runtime/schema/definitions/doctype.ts'
import { camelToLabel, camelToSnake } from '../../../runtime/schema/naming.ts'
import { omitUndefined, type Note } from '../generated.ts'
import { keyFieldOf, type Conversion } from './conversion.ts'
import { keyOfTable, type ForeignKey, type SourceTable } from './source.ts'

/** Gives a name in snake case the spelling that the user has chosen for fields. */
type FormatName = (name: string) => string

/** A foreign key that can become a link. */
interface Relation {
  key: ForeignKey
  /** The table that has the foreign key. */
  holder: Conversion
  target: Conversion
  /** The columns of the foreign key, in the order of the target's primary key. */
  columns: string[]
}

/** Matches the end of a name such as `order_lines`, whose rows are parts of another record. */
const CHILD_TABLE_SUFFIX = /_(?:line|item|detail|row|position)s?$/

function isSameSet(first: readonly string[], second: readonly string[]): boolean {
  return first.length === second.length && first.every((name) => second.includes(name))
}

function withoutIdSuffix(column: string): string {
  return camelToSnake(column).replace(/_(?:id|uuid|fk)$/, '') || column
}

const singularNameOf = (table: SourceTable): string => pluralize.singular(camelToSnake(table.name))

function addLink(doctype: DoctypeMeta, name: string, link: LinkDeclaration): void {
  doctype.links ??= {}
  doctype.links[name] = link
}

/**
 * Puts the columns of a foreign key into the order of its target's primary key.
 * Returns undefined if the foreign key points at other columns.
 */
function orderColumns(
  { columns, targetColumns }: ForeignKey,
  { primaryKey }: SourceTable,
): string[] | undefined {
  if (targetColumns.length === 0) return columns.length === primaryKey.length ? columns : undefined
  if (!isSameSet(targetColumns, primaryKey)) return undefined
  return primaryKey.map((name) => columns[targetColumns.indexOf(name)]!)
}

/** A key of one column makes its field a Link. A key of several needs an entry in `links`. */
function addForwardLink({ holder, target, columns }: Relation, formatName: FormatName): void {
  if (columns.length === 1) {
    const [column] = columns as [string]
    const label = camelToLabel(withoutIdSuffix(column))
    const field = keyFieldOf(holder.fields, column)
    field.fieldtype = 'Link'
    field.options = target.doctype.slug
    field.max = undefined
    field.label = label === 'Id' ? undefined : label
    return
  }
  const name = holder.fieldNames.claim(formatName(singularNameOf(target.table)))
  addLink(holder.doctype, name, {
    target: target.doctype.slug,
    cardinality: 'atMostOne',
    fieldname: columns.map((column) => keyFieldOf(holder.fields, column).fieldname),
  })
}

/** Says whether this is the holder's only foreign key to the target, which is another table. */
function isOnlyRelation({ key, holder, target }: Relation): boolean {
  const hasOtherKey = holder.table.foreignKeys.some(
    (other) =>
      keyOfTable(other.target) === keyOfTable(key.target) &&
      String(other.columns) !== String(key.columns),
  )
  return holder !== target && !hasOtherKey
}

/**
 * Rows become a child table if the database deletes them with their parent, and their table is
 * named after the parent's, as `order_lines` is after `orders`.
 */
function isChildTable(relation: Relation, holderName: string): boolean {
  const { key, holder, target } = relation
  const isNamedAfterTarget =
    CHILD_TABLE_SUFFIX.test(holderName) &&
    holderName.replace(CHILD_TABLE_SUFFIX, '').startsWith(singularNameOf(target.table))
  return key.cascades && isNamedAfterTarget && isOnlyRelation(relation) && !holder.doctype.readOnly
}

function addReverseLink(relation: Relation, formatName: FormatName): void {
  const { holder, target, columns } = relation
  const { table } = holder
  const holderName = camelToSnake(table.name) || table.name
  const isOneToOne = [table.primaryKey, ...table.uniques].some((names) => isSameSet(names, columns))

  const shortName = isOneToOne ? pluralize.singular(holderName) : pluralize.plural(holderName)
  const longName = `${shortName}_by_${columns.map(withoutIdSuffix).join('_and_')}`
  const candidates = isOnlyRelation(relation) ? [shortName, longName] : [longName]
  const name = target.fieldNames.claim(...candidates.map(formatName))

  // Apart from a child table, a list loads with its parent only if its primary key starts with the
  // parent's. Any other list may be long.
  const isOwned = isChildTable(relation, holderName)
  const isKeyedByParent = columns.some((column) => column === table.primaryKey[0])
  const loadsWithParent = isOwned || (isKeyedByParent && !isOneToOne)

  const backlinks = columns.map((column) => keyFieldOf(holder.fields, column).fieldname)
  const link = omitUndefined<LinkDeclaration>({
    target: holder.doctype.slug,
    cardinality: isOneToOne ? 'atMostOne' : 'noneOrMany',
    backlink: backlinks.length === 1 ? backlinks[0] : backlinks,
    owned: isOwned || undefined,
    fetch: loadsWithParent ? undefined : { method: 'lazy' },
  })
  addLink(target.doctype, name, link)
}

/** If the primary key of a table is a Link, finds the table that it links to. */
function targetOfPrimaryKey(
  { table, fields }: Conversion,
  all: ReadonlyMap<string, Conversion>,
): Conversion | undefined {
  const [column] = table.primaryKey
  const field = column === undefined ? undefined : fields.get(column)
  if (field?.fieldtype !== 'Link') return undefined
  return [...all.values()].find(({ doctype }) => doctype.slug === field.options)
}

/**
 * Says whether a link would close a circle of primary keys that link to each other. Such a key
 * takes its type from its target's key, so one key in the circle must stay a plain field.
 */
function closesKeyCycle(
  holder: Conversion,
  key: ForeignKey,
  all: ReadonlyMap<string, Conversion>,
): boolean {
  if (!isSameSet(key.columns, holder.table.primaryKey)) return false
  let current = all.get(keyOfTable(key.target))
  while (current && current !== holder) current = targetOfPrimaryKey(current, all)
  return current === holder
}

/** Adds the links of all tables, and returns a note for each foreign key that cannot be one. */
export function addLinks(all: ReadonlyMap<string, Conversion>, formatName: FormatName): Note[] {
  const notes: Note[] = []
  for (const holder of all.values()) {
    const seenColumns = new Set<string>()
    for (const key of holder.table.foreignKeys) {
      if (!key.columns.every((column) => holder.fields.has(column))) continue
      // A column can be only one link, and the partitions of a table repeat its foreign keys.
      if (seenColumns.has(String(key.columns)) || closesKeyCycle(holder, key, all)) continue
      seenColumns.add(String(key.columns))

      const target = all.get(keyOfTable(key.target))
      const columns = target && orderColumns(key, target.table)
      if (columns) {
        const relation = { key, holder, target, columns }
        addForwardLink(relation, formatName)
        if (!target.isBase) addReverseLink(relation, formatName)
      } else {
        const message = target
          ? 'Its foreign key is not to the key of its table, so it is a plain field'
          : 'Its foreign key leads to a table that is left out, so it is a plain field'
        notes.push({ subject: `${holder.doctype.name}.${key.columns.join('+')}`, message })
      }
    }
  }
  return notes
}

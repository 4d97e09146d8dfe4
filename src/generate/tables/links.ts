import pluralize from 'pluralize'
import type { DoctypeMeta, LinkDeclaration } from '../../../runtime/schema/definitions/doctype.ts'
import type { FieldMeta } from '../../../runtime/schema/definitions/field.ts'
import { camelToLabel, camelToSnake } from '../../../runtime/schema/naming.ts'
import { compact, type Names, type Note } from '../generated.ts'
import { keyOfTable, type ForeignKey, type SourceTable } from './source.ts'

/** A table on its way to being a doctype. */
export interface Conversion {
  table: SourceTable
  doctype: DoctypeMeta & { slug: string }
  /** By column. */
  fields: Map<string, FieldMeta>
  /** Its fields and links. */
  names: Names
  /** Other doctypes start from it, and would inherit links that lead only here. */
  isBase: boolean
}

const ROWS_OF_A_DOCUMENT = /_(?:line|item|detail|row|position)s?$/

const isSameSet = (first: readonly string[], second: readonly string[]): boolean =>
  first.length === second.length && first.every((name) => second.includes(name))
const withoutId = (column: string): string =>
  camelToSnake(column).replace(/_(?:id|uuid|fk)$/, '') || column
const oneOrList = (names: string[]): string | string[] => (names.length === 1 ? names[0]! : names)

/** The key's columns in the order of the target's key; undefined if it points at other columns. */
function orderedColumns(
  { columns, targetColumns }: ForeignKey,
  { primaryKey }: SourceTable,
): string[] | undefined {
  if (targetColumns.length === 0) return columns.length === primaryKey.length ? columns : undefined
  return isSameSet(targetColumns, primaryKey)
    ? primaryKey.map((name) => columns[targetColumns.indexOf(name)]!)
    : undefined
}

function addForward(
  holder: Conversion,
  target: Conversion,
  columns: string[],
  spell: (name: string) => string,
): void {
  const fields = columns.map((column) => holder.fields.get(column)!)
  if (fields.length === 1) {
    const label = camelToLabel(withoutId(columns[0]!))
    Object.assign(fields[0]!, {
      fieldtype: 'Link',
      options: target.doctype.slug,
      max: undefined,
      label: label === 'Id' ? undefined : label,
    })
    return
  }
  const name = holder.names.claim(spell(pluralize.singular(camelToSnake(target.table.name))))
  ;(holder.doctype.links ??= {})[name] = {
    target: target.doctype.slug,
    cardinality: 'atMostOne',
    fieldname: fields.map((field) => field.fieldname),
  }
}

/**
 * Rows that the database deletes with their parent, in a table that is named like the lines of a document, become a child table.
 * Others load with their parent only if they are keyed by it, since any other list may be long.
 */
function addReverse(
  holder: Conversion,
  target: Conversion,
  key: ForeignKey,
  columns: string[],
  spell: (name: string) => string,
): void {
  const { table } = holder
  const isOne = [table.primaryKey, ...table.uniques].some((names) => isSameSet(names, columns))
  const isKeyedByIt = columns.includes(table.primaryKey[0]!)
  const isAlone =
    holder !== target &&
    table.foreignKeys.filter(
      (other) =>
        keyOfTable(other.target) === keyOfTable(key.target) &&
        String(other.columns) !== String(key.columns),
    ).length === 0
  const own = camelToSnake(table.name) || table.name
  const stem = isOne ? pluralize.singular(own) : pluralize.plural(own)
  const isOwned =
    key.cascades &&
    isAlone &&
    !holder.doctype.readOnly &&
    ROWS_OF_A_DOCUMENT.test(own) &&
    own
      .replace(ROWS_OF_A_DOCUMENT, '')
      .startsWith(pluralize.singular(camelToSnake(target.table.name)))
  const name = target.names.claim(
    ...(isAlone ? [stem] : []).map(spell),
    spell(`${stem}_by_${columns.map(withoutId).join('_and_')}`),
  )
  ;(target.doctype.links ??= {})[name] = compact<LinkDeclaration>({
    target: holder.doctype.slug,
    cardinality: isOne ? 'atMostOne' : 'noneOrMany',
    backlink: oneOrList(columns.map((column) => holder.fields.get(column)!.fieldname)),
    owned: isOwned || undefined,
    fetch: isOwned || (isKeyedByIt && !isOne) ? undefined : { method: 'lazy' },
  })
}

/** A key takes its type from the key that it links to, so some key in the chain must be plain. */
function closesCircle(
  holder: Conversion,
  columns: readonly string[],
  target: Conversion | undefined,
  all: readonly Conversion[],
): boolean {
  for (let next = target; next && isSameSet(columns, holder.table.primaryKey);) {
    if (next === holder) return true
    const key = next.fields.get(next.table.primaryKey[0]!)
    next =
      key?.fieldtype === 'Link'
        ? all.find(({ doctype }) => doctype.slug === key.options)
        : undefined
  }
  return false
}

/** Turns each foreign key into a link in both directions. */
export function addLinks(
  all: ReadonlyMap<string, Conversion>,
  spell: (name: string) => string,
): Note[] {
  const notes: Note[] = []
  for (const holder of all.values()) {
    const linked = new Set<string>()
    for (const key of holder.table.foreignKeys.filter(({ columns }) =>
      columns.every((column) => holder.fields.has(column)),
    )) {
      const target = all.get(keyOfTable(key.target))
      const columns = target && orderedColumns(key, target.table)
      // A column can be one link, and the partitions of a table repeat its keys.
      if (
        linked.has(String(key.columns)) ||
        closesCircle(holder, key.columns, target, [...all.values()])
      )
        continue
      linked.add(String(key.columns))
      if (columns) addForward(holder, target, columns, spell)
      if (columns && !target.isBase) addReverse(holder, target, key, columns, spell)
      const message = target
        ? 'Its foreign key is not to the key of its table, so it is a plain field'
        : 'Its foreign key leads to a table that is left out, so it is a plain field'
      if (!columns)
        notes.push({ subject: `${holder.doctype.name}.${key.columns.join('+')}`, message })
    }
  }
  return notes
}

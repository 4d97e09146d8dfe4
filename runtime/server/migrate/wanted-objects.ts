import { valueTypeOf } from '../../schema/field-types/index.ts'
import { choicesOf } from '../../schema/field-types/text.ts'
import { hasChoices } from '../../schema/field-types/traits.ts'
import { parseItem } from '../../schema/field-types/values.ts'
import { POSITION } from '../../schema/model/columns.ts'
import type { Field } from '../../schema/model/types.ts'
import { parseOrder } from '../../schema/order.ts'
import type { LiveObject } from '../database/catalogue.ts'
import { searchTextSql } from '../database/search-text.ts'
import { quoteText } from '../database/sql.ts'
import { foreignKeysOf, type ForeignKey, type TargetSchema } from './target-schema.ts'
import type { ColumnPair, TablePair } from './plan-types.ts'

/** A constraint or an index that a table should have. */
export interface WantedObject {
  kind: LiveObject['kind']
  columns: ColumnPair[]
  descending?: boolean[]
  foreignKey?: ForeignKey
  /** For a check or an expression index: its SQL, with `columnSlot(n)` for each column. */
  shape?: string
  purpose?: 'options' | 'bounds' | 'search' | 'singleton'
}

/** Marks the place of a column in a shape. Doctype text cannot imitate it, as it is never quoted. */
export const columnSlot = (index: number): string => `\u0001${index}\u0001`

function boundsShape(field: Field): string {
  const { kind } = valueTypeOf(field)
  if (kind === 'text' && field.multiple) return ''
  const subject =
    kind === 'text'
      ? `char_length(${columnSlot(0)}::text)`
      : field.multiple
        ? `all (${columnSlot(0)})`
        : columnSlot(0)
  const literal = (bound: unknown): string =>
    kind === 'temporal'
      ? quoteText(String(parseItem(field, bound)))
      : String(parseItem({ fieldtype: 'Decimal' }, bound))
  return [
    field.min !== undefined && `${literal(field.min)} <= ${subject}`,
    field.max !== undefined && `${literal(field.max)} >= ${subject}`,
  ]
    .filter(Boolean)
    .join(' and ')
}

function checksOf(column: ColumnPair): WantedObject[] {
  const { field } = column
  const choices = hasChoices(field) ? choicesOf(field).toSorted().map(quoteText).join(', ') : ''
  const options =
    choices &&
    (field.multiple
      ? `${columnSlot(0)}::text[] <@ array[${choices}]`
      : `${columnSlot(0)}::text in (${choices})`)
  return (
    [
      ['options', options],
      ['bounds', boundsShape(field)],
    ] as const
  ).flatMap(([purpose, shape]) =>
    shape ? [{ kind: 'check', columns: [column], shape, purpose }] : [],
  )
}

/** A foreign key needs a real table with a unique key at its far end. */
function canReference({ keyed }: ForeignKey, targetSchema: TargetSchema): boolean {
  if (targetSchema.pairOf(keyed)) return true
  const live = targetSchema.liveTableOf(keyed)
  const key = keyed.primaryKey
    .map((name) => keyed.fields.find((field) => field.fieldname === name)!.column)
    .sort()
    .join()
  return Boolean(
    live?.isTable &&
    live.objects.some(
      (object) =>
        ['primary', 'unique'].includes(object.kind) && object.columns.toSorted().join() === key,
    ),
  )
}

const startsWith = (whole: WantedObject, part: WantedObject): boolean =>
  part.columns.every(
    (column, index) =>
      whole.columns[index] === column && isReversed(whole, index) === isReversed(part, index),
  )

/** An index reads as well backwards, so only the directions relative to its first column matter. */
const isReversed = ({ descending }: WantedObject, index: number): boolean =>
  Boolean(descending?.[index]) !== Boolean(descending?.[0])

/** @param trigramSchema where pg_trgm is, if search can be indexed */
export function wantedObjectsOf(
  table: TablePair,
  targetSchema: TargetSchema,
  trigramSchema: string | undefined,
): WantedObject[] {
  const { doctype } = table
  const byField = new Map(table.columns.map((column) => [column.field.fieldname, column]))
  const columnsOf = (names: readonly string[]): ColumnPair[] =>
    names.map((name) => byField.get(name)!)
  const objects: WantedObject[] = [{ kind: 'primary', columns: columnsOf(doctype.primaryKey) }]
  const indexes: WantedObject[] = []
  const addIndex = (order: string, unique: boolean, tieBreakers: string[] = []): void => {
    const terms = parseOrder(order, (name) => byField.has(name))
    if (terms.length === 0 || !terms.every((term) => byField.has(term.path))) return
    const { descending } = terms.at(-1)!
    terms.push(
      ...tieBreakers
        .filter((path) => !terms.some((term) => term.path === path))
        .map((path) => ({ path, descending })),
    )
    const list = unique ? objects : indexes
    list.push({
      kind: unique ? 'unique' : 'index',
      columns: columnsOf(terms.map((term) => term.path)),
      descending: terms.map((term) => term.descending && !unique),
    })
  }

  for (const column of table.columns) {
    const { fieldname, unique, series, index } = column.field
    if ((unique || series) && String(doctype.primaryKey) !== fieldname) addIndex(fieldname, true)
    if (index) addIndex(fieldname, false)
    objects.push(...checksOf(column))
  }
  for (const index of doctype.indexes) addIndex(index.fields.join(), index.unique)
  addIndex(doctype.defaultOrder ?? '', false, doctype.primaryKey)

  for (const foreignKey of foreignKeysOf(targetSchema.model).filter(
    ({ holder }) => holder === doctype,
  )) {
    const columns = columnsOf(foreignKey.fields)
    if (columns[0]!.field.multiple) continue
    if (canReference(foreignKey, targetSchema))
      objects.push({ kind: 'foreign', columns, foreignKey })
    addIndex(
      [...foreignKey.fields, ...(foreignKey.owned && !foreignKey.unique ? [POSITION] : [])].join(),
      foreignKey.unique,
    )
  }

  if (doctype.singleton)
    objects.push({ kind: 'expression', columns: [], shape: '((true))', purpose: 'singleton' })
  const searched = columnsOf(doctype.searchFields).filter(
    (column) => valueTypeOf(column.field).kind === 'text',
  )
  if (trigramSchema && searched.length > 0) {
    const parts = searched.map(
      ({ field }, index) =>
        `(${searchTextSql(`${columnSlot(index)}::text`, field, targetSchema.catalogue.isUtf8)}) ${trigramSchema}.gin_trgm_ops`,
    )
    objects.push({
      kind: 'expression',
      columns: searched,
      shape: `using gin (${parts.join(', ')})`,
      purpose: 'search',
    })
  }

  // Longest first, so that an index is left out when another already starts with its columns.
  for (const index of indexes.sort(
    (first, second) => second.columns.length - first.columns.length,
  )) {
    if (
      !objects.some(
        (other) => ['primary', 'unique', 'index'].includes(other.kind) && startsWith(other, index),
      )
    )
      objects.push(index)
  }
  return objects
}

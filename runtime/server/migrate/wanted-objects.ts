import { required } from '../../schema/assert.ts'
import { valueTypeOf } from '../../schema/field-types/index.ts'
import { POSITION } from '../../schema/model/columns.ts'
import { parseOrder } from '../../schema/order.ts'
import { foreignKeysOf, type ForeignKey } from './foreign-keys.ts'
import { keyColumnNamesOf } from './lookups.ts'
import type { ColumnPair, TablePair } from './plan-types.ts'
import { boundsShape, optionsShape, searchShape, SINGLETON_SHAPE } from './shapes.ts'
import type { TargetSchema } from './target-schema.ts'

/** A primary key, a unique constraint or a plain index. */
interface WantedIndex {
  kind: 'primary' | 'unique' | 'index'
  columns: ColumnPair[]
  descending?: boolean[]
}

export interface WantedForeignKey {
  kind: 'foreign'
  columns: ColumnPair[]
  foreignKey: ForeignKey
}

interface WantedCheck {
  kind: 'check'
  columns: ColumnPair[]
  shape: string
  purpose: 'options' | 'bounds'
}

interface WantedExpressionIndex {
  kind: 'expression'
  columns: ColumnPair[]
  shape: string
  purpose: 'search' | 'singleton'
}

/** A constraint or an index that a table should have. */
export type WantedObject = WantedIndex | WantedForeignKey | WantedCheck | WantedExpressionIndex

function isBtree(object: WantedObject): object is WantedIndex {
  return object.kind === 'primary' || object.kind === 'unique' || object.kind === 'index'
}

/** An index reads as well backwards, so only the directions relative to its first column matter. */
function isReversed({ descending }: WantedIndex, index: number): boolean {
  return Boolean(descending?.[index]) !== Boolean(descending?.[0])
}

function startsWith(whole: WantedIndex, prefix: WantedIndex): boolean {
  return prefix.columns.every(
    (column, index) =>
      whole.columns[index] === column && isReversed(whole, index) === isReversed(prefix, index),
  )
}

/** A foreign key must reference a real table, which has a unique key on the referenced columns. */
function canReference({ referenced }: ForeignKey, targetSchema: TargetSchema): boolean {
  if (targetSchema.pairOf(referenced)) return true
  const live = targetSchema.liveTableOf(referenced)
  if (!live?.isTable) return false
  const key = keyColumnNamesOf(referenced).sort().join()
  return live.objects
    .filter(({ kind }) => kind === 'primary' || kind === 'unique')
    .some(({ columns }) => columns.toSorted().join() === key)
}

/** Collects the objects of one table. Their order decides which gets a name that two could have. */
class ObjectCollector {
  readonly #table: TablePair
  readonly #targetSchema: TargetSchema
  readonly #columnsByField: Map<string, ColumnPair>
  readonly #objects: WantedObject[] = []
  /** Plain indexes wait here until the end, because another object may make them redundant. */
  readonly #candidateIndexes: WantedIndex[] = []

  constructor(table: TablePair, targetSchema: TargetSchema) {
    this.#table = table
    this.#targetSchema = targetSchema
    this.#columnsByField = new Map(table.columns.map((column) => [column.field.fieldname, column]))
  }

  collect(trigramSchema: string | undefined): WantedObject[] {
    const { doctype, columns } = this.#table
    this.#objects.push({ kind: 'primary', columns: this.#columnsOf(doctype.primaryKey) })
    for (const column of columns) this.#addObjectsOfColumn(column)
    for (const { fields, unique } of doctype.indexes) this.#addIndex(fields.join(), { unique })
    this.#addIndex(doctype.defaultOrder ?? '', { tieBreakers: doctype.primaryKey })
    for (const foreignKey of foreignKeysOf(this.#targetSchema.model)) {
      if (foreignKey.holder === doctype) this.#addForeignKey(foreignKey)
    }
    if (doctype.singleton) {
      const shape = SINGLETON_SHAPE
      this.#objects.push({ kind: 'expression', columns: [], shape, purpose: 'singleton' })
    }
    if (trigramSchema) this.#addSearchIndex(trigramSchema)
    this.#addCandidateIndexes()
    return this.#objects
  }

  #columnsOf(fieldnames: readonly string[]): ColumnPair[] {
    const rule = 'The model lets only fields with columns be keys, or be searched'
    return fieldnames.map((fieldname) => required(this.#columnsByField.get(fieldname), rule))
  }

  /**
   * Adds an index that serves an order, unless the order names anything but this table's columns.
   * The `tieBreakers` are fields to append, in the direction of the last term.
   */
  #addIndex(
    order: string,
    { unique = false, tieBreakers = [] }: { unique?: boolean; tieBreakers?: string[] } = {},
  ): void {
    const hasColumn = (fieldname: string): boolean => this.#columnsByField.has(fieldname)
    const terms = parseOrder(order, hasColumn)
    const lastTerm = terms.at(-1)
    if (!lastTerm || !terms.every((term) => hasColumn(term.path))) return
    const extraPaths = tieBreakers.filter((path) => !terms.some((term) => term.path === path))
    for (const path of extraPaths) terms.push({ path, descending: lastTerm.descending })

    const columns = this.#columnsOf(terms.map((term) => term.path))
    if (unique) {
      this.#objects.push({ kind: 'unique', columns })
    } else {
      const descending = terms.map((term) => term.descending)
      this.#candidateIndexes.push({ kind: 'index', columns, descending })
    }
  }

  #addObjectsOfColumn(column: ColumnPair): void {
    const { field } = column
    const isWholeKey = this.#table.doctype.primaryKey.join() === field.fieldname
    const isUnique = field.unique || field.series
    if (isUnique && !isWholeKey) this.#addIndex(field.fieldname, { unique: true })
    if (field.index) this.#addIndex(field.fieldname)
    this.#addCheck(column, 'options', optionsShape(field))
    this.#addCheck(column, 'bounds', boundsShape(field))
  }

  #addCheck(column: ColumnPair, purpose: WantedCheck['purpose'], shape: string | undefined): void {
    if (shape) this.#objects.push({ kind: 'check', columns: [column], shape, purpose })
  }

  #addForeignKey(foreignKey: ForeignKey): void {
    const { fields, owned, unique } = foreignKey
    const columns = this.#columnsOf(fields)
    // Postgres has no foreign keys on the items of an array.
    if (columns[0]!.field.multiple) return
    if (canReference(foreignKey, this.#targetSchema)) {
      this.#objects.push({ kind: 'foreign', columns, foreignKey })
    }
    const isChildList = owned && !unique
    const indexedFields = isChildList ? [...fields, POSITION] : fields
    this.#addIndex(indexedFields.join(), { unique })
  }

  #addSearchIndex(trigramSchema: string): void {
    const searched = this.#columnsOf(this.#table.doctype.searchFields)
    const columns = searched.filter(({ field }) => valueTypeOf(field).kind === 'text')
    if (columns.length === 0) return
    const fields = columns.map(({ field }) => field)
    const shape = searchShape(fields, trigramSchema, this.#targetSchema.catalogue.isUtf8)
    this.#objects.push({ kind: 'expression', columns, shape, purpose: 'search' })
  }

  /** Takes the longest first, so that an index is left out if another starts with its columns. */
  #addCandidateIndexes(): void {
    const longestFirst = this.#candidateIndexes.toSorted(
      (first, second) => second.columns.length - first.columns.length,
    )
    for (const index of longestFirst) {
      const isRedundant = this.#objects.some((other) => isBtree(other) && startsWith(other, index))
      if (!isRedundant) this.#objects.push(index)
    }
  }
}

/** @param trigramSchema the quoted schema of pg_trgm, if search can be indexed */
export function wantedObjectsOf(
  table: TablePair,
  targetSchema: TargetSchema,
  trigramSchema: string | undefined,
): WantedObject[] {
  return new ObjectCollector(table, targetSchema).collect(trigramSchema)
}

import { required } from '../../schema/assert.ts'
import type { ValueSpec } from '../../schema/field-types/field-type.ts'
import { FIELD_TYPES, valueSpecOf } from '../../schema/field-types/index.ts'
import type { Doctype, Field, Model } from '../../schema/model/types.ts'
import type { Catalogue, LiveColumn, LiveTable } from '../database/catalogue.ts'
import { canServe, specOfColumnType } from '../database/column-types.ts'
import { tableNameOf } from '../database/tables.ts'
import { foreignKeysOf } from './foreign-keys.ts'
import { fieldNamed } from './lookups.ts'
import type { ColumnPair, TablePair } from './plan-types.ts'

export interface StoredType {
  spec: ValueSpec
  /** The SQL type of one value. */
  item: string
  /** The SQL type of the column, which is an array of `item` for a `multiple` field. */
  sql: string
}

/** One field of a doctype's primary key. */
interface KeyPart {
  doctype: Doctype
  field: Field
}

/** Answers what the columns and keys of any doctype will be once the plan has run. */
export class TargetSchema {
  readonly model: Model
  readonly catalogue: Catalogue
  readonly #pairs: Map<Doctype, TablePair>
  /** For each field of a foreign key, the part of the primary key that it holds. */
  readonly #referencedKeys = new Map<Field, KeyPart>()

  constructor(model: Model, catalogue: Catalogue, pairs: readonly TablePair[]) {
    this.model = model
    this.catalogue = catalogue
    this.#pairs = new Map(pairs.map((pair) => [pair.doctype, pair]))
    for (const { holder, fields, referenced } of foreignKeysOf(model)) {
      for (const [index, fieldname] of fields.entries()) {
        const keyName = required(
          referenced.primaryKey[index],
          'A link has as many fields as its key',
        )
        const keyPart = { doctype: referenced, field: fieldNamed(referenced, keyName) }
        this.#referencedKeys.set(fieldNamed(holder, fieldname), keyPart)
      }
    }
  }

  /** Returns undefined for a doctype whose table we leave alone. */
  pairOf(doctype: Doctype): TablePair | undefined {
    return this.#pairs.get(doctype)
  }

  /** The columns of the primary key. Returns undefined for a doctype whose table we leave alone. */
  keyColumnsOf(doctype: Doctype): ColumnPair[] | undefined {
    const columns = this.#pairs.get(doctype)?.columns
    return columns?.filter(({ field }) => doctype.primaryKey.includes(field.fieldname))
  }

  liveTableOf(doctype: Doctype): LiveTable | undefined {
    const pair = this.#pairs.get(doctype)
    return pair ? pair.live : this.catalogue.find(tableNameOf(doctype))
  }

  /**
   * The type that we would give a field's column. A field that holds a key takes the type of that
   * key's real column.
   *
   * @param seen the fields whose keys are being followed, which stops a cycle
   */
  typeOf(field: Field, seen: Field[] = []): StoredType {
    const keyPart = seen.includes(field) ? undefined : this.#referencedKeys.get(field)
    const spec = keyPart ? this.#specOfKey(keyPart, [...seen, field]) : valueSpecOf(field)
    const item = FIELD_TYPES[spec.fieldtype].column(spec)
    return { spec, item, sql: field.multiple ? `${item}[]` : item }
  }

  /**
   * Whether the plan changes the type of a column. One that we took over keeps its own type for as
   * long as it can serve the field, and the field's type stays the same.
   */
  isRetyped({ field, live, recorded }: ColumnPair, seen: Field[] = []): boolean {
    const { sql } = this.typeOf(field, seen)
    if (!live || live.declaredType === sql) return false
    const hasFieldTypeChanged = recorded !== undefined && recorded.type !== sql
    return !canServe(field, live) || hasFieldTypeChanged
  }

  #specOfKey(keyPart: KeyPart, seen: Field[]): ValueSpec {
    const live = this.#findUnchangedColumn(keyPart, seen)
    return live ? specOfColumnType(live) : this.typeOf(keyPart.field, seen).spec
  }

  /** The column of a key, if it exists already and will keep its type. */
  #findUnchangedColumn({ doctype, field }: KeyPart, seen: Field[]): LiveColumn | undefined {
    const pair = this.#pairs.get(doctype)?.columns.find((column) => column.field === field)
    if (!pair) return this.liveTableOf(doctype)?.columns.find(({ name }) => name === field.column)
    if (!pair.live || this.isRetyped(pair, seen)) return undefined
    return pair.live
  }
}

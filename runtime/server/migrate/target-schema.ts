import type { ValueSpec } from '../../schema/field-types/field-type.ts'
import { FIELD_TYPES, valueSpecOf } from '../../schema/field-types/index.ts'
import { fieldOf } from '../../schema/model/draft.ts'
import type { Doctype, Field, Model } from '../../schema/model/types.ts'
import type { Catalogue, LiveTable } from '../database/catalogue.ts'
import { canServe, specOfColumnType } from '../database/column-types.ts'
import { tableNameOf } from '../database/tables.ts'
import type { ColumnPair, TablePair } from './plan-types.ts'

export interface StoredType {
  spec: ValueSpec
  /** The type of one value. */
  item: string
  /** The type of the column. */
  sql: string
}

/** Answers what the columns and keys of any doctype will be once the plan has run. */
export class TargetSchema {
  readonly model: Model
  readonly catalogue: Catalogue
  readonly #pairs: Map<Doctype, TablePair>
  readonly #keysHeld = new Map<Field, { doctype: Doctype; field: Field }>()

  constructor(model: Model, catalogue: Catalogue, pairs: readonly TablePair[]) {
    this.model = model
    this.catalogue = catalogue
    this.#pairs = new Map(pairs.map((pair) => [pair.doctype, pair]))
    for (const { holder, fields, keyed } of foreignKeysOf(model)) {
      fields.forEach((name, part) =>
        this.#keysHeld.set(fieldOf(holder, name)!, {
          doctype: keyed,
          field: fieldOf(keyed, keyed.primaryKey[part]!)!,
        }),
      )
    }
  }

  /** Undefined for a doctype whose table we leave alone. */
  pairOf(doctype: Doctype): TablePair | undefined {
    return this.#pairs.get(doctype)
  }

  liveTableOf(doctype: Doctype): LiveTable | undefined {
    return this.#pairs.has(doctype)
      ? this.#pairs.get(doctype)!.live
      : this.catalogue.find(tableNameOf(doctype))
  }

  /** The type that we would give a field's column. One that holds a key follows the key's real column. */
  typeOf(field: Field, seen: Field[] = []): StoredType {
    const held = seen.includes(field) ? undefined : this.#keysHeld.get(field)
    const spec = held
      ? this.#keySpec(held.doctype, held.field, [...seen, field])
      : valueSpecOf(field)
    const item = FIELD_TYPES[spec.fieldtype].column(spec)
    return { spec, item, sql: field.multiple ? `${item}[]` : item }
  }

  /** A column that we took over keeps its type for as long as it serves, and its field's type stays the same. */
  isRetyped({ field, live, recorded }: ColumnPair, seen: Field[] = []): boolean {
    const { sql } = this.typeOf(field, seen)
    return (
      live !== undefined &&
      live.declaredType !== sql &&
      (!canServe(field, live) || (recorded !== undefined && recorded.type !== sql))
    )
  }

  #keySpec(doctype: Doctype, key: Field, seen: Field[]): ValueSpec {
    const pair = this.#pairs.get(doctype)?.columns.find((column) => column.field === key)
    const live = pair
      ? pair.live
      : this.liveTableOf(doctype)?.columns.find((column) => column.name === key.column)
    return live && !(pair && this.isRetyped(pair, seen))
      ? specOfColumnType(live)
      : this.typeOf(key, seen).spec
  }
}

export interface ForeignKey {
  holder: Doctype
  fields: string[]
  keyed: Doctype
  /** The holder's rows are children, deleted with their parent. */
  owned: boolean
  /** At most one row may point at each key. */
  unique: boolean
}

const foreignKeys = new WeakMap<Model, ForeignKey[]>()

/** One entry for each set of fields that holds a key, however many links run over it. */
export function foreignKeysOf(model: Model): ForeignKey[] {
  if (foreignKeys.has(model)) return foreignKeys.get(model)!
  const found = new Map<string, ForeignKey>()
  for (const source of model.doctypes) {
    for (const link of source.links) {
      const target = model.find(link.target)!
      const [holder, fields, keyed] =
        link.direction === 'forward'
          ? [source, link.sourceFields, target]
          : [target, link.targetFields, source]
      const name = JSON.stringify([holder.slug, fields, keyed.slug])
      const known = found.get(name)
      found.set(name, {
        holder,
        fields,
        keyed,
        owned: link.owned || Boolean(known?.owned),
        unique: (link.direction === 'back' && !link.many) || Boolean(known?.unique),
      })
    }
  }
  foreignKeys.set(model, [...found.values()])
  return [...found.values()]
}

import type { ResolvedDoctypeMeta } from '../../schema/api.ts'
import type { FieldErrors } from '../../schema/errors.ts'
import { namesReadBy } from '../../schema/expression/evaluate.ts'
import { own, type JsonObject } from '../../schema/json.ts'
import type { RecordShape } from '../../schema/model/types.ts'
import { applyFormulas, validateRecord } from '../../schema/validate-record.ts'
import { rowsOf, type MetaLink, type Metas } from '../meta.ts'
import { childLinksOf, freeze } from './draft.ts'

export const shapeOf = (meta: ResolvedDoctypeMeta): RecordShape => ({
  ...meta,
  links: Object.values(meta.links),
})

function remember<Value>(known: WeakMap<object, Value>, key: object, find: () => Value): Value {
  if (!known.has(key)) known.set(key, find())
  return known.get(key)!
}

/** Works out the formulas and errors of a draft as the server will, but only for what has changed since the last time. */
export class LiveRecord {
  readonly #metas: Metas
  readonly #shapes = new WeakMap<object, RecordShape>()
  readonly #computed = new WeakMap<object, object>()
  readonly #errors = new WeakMap<object, [string, string][]>()
  /** The last version of the record itself, whose formulas may run over many rows. */
  #last: JsonObject | undefined

  constructor(metas: Metas) {
    this.#metas = metas
  }

  readonly lookup = (slug: string): RecordShape | undefined => {
    const meta = this.#metas[slug]
    return meta && remember(this.#shapes, meta, () => shapeOf(meta))
  }

  /** Takes a record as it is stored. Its values stand until they are edited, even if today's rules would give others. */
  accept(meta: ResolvedDoctypeMeta, record: JsonObject, isRoot = true): void {
    for (const link of childLinksOf(meta, this.#metas))
      rowsOf(record, link.name).forEach((row) => this.accept(this.#metas[link.target]!, row, false))
    this.#computed.set(record, record)
    this.#errors.set(record, [])
    if (isRoot) this.#last = record
  }

  /** A frozen copy of the draft, with its formulas worked out. */
  compute(meta: ResolvedDoctypeMeta, draft: JsonObject): JsonObject {
    return (this.#last = this.#withFormulas(meta, draft, this.#last))
  }

  /** By path. Rows that are as they were stored have none. */
  validate(
    meta: ResolvedDoctypeMeta,
    record: JsonObject,
    filledByParent: readonly string[] = [],
  ): FieldErrors {
    const shape = this.lookup(meta.slug)!
    const lists = childLinksOf(meta, this.#metas).filter((link) => own(record, link.name))
    const errorsOf = (link: MetaLink): [string, string][] =>
      remember(this.#errors, record[link.name] as object, () =>
        rowsOf(record, link.name).flatMap((row, index) => {
          const validateRow = (): [string, string][] =>
            Object.entries(this.validate(this.#metas[link.target]!, row, link.targetFields))
          return link.many
            ? remember(this.#errors, row, validateRow).map(([path, message]): [string, string] => [
                `${index}.${path}`,
                message,
              ])
            : validateRow()
        }),
      )
    const ownErrors = validateRecord({ ...shape, links: [] }, record, this.lookup, filledByParent)
    return {
      ...ownErrors,
      ...Object.fromEntries(
        lists.flatMap((link) =>
          errorsOf(link).map(([path, message]) => [`${link.name}.${path}`, message]),
        ),
      ),
    }
  }

  #withFormulas(meta: ResolvedDoctypeMeta, draft: JsonObject, last?: JsonObject): JsonObject {
    const record = { ...freeze({ ...draft }) }
    for (const link of childLinksOf(meta, this.#metas).filter(({ name }) => own(record, name)))
      record[link.name] = this.#computeRows(link, record)
    const shape = this.lookup(meta.slug)!
    for (const { fieldname, formula } of meta.computeOrder.flatMap((name) =>
      meta.fields.filter((field) => field.fieldname === name && field.formula),
    )) {
      if (last && namesReadBy(formula!).every((name) => own(last, name) === own(record, name)))
        record[fieldname] = last[fieldname]
      else applyFormulas({ ...shape, computeOrder: [fieldname] }, record, this.lookup)
    }
    return Object.freeze(record)
  }

  #computeRows(link: MetaLink, record: JsonObject): object {
    const once = <Value extends object>(written: Value, compute: () => Value): Value => {
      const result = remember(this.#computed, written, compute) as Value
      this.#computed.set(result, result)
      return result
    }
    const computeRow = (row: JsonObject): JsonObject =>
      once(row, () => this.#withFormulas(this.#metas[link.target]!, row))
    if (!link.many) return computeRow(record[link.name] as JsonObject)
    const rows = record[link.name] as JsonObject[]
    return once(rows, () => {
      const computed = rows.map(computeRow)
      return computed.every((row, index) => row === rows[index])
        ? rows
        : (Object.freeze(computed) as JsonObject[])
    })
  }
}

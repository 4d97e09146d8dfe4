import type { ResolvedDoctypeMeta } from '../../schema/api.ts'
import { required } from '../../schema/assert.ts'
import type { FieldErrors } from '../../schema/errors.ts'
import { namesReadBy } from '../../schema/expression/evaluate.ts'
import { own, type JsonObject } from '../../schema/json.ts'
import type { RecordShape } from '../../schema/model/types.ts'
import { applyFormulas, validateRecord } from '../../schema/validate-record.ts'
import { childMetaOf, rowsOf, type MetaLink, type Metas } from '../meta.ts'
import { childLinksOf, freeze } from './draft.ts'

type ErrorEntry = [path: string, message: string]

const shapeOf = (meta: ResolvedDoctypeMeta): RecordShape => ({
  ...meta,
  links: Object.values(meta.links),
})

function memoize<Value extends object>(
  cache: WeakMap<object, Value>,
  key: object,
  compute: () => Value,
): Value {
  const cached = cache.get(key)
  if (cached) return cached
  const value = compute()
  cache.set(key, value)
  return value
}

const prefixPaths = (prefix: string | number, errors: ErrorEntry[]): ErrorEntry[] =>
  errors.map(([path, message]) => [`${prefix}.${path}`, message])

/**
 * Computes the formulas and errors of a draft as the server will. Results are cached for each
 * frozen row and list, so only what has changed since the last call is computed again.
 */
export class LiveRecord {
  readonly #metas: Metas
  readonly #shapes = new WeakMap<object, RecordShape>()
  /** For each row or list of rows, its copy with the formulas computed. */
  readonly #computed = new WeakMap<object, object>()
  /** For each row or list of rows, its errors. */
  readonly #errors = new WeakMap<object, ErrorEntry[]>()
  /**
   * The last version of the record itself. Its formulas may run over many rows, so each is computed
   * again only if its inputs differ from this version.
   */
  #last: JsonObject | undefined

  constructor(metas: Metas) {
    this.#metas = metas
  }

  /** Finds a doctype by slug, in the form that the validator and the evaluator take. */
  readonly lookup = (slug: string): RecordShape | undefined => {
    const meta = this.#metas[slug]
    return meta && memoize(this.#shapes, meta, () => shapeOf(meta))
  }

  /**
   * Accepts a stored record as it is. Its values stand until they are edited, even if today's
   * formulas and rules would give other results.
   */
  accept(meta: ResolvedDoctypeMeta, record: JsonObject): void {
    this.#acceptRow(meta, record)
    this.#last = record
  }

  /** A frozen copy of the draft, with its formulas computed. */
  compute(meta: ResolvedDoctypeMeta, draft: JsonObject): JsonObject {
    this.#last = this.#withFormulas(meta, draft, this.#last)
    return this.#last
  }

  /**
   * The errors of a record, by path. Rows that are as they were stored have none.
   *
   * @param filledByParent for a child row, the fields that the server fills in from its parent
   */
  validate(
    meta: ResolvedDoctypeMeta,
    record: JsonObject,
    filledByParent: readonly string[] = [],
  ): FieldErrors {
    // The validator is not shown the links, since the rows are validated here, with the cache.
    const shapeWithoutLinks = { ...this.#requireShape(meta), links: [] }
    const ownErrors = validateRecord(shapeWithoutLinks, record, this.lookup, filledByParent)
    const rowErrors = this.#presentChildLinks(meta, record).flatMap((link) =>
      prefixPaths(link.name, this.#validateRows(link, record)),
    )
    return { ...ownErrors, ...Object.fromEntries(rowErrors) }
  }

  #requireShape(meta: ResolvedDoctypeMeta): RecordShape {
    return required(this.lookup(meta.slug), "A record's doctype is loaded before the record")
  }

  #presentChildLinks(meta: ResolvedDoctypeMeta, record: JsonObject): MetaLink[] {
    return childLinksOf(meta, this.#metas).filter((link) => own(record, link.name))
  }

  #acceptRow(meta: ResolvedDoctypeMeta, row: JsonObject): void {
    for (const link of childLinksOf(meta, this.#metas)) {
      const childMeta = childMetaOf(link, this.#metas)
      for (const child of rowsOf(row, link.name)) this.#acceptRow(childMeta, child)
    }
    this.#computed.set(row, row)
    this.#errors.set(row, [])
  }

  #validateRows(link: MetaLink, record: JsonObject): ErrorEntry[] {
    const childMeta = childMetaOf(link, this.#metas)
    const validateRow = (row: JsonObject): ErrorEntry[] =>
      Object.entries(this.validate(childMeta, row, link.targetFields))

    return memoize(this.#errors, record[link.name] as object, () => {
      const rows = rowsOf(record, link.name)
      if (!link.many) return rows.flatMap(validateRow)
      return rows.flatMap((row, index) => {
        const errors = memoize(this.#errors, row, () => validateRow(row))
        return prefixPaths(index, errors)
      })
    })
  }

  /** @param last an earlier result, whose values are reused for formulas with the same inputs */
  #withFormulas(meta: ResolvedDoctypeMeta, draft: JsonObject, last?: JsonObject): JsonObject {
    // The values are frozen now, and the record itself once its formulas are in.
    const record = { ...freeze({ ...draft }) }
    for (const link of this.#presentChildLinks(meta, record)) {
      record[link.name] = this.#computeRows(link, record)
    }

    for (const name of meta.computeOrder) {
      const formula = meta.fields.find((field) => field.fieldname === name)?.formula
      if (!formula) continue
      const hasSameInputs =
        last && namesReadBy(formula).every((input) => own(last, input) === own(record, input))
      if (hasSameInputs) record[name] = last[name]
      else applyFormulas({ ...this.#requireShape(meta), computeOrder: [name] }, record, this.lookup)
    }
    return Object.freeze(record)
  }

  /** The result is cached as its own result too, since it comes back as part of the next draft. */
  #computeOnce<Value extends object>(input: Value, compute: () => Value): Value {
    const result = memoize(this.#computed, input, compute) as Value
    this.#computed.set(result, result)
    return result
  }

  #computeRows(link: MetaLink, record: JsonObject): object {
    const childMeta = childMetaOf(link, this.#metas)
    const computeRow = (row: JsonObject): JsonObject =>
      this.#computeOnce(row, () => this.#withFormulas(childMeta, row))
    if (!link.many) return computeRow(record[link.name] as JsonObject)

    const rows = record[link.name] as readonly JsonObject[]
    return this.#computeOnce(rows, () => {
      const computedRows = rows.map(computeRow)
      const isUnchanged = computedRows.every((row, index) => row === rows[index])
      return isUnchanged ? rows : Object.freeze(computedRows)
    })
  }
}

import { isOperator, LOGIC_WORDS, QUANTIFIERS } from '../../schema/filter-words.ts'
import { isObject, type JsonObject } from '../../schema/json.ts'
import { show } from '../../schema/wording.ts'
import type { Column, Relation, Table } from '../database/tables.ts'
import { castOf, parseRecordId } from '../database/values.ts'
import { enforceLimit, type Limits } from '../limits.ts'
import { all, combineByWord, not, related, test } from './condition.ts'
import { throwInvalidRead } from './errors.ts'
import { parseOperators, type FilterContext } from './operators.ts'
import type { Parameters } from './parameters.ts'
import { throwUnknownField } from './paths.ts'
import { ALWAYS, type Condition } from './sql-writer.ts'

/** The ids in a filter on `_id`, which may be one id, a list, or `{ in: list }`. */
function idsOf(value: unknown): unknown {
  if (isObject(value) && Object.keys(value).join() === 'in') return value.in
  return Array.isArray(value) ? value : [value]
}

/** Holds if some, none or every one of the records in a list meets the condition. */
function quantify(quantifier: string, relation: Relation, condition: Condition): Condition {
  if (quantifier === 'some') return related(relation, condition)
  if (quantifier === 'none') return not(related(relation, condition))
  return not(related(relation, not(condition)))
}

/** Turns the filter language into a condition, and moves its values into the parameters. */
export class FilterParser implements FilterContext {
  readonly session: { limits: Limits }
  readonly parameters: Parameters
  #termCount = 0
  #listItemCount = 0

  constructor(session: { limits: Limits }, parameters: Parameters) {
    this.session = session
    this.parameters = parameters
  }

  parse(table: Table, filter: unknown, depth = 1): Condition {
    if (!isObject(filter)) {
      throwInvalidRead(
        `A filter on ${table.name} must be an object such as { "status": "Draft" }, not ${show(filter)}.`,
      )
    }
    this.countTerm(depth)
    const conditions: Condition[] = []
    for (const [name, value] of Object.entries(filter)) {
      if (value !== undefined) conditions.push(this.#parseEntry(table, name, value, depth))
    }
    return all(conditions)
  }

  countTerm(depth: number): void {
    const { limits } = this.session
    enforceLimit(limits, 'filterDepth', depth, 'The depth of this filter')
    this.#termCount += 1
    enforceLimit(limits, 'terms', this.#termCount, 'The number of conditions in this filter')
  }

  countListItems(count: number): void {
    const { limits } = this.session
    this.#listItemCount += count
    enforceLimit(limits, 'totalRows', this.#listItemCount, 'The length of the lists in this filter')
  }

  #parseEntry(table: Table, name: string, value: unknown, depth: number): Condition {
    const column = table.columns.get(name)
    const relation = table.relations.get(name)
    if (relation) return this.#parseLink(relation, column, value, depth)
    if (column) return parseOperators(this, column, value, depth)
    if (name === '_id') return this.#parseId(table, value, depth)
    if (LOGIC_WORDS.includes(name)) return this.#parseLogic(table, name, value, depth)
    return this.#parseDottedPath(table, name, value, depth)
  }

  #parseLogic(table: Table, word: string, value: unknown, depth: number): Condition {
    const filters = Array.isArray(value) ? value : [value]
    const conditions = filters.map((filter) => this.parse(table, filter, depth + 1))
    return combineByWord(word, conditions)
  }

  /** A path such as `customer.name` tests a field of the linked record. */
  #parseDottedPath(table: Table, path: string, value: unknown, depth: number): Condition {
    const [linkName = '', ...rest] = path.split('.')
    const relation = table.relations.get(linkName)
    if (!relation || rest.length === 0) throwUnknownField(table, path, LOGIC_WORDS)
    return this.#parseRelated(relation, { [rest.join('.')]: value }, depth)
  }

  #parseRelated(relation: Relation, filter: JsonObject, depth: number): Condition {
    return related(relation, this.parse(relation.table, filter, depth + 1))
  }

  #parseId(table: Table, value: unknown, depth: number): Condition {
    if (table.key.length === 1 && isObject(value)) {
      return parseOperators(this, table.key[0]!, value, depth)
    }
    const ids = idsOf(value)
    if (!Array.isArray(ids) || table.key.length === 0 || ids.some(isObject)) {
      throwInvalidRead(`"_id" of ${table.name} takes an id or { "in": [ids] }, not ${show(value)}.`)
    }
    this.countListItems(ids.length)

    const keys = ids
      .map((id) => parseRecordId(table, String(id)))
      .filter((key) => key !== undefined)
    const placeholders = table.key.map((column, index) => {
      const columnValues = keys.map((key) => key[index])
      return this.parameters.add(columnValues, `${castOf(column)}[]`)
    })
    return test(
      table.key,
      `in ${placeholders.join()}`,
      (values) => `(${values.join(', ')}) in (select * from unnest(${placeholders.join(', ')}))`,
    )
  }

  /** @param column holds the link's key, if the link is a field of the table */
  #parseLink(
    relation: Relation,
    column: Column | undefined,
    value: unknown,
    depth: number,
  ): Condition {
    if (isObject(value)) return this.#parseLinkFilter(relation, column, value, depth)
    if (column) return parseOperators(this, column, value, depth)
    if (value === null) return not(related(relation, ALWAYS))
    return this.#parseRelated(relation, { _id: value }, depth)
  }

  /**
   * A filter on a link may hold operators on the link's key and fields of its target. A filter on
   * a list takes `some`, `every` and `none` in place of those fields.
   */
  #parseLinkFilter(
    relation: Relation,
    column: Column | undefined,
    filter: JsonObject,
    depth: number,
  ): Condition {
    const { table, name, many } = relation
    const keyOperators: JsonObject = {}
    const targetEntries: [string, unknown][] = []
    const conditions: Condition[] = []
    for (const [key, value] of Object.entries(filter)) {
      const isTargetMember = table.columns.has(key) || table.relations.has(key)
      const isKeyOperator = column !== undefined && isOperator(key) && (many || !isTargetMember)
      if (many && QUANTIFIERS.includes(key)) {
        conditions.push(quantify(key, relation, this.parse(table, value, depth + 1)))
      } else if (isKeyOperator) {
        keyOperators[key] = value
      } else if (many) {
        throwInvalidRead(
          `${show(name)} is a list, so it takes "some", "every" or "none", not ${show(key)}.`,
        )
      } else {
        targetEntries.push([key, value])
      }
    }

    if (column && Object.keys(keyOperators).length > 0) {
      conditions.push(parseOperators(this, column, keyOperators, depth))
    }
    if (targetEntries.length > 0) {
      conditions.push(this.#parseRelated(relation, Object.fromEntries(targetEntries), depth))
    }
    return all(conditions)
  }
}

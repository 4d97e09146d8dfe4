import { isOperator, LOGIC_WORDS, QUANTIFIERS } from '../../schema/filter-words.ts'
import { isObject, type JsonObject } from '../../schema/json.ts'
import { show } from '../../schema/wording.ts'
import type { Column, Relation, Table } from '../database/tables.ts'
import { castOf, parseRecordId } from '../database/values.ts'
import { enforceLimit, type Limits } from '../limits.ts'
import { all, any, not, related, test } from './condition.ts'
import { throwInvalidRead } from './errors.ts'
import { parseOperators, type FilterContext } from './operators.ts'
import type { Parameters } from './parameters.ts'
import { throwUnknownField } from './paths.ts'
import type { Condition } from './sql-writer.ts'

/** Turns the filter language into a condition, and moves its values into the parameters. */
export class FilterParser implements FilterContext {
  readonly session: { limits: Limits }
  readonly parameters: Parameters
  #terms = 0
  #listItems = 0

  constructor(session: { limits: Limits }, parameters: Parameters) {
    this.session = session
    this.parameters = parameters
  }

  parse(table: Table, filter: unknown, depth = 1): Condition {
    if (!isObject(filter))
      return throwInvalidRead(
        `A filter on ${table.name} must be an object such as { "status": "Draft" }, not ${show(filter)}.`,
      )
    this.countTerm(depth)
    return all(
      Object.entries(filter).flatMap(([name, value]) =>
        value === undefined ? [] : [this.#parseEntry(table, name, value, depth)],
      ),
    )
  }

  countTerm(depth: number): void {
    enforceLimit(this.session.limits, 'filterDepth', depth, 'The depth of this filter')
    enforceLimit(
      this.session.limits,
      'terms',
      ++this.#terms,
      'The number of conditions in this filter',
    )
  }

  countListItems(count: number): void {
    this.#listItems += count
    enforceLimit(
      this.session.limits,
      'totalRows',
      this.#listItems,
      'The length of the lists in this filter',
    )
  }

  #parseEntry(table: Table, name: string, value: unknown, depth: number): Condition {
    const column = table.columns.get(name)
    const relation = table.relations.get(name)
    if (relation) return this.#parseLink(relation, column, value, depth)
    if (column) return parseOperators(this, column, value, depth)
    if (name === '_id') return this.#parseId(table, value, depth)

    if (LOGIC_WORDS.includes(name)) {
      const parts = (Array.isArray(value) ? value : [value]).map((part) =>
        this.parse(table, part, depth + 1),
      )
      return name === 'AND' ? all(parts) : name === 'OR' ? any(parts) : not(any(parts))
    }

    const [first = '', ...rest] = name.split('.')
    const crossed = table.relations.get(first)
    if (!crossed || rest.length === 0) return throwUnknownField(table, name, LOGIC_WORDS)
    return related(crossed, this.parse(crossed.table, { [rest.join('.')]: value }, depth + 1))
  }

  #parseId(table: Table, value: unknown, depth: number): Condition {
    if (table.key.length === 1 && isObject(value))
      return parseOperators(this, table.key[0]!, value, depth)
    const ids =
      isObject(value) && Object.keys(value).join() === 'in'
        ? value.in
        : Array.isArray(value)
          ? value
          : [value]
    if (!Array.isArray(ids) || table.key.length === 0 || ids.some(isObject))
      return throwInvalidRead(
        `"_id" of ${table.name} takes an id or { "in": [ids] }, not ${show(value)}.`,
      )
    this.countListItems(ids.length)
    const keys = ids
      .map((id) => parseRecordId(table, String(id)))
      .filter((key) => key !== undefined)
    const lists = table.key.map((column, index) =>
      this.parameters.add(
        keys.map((key) => key[index]),
        `${castOf(column)}[]`,
      ),
    )
    return test(
      table.key,
      `in ${lists.join()}`,
      (values) => `(${values.join(', ')}) in (select * from unnest(${lists.join(', ')}))`,
    )
  }

  /** A link takes operators on its key, fields of its target, and for a list `some`, `every` and `none`. */
  #parseLink(
    relation: Relation,
    column: Column | undefined,
    value: unknown,
    depth: number,
  ): Condition {
    const { table, name, many } = relation
    if (!isObject(value)) {
      if (column) return parseOperators(this, column, value, depth)
      return value === null
        ? not(related(relation, all([])))
        : related(relation, this.parse(table, { _id: value }, depth + 1))
    }
    const onKey: JsonObject = {}
    const onTarget: [string, unknown][] = []
    const parts: Condition[] = []
    for (const [key, inner] of Object.entries(value)) {
      const isMember = table.columns.has(key) || table.relations.has(key)
      if (many && QUANTIFIERS.includes(key)) {
        const condition = this.parse(table, inner, depth + 1)
        parts.push(
          key === 'some'
            ? related(relation, condition)
            : not(related(relation, key === 'none' ? condition : not(condition))),
        )
      } else if (column && isOperator(key) && (many || !isMember)) onKey[key] = inner
      else if (many)
        throwInvalidRead(
          `${show(name)} is a list, so it takes "some", "every" or "none", not ${show(key)}.`,
        )
      else onTarget.push([key, inner])
    }
    if (Object.keys(onKey).length > 0) parts.push(parseOperators(this, column!, onKey, depth))
    if (onTarget.length > 0)
      parts.push(related(relation, this.parse(table, Object.fromEntries(onTarget), depth + 1)))
    return all(parts)
  }
}

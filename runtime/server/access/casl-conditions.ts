import { isObject, own, type JsonObject } from '../../schema/json.ts'
import { show, showList } from '../../schema/wording.ts'
import type { Table } from '../database/tables.ts'

const LOGIC: Readonly<Record<string, string>> = { $and: 'AND', $or: 'OR', $nor: 'NOT' }
const COMPARISONS: Readonly<Record<string, string>> = {
  $lt: 'lt',
  $lte: 'lte',
  $gt: 'gt',
  $gte: 'gte',
}
const OTHER_OPERATORS = ['$eq', '$ne', '$in', '$nin', '$all', '$exists', '$elemMatch', '$not']

/** Refuses an object, because a filter would take its keys for operators. */
function toValue(value: unknown): unknown {
  if (value instanceof Date) return value.toISOString()
  if (typeof value === 'object' && value !== null) {
    throw new TypeError(
      `A CASL condition compares a field with ${show(value)}. Use a string, a number, a boolean or a date.`,
    )
  }
  return value
}

/** A test of equality for each item. An operand that is no list counts as one missing value. */
function equalsEach(table: Table, name: string, operand: unknown): JsonObject[] {
  const items = Array.isArray(operand) ? operand : [undefined]
  return items.map((item) => translateOperator(table, name, '$eq', item))
}

function translateComparison(name: string, operator: string, operand: unknown): JsonObject {
  const comparison = own(COMPARISONS, operator)
  if (!comparison) {
    const choices = showList([...Object.keys(COMPARISONS), ...OTHER_OPERATORS])
    throw new TypeError(
      `A CASL condition on ${show(name)} uses ${show(operator)}. Use one of ${choices}.`,
    )
  }
  return { [name]: { [comparison]: toValue(operand) } }
}

function translateOperator(
  table: Table,
  name: string,
  operator: string,
  operand: unknown,
): JsonObject {
  const isList = table.columns.get(name)?.field.multiple
  switch (operator) {
    case '$eq':
      if (isList && operand !== null) return { [name]: { has: toValue(operand) } }
      return { [name]: toValue(operand) }
    case '$ne':
      return { NOT: translateOperator(table, name, '$eq', operand) }
    case '$in':
      if (isList || !Array.isArray(operand)) return { OR: equalsEach(table, name, operand) }
      return { [name]: { in: operand.map(toValue) } }
    case '$nin':
      return { NOT: translateOperator(table, name, '$in', operand) }
    case '$all':
      return { AND: equalsEach(table, name, operand) }
    case '$exists':
      return translateOperator(table, name, operand ? '$ne' : '$eq', null)
    case '$not':
      return { NOT: toFilter(table, { [name]: operand }) }
  }
  const relation = table.relations.get(name)
  if (operator === '$elemMatch' && relation?.many && isObject(operand)) {
    return { [name]: { some: toFilter(relation.table, operand) } }
  }
  return translateComparison(name, operator, operand)
}

/** The filters that one entry of a condition stands for. All of them must hold. */
function translateEntry(table: Table, path: string, input: unknown): JsonObject[] {
  const logicWord = own(LOGIC, path)
  if (logicWord) {
    const filters = (input as JsonObject[]).map((part) => toFilter(table, part))
    return [{ [logicWord]: filters }]
  }

  const [name = '', ...rest] = path.split('.')
  const relation = table.relations.get(name)
  if (!relation && (rest.length > 0 || !table.columns.has(name))) {
    throw new TypeError(`A CASL condition names ${show(path)}, which is no field of ${table.name}.`)
  }
  if (relation && rest.length > 0) {
    const inner = toFilter(relation.table, { [rest.join('.')]: input })
    return [{ [name]: relation.many ? { some: inner } : inner }]
  }

  const hasOperators = isObject(input) && Object.keys(input).length > 0
  if (!hasOperators) return [translateOperator(table, name, '$eq', input)]
  return Object.entries(input).map(([operator, operand]) =>
    translateOperator(table, name, operator, operand),
  )
}

/**
 * Turns CASL's MongoDB-like conditions into a filter. A part that cannot be translated is an error,
 * since leaving it out would open rows.
 */
export function toFilter(table: Table, conditions: JsonObject): JsonObject {
  const parts = Object.entries(conditions).flatMap(([path, input]) =>
    translateEntry(table, path, input),
  )
  return parts.length === 1 ? parts[0]! : { AND: parts }
}

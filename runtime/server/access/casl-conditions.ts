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
const OTHERS = ['$eq', '$ne', '$in', '$nin', '$all', '$exists', '$elemMatch', '$not']

/** An object would be read as our own operators. */
function toValue(value: unknown): unknown {
  if (value instanceof Date) return value.toISOString()
  if (typeof value === 'object' && value !== null)
    throw new TypeError(
      `A CASL condition compares a field with ${show(value)}. Use a string, a number, a boolean or a date.`,
    )
  return value
}

function toTest(table: Table, name: string, operator: string, operand: unknown): JsonObject {
  const each = (test: string): JsonObject[] =>
    (Array.isArray(operand) ? operand : [undefined]).map((item) => toTest(table, name, test, item))
  const isList = table.columns.get(name)?.field.multiple
  switch (operator) {
    case '$eq':
      return { [name]: isList && operand !== null ? { has: toValue(operand) } : toValue(operand) }
    case '$ne':
      return { NOT: toTest(table, name, '$eq', operand) }
    case '$in':
      return isList || !Array.isArray(operand)
        ? { OR: each('$eq') }
        : { [name]: { in: operand.map(toValue) } }
    case '$nin':
      return { NOT: toTest(table, name, '$in', operand) }
    case '$all':
      return { AND: each('$eq') }
    case '$exists':
      return toTest(table, name, operand ? '$ne' : '$eq', null)
    case '$not':
      return { NOT: toFilter(table, { [name]: operand }) }
  }
  const relation = table.relations.get(name)
  if (operator === '$elemMatch' && relation?.many && isObject(operand))
    return { [name]: { some: toFilter(relation.table, operand) } }
  const comparison = own(COMPARISONS, operator)
  if (!comparison)
    throw new TypeError(
      `A CASL condition on ${show(name)} uses ${show(operator)}. Use one of ${showList([...Object.keys(COMPARISONS), ...OTHERS])}.`,
    )
  return { [name]: { [comparison]: toValue(operand) } }
}

/** Turns CASL's MongoDB-like conditions into a filter. What it cannot turn is an error, since leaving it out would open rows. */
export function toFilter(table: Table, conditions: JsonObject): JsonObject {
  const parts = Object.entries(conditions).flatMap(([path, written]): JsonObject[] => {
    const logic = own(LOGIC, path)
    if (logic) return [{ [logic]: (written as JsonObject[]).map((part) => toFilter(table, part)) }]
    const [name = '', ...rest] = path.split('.')
    const relation = table.relations.get(name)
    if (!relation && (rest.length > 0 || !table.columns.has(name)))
      throw new TypeError(
        `A CASL condition names ${show(path)}, which is no field of ${table.name}.`,
      )
    if (relation && rest.length > 0) {
      const inner = toFilter(relation.table, { [rest.join('.')]: written })
      return [{ [name]: relation.many ? { some: inner } : inner }]
    }
    const isOperators = isObject(written) && Object.keys(written).length > 0
    return (isOperators ? Object.entries(written) : [['$eq', written] as const]).map(
      ([operator, operand]) => toTest(table, name, operator, operand),
    )
  })
  return parts.length === 1 ? parts[0]! : { AND: parts }
}

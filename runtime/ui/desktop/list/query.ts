/**
 * A list's state as its URL holds it:
 * `?search=oak&in=name&status.equals=Draft&order=total_DESC&page=2&chart=status`.
 */
import type { ResolvedDoctypeMeta } from '../../../schema/api.ts'
import { fieldTypeOf } from '../../../schema/field-types/index.ts'
import {
  LIST_OPERATORS,
  OPERATORS_FOR,
  type ListOperator,
} from '../../../schema/field-types/list-operators.ts'
import { own, type JsonObject } from '../../../schema/json.ts'
import { parseOrder } from '../../../schema/order.ts'
import { typed, type TypedFormField } from '../../fields.ts'
import type { TableSort } from '../../table/types.ts'
import type { FormField } from '../../types.ts'
import type { Query } from '../types.ts'

export type Operator = ListOperator

/** One filter of a list. In the URL it is `fieldname.operator=value`. */
export interface Condition {
  fieldname: string
  operator: Operator
  value: string
}

const CASE_INSENSITIVE_OPERATORS: readonly Operator[] = ['contains', 'startsWith', 'endsWith']

/** All the values of a parameter, which a URL may repeat. */
function valuesOf(query: Query, name: string): string[] {
  const values = [own(query, name) ?? []].flat()
  return values.map((value) => value ?? '')
}

/** The first value of a parameter, unless that is empty. */
export function textIn(query: Query, name: string): string | undefined {
  const [text] = valuesOf(query, name)
  return text === '' ? undefined : text
}

export function needsValue(operator: Operator): boolean {
  return operator !== 'empty' && operator !== 'filled'
}

export function conditionsIn(query: Query): Condition[] {
  return Object.keys(query).flatMap((key) => {
    const [fieldname = '', suffix] = key.split('.')
    const operator = LIST_OPERATORS.find((known) => known === suffix)
    if (!operator) return []
    return valuesOf(query, key).map((value) => ({ fieldname, operator, value }))
  })
}

/** Replaces all the conditions of a query, and keeps its other parameters. */
export function withConditions(query: Query, conditions: readonly Condition[]): Query {
  const parameters = new Map<string, string[]>()
  for (const { fieldname, operator, value } of conditions) {
    const key = `${fieldname}.${operator}`
    const values = parameters.get(key) ?? []
    if (!values.includes(value)) parameters.set(key, [...values, value])
  }
  const others = Object.entries(query).filter(([key]) => !key.includes('.'))
  return Object.fromEntries([...others, ...parameters])
}

/** The operators that the filter form offers for a column. The first is the default. */
export function operatorsFor(column: FormField): Operator[] {
  const field = typed(column)
  const operators = field.multiple ? OPERATORS_FOR.container : fieldTypeOf(field).listOperators
  return [...operators]
}

/** The field whose editor takes a condition's value. */
export function operandOf(column: FormField): TypedFormField {
  const field = typed(column)
  const { fieldname, label, doctype, key, options } = field
  const fieldtype = fieldTypeOf(field).listOperandType ?? field.fieldtype
  return { fieldname, label, doctype, key, options, fieldtype }
}

/** The columns by which a chart can group rows, the most telling types first. */
export function chartGroupsOf<Column extends FormField>(columns: readonly Column[]): Column[] {
  const ranked = columns.flatMap((column) => {
    const rank = fieldTypeOf(typed(column)).chartRank
    return rank === undefined || column.multiple ? [] : [{ column, rank }]
  })
  return ranked.sort((first, second) => first.rank - second.rank).map(({ column }) => column)
}

function toFilter({ fieldname, operator, value }: Condition): JsonObject {
  if (operator === 'empty') return { [fieldname]: { equals: null } }
  if (operator === 'filled') return { [fieldname]: { not: null } }
  const test: JsonObject = { [operator]: value }
  if (CASE_INSENSITIVE_OPERATORS.includes(operator)) test.mode = 'insensitive'
  return { [fieldname]: test }
}

/** A filter for each condition, except that several "equals" on one field mean any of them. */
function conditionFilters(conditions: readonly Condition[]): JsonObject[] {
  const groups = Object.groupBy(conditions, ({ fieldname, operator }, index) =>
    operator === 'equals' ? `is ${fieldname}` : index,
  )
  return Object.values(groups).flatMap((group = []) => {
    const filters = group.map(toFilter)
    return filters.length > 1 ? [{ OR: filters }] : filters
  })
}

/** Filters that need each word of a search to be in one of the paths. */
function searchFilters(search: string, paths: readonly string[]): JsonObject[] {
  return search.split(/\s+/).map((word) => ({
    OR: paths.map((path) => ({ [path]: { search: word } })),
  }))
}

/** The rows that a query asks for. A search that `in` narrows to some paths becomes filters. */
export function rowSetOf(query: Query): { filters?: JsonObject; search?: string } {
  const search = textIn(query, 'search')?.trim()
  const paths = valuesOf(query, 'in')
  const isNarrowed = paths.length > 0

  const filters = conditionFilters(conditionsIn(query))
  if (search && isNarrowed) filters.push(...searchFilters(search, paths))
  return {
    filters: filters.length > 0 ? { AND: filters } : undefined,
    search: isNarrowed ? undefined : search,
  }
}

/** The path by which to order, search or chart a field. For a link it is the target's title. */
export function pathOf({ links }: ResolvedDoctypeMeta, fieldname: string): string {
  const link = own(links, fieldname)
  return link?.titleField && !link.many ? `${fieldname}.${link.titleField}` : fieldname
}

/** The column that the table marks as sorted, which is that of the order's first term. */
export function sortOf({ fields }: ResolvedDoctypeMeta, order = ''): TableSort | undefined {
  const isField = (path: string): boolean => fields.some((field) => field.fieldname === path)
  const [term] = parseOrder(order, isField)
  if (!term) return undefined
  const [fieldname = ''] = term.path.split('.')
  return { fieldname, descending: term.descending }
}

/** A list's state as its URL holds it: `?search=oak&in=name&status.equals=Draft&order=total_DESC&page=2&chart=status`. */
import type { ResolvedDoctypeMeta } from '../../../schema/api.ts'
import { FIELD_TYPES } from '../../../schema/field-types/index.ts'
import { own, type JsonObject } from '../../../schema/json.ts'
import { parseOrder } from '../../../schema/order.ts'
import { typed, type TypedFormField } from '../../fields.ts'
import type { TableSort } from '../../table/types.ts'
import type { FormField } from '../../types.ts'
import type { Query } from '../types.ts'

const OPERATORS = [
  'equals',
  'not',
  'contains',
  'startsWith',
  'endsWith',
  'lt',
  'lte',
  'gt',
  'gte',
  'has',
  'empty',
  'filled',
] as const

export type Operator = (typeof OPERATORS)[number]

export interface Condition {
  fieldname: string
  operator: Operator
  value: string
}

const valuesOf = (query: Query, name: string): string[] =>
  [own(query, name) ?? []].flat().map((value) => value ?? '')
export const textIn = (query: Query, name: string): string | undefined =>
  valuesOf(query, name)[0] || undefined
export const needsValue = (operator: Operator): boolean =>
  operator !== 'empty' && operator !== 'filled'

export function conditionsIn(query: Query): Condition[] {
  return Object.keys(query).flatMap((key) => {
    const [fieldname = '', operator] = key.split('.') as [string, Operator]
    return OPERATORS.includes(operator)
      ? valuesOf(query, key).map((value) => ({ fieldname, operator, value }))
      : []
  })
}

export function withConditions(query: Query, conditions: readonly Condition[]): Query {
  const others = Object.entries(query).filter(([key]) => !key.includes('.'))
  const written = Object.entries(
    Object.groupBy(conditions, ({ fieldname, operator }) => `${fieldname}.${operator}`),
  ).map(([key, group]) => [key, [...new Set(group!.map(({ value }) => value))]])
  return Object.fromEntries([...others, ...written])
}

export function operatorsFor(column: FormField): Operator[] {
  const { fieldtype, multiple } = typed(column)
  const { kind } = FIELD_TYPES[fieldtype]
  if (multiple || fieldtype === 'DateRange') return ['has', 'empty', 'filled']
  if (kind === 'boolean') return ['equals']
  if (kind === 'structure') return ['filled', 'empty']
  if (kind === 'link' || fieldtype === 'Select') return ['equals', 'not', 'empty', 'filled']
  return kind === 'text'
    ? ['contains', 'equals', 'not', 'startsWith', 'endsWith', 'empty', 'filled']
    : ['equals', 'not', 'gte', 'lte', 'gt', 'lt', 'empty', 'filled']
}

/** The field whose editor takes a condition's value. */
export function operandOf(column: FormField): TypedFormField {
  const { fieldname, fieldtype, options, label, doctype, key } = typed(column)
  return {
    fieldname,
    label,
    doctype,
    key,
    options,
    fieldtype:
      fieldtype === 'DateRange'
        ? 'Date'
        : fieldtype === 'Text' || fieldtype === 'Code'
          ? 'Data'
          : fieldtype,
  }
}

function toFilter({ fieldname, operator, value }: Condition): JsonObject {
  if (!needsValue(operator))
    return { [fieldname]: { [operator === 'empty' ? 'equals' : 'not']: null } }
  return {
    [fieldname]: {
      [operator]: value,
      ...(['contains', 'startsWith', 'endsWith'].includes(operator) && { mode: 'insensitive' }),
    },
  }
}

/** Several "is" on one field mean any of them. With `in`, each word must be in one of those paths. */
export function rowSetOf(query: Query): { filters?: JsonObject; search?: string } {
  const [search, paths] = [textIn(query, 'search')?.trim(), valuesOf(query, 'in')]
  const groups = Object.values(
    Object.groupBy(conditionsIn(query), ({ fieldname, operator }, index) =>
      operator === 'equals' ? `is ${fieldname}` : index,
    ),
  )
  const words = paths.length > 0 && search ? search.split(/\s+/) : []
  const all = [
    ...groups.map((group) =>
      group!.length > 1 ? { OR: group!.map(toFilter) } : toFilter(group![0]!),
    ),
    ...words.map((word) => ({ OR: paths.map((path) => ({ [path]: { search: word } })) })),
  ]
  return {
    filters: all.length > 0 ? { AND: all } : undefined,
    search: paths.length > 0 ? undefined : search,
  }
}

/** A link stands for its target's title, in an order, a search and a chart. */
export function pathOf({ links }: ResolvedDoctypeMeta, fieldname: string): string {
  const link = own(links, fieldname)
  return link?.titleField && !link.many ? `${fieldname}.${link.titleField}` : fieldname
}

export function sortOf({ fields }: ResolvedDoctypeMeta, order = ''): TableSort | undefined {
  const [term] = parseOrder(order, (path) => fields.some((field) => field.fieldname === path))
  return term && { fieldname: term.path.split('.')[0]!, descending: term.descending }
}

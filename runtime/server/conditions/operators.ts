import { InvalidValue, type FieldType } from '../../schema/field-types/field-type.ts'
import { fieldTypeOf, valueTypeOf } from '../../schema/field-types/index.ts'
import { holdsAnyJson } from '../../schema/field-types/traits.ts'
import { parseValue } from '../../schema/field-types/values.ts'
import type { OperatorName } from '../../schema/filter-words.ts'
import { isObject, own } from '../../schema/json.ts'
import { offerChoices, show } from '../../schema/wording.ts'
import { escapeLike } from '../database/search-text.ts'
import type { Column } from '../database/tables.ts'
import { castOf, toSqlText } from '../database/values.ts'
import type { Limits } from '../limits.ts'
import { all, any, not, test } from './condition.ts'
import { throwInvalidRead } from './errors.ts'
import { operandToSqlText, operandTypeOf, TEXT_OPERAND, type OperandType } from './operands.ts'
import type { Parameters } from './parameters.ts'
import { searchCondition, SearchText } from './search.ts'
import type { Condition } from './sql-writer.ts'

/** What the operators need of the filter that they are part of. */
export interface FilterContext {
  readonly session: { limits: Limits }
  readonly parameters: Parameters
  countTerm: (depth: number) => void
  countListItems: (count: number) => void
}

/** The column that an operator tests, and where in the filter it does so. */
interface Subject {
  filter: FilterContext
  column: Column
  isInsensitive: boolean
  depth: number
}

/** Throws an `InvalidValue`, whose message `parseOperators` completes with the field's name. */
type Operator = (subject: Subject, operand: unknown) => Condition

/** @param cacheKey must differ between any two tests of the column whose SQL differs */
function testColumn(column: Column, cacheKey: string, toSql: (value: string) => string): Condition {
  return test([column], cacheKey, (values) => toSql(values[0]!))
}

function assertSingleValue({ column }: Subject): void {
  if (column.field.multiple) throw new InvalidValue('holds a list; use "has"')
}

/** @param otherwise completes the sentence "It is a … field, which …" */
function assertKind(subject: Subject, kinds: FieldType['kind'][], otherwise: string): void {
  assertSingleValue(subject)
  const { field } = subject.column
  if (!kinds.includes(valueTypeOf(field).kind)) {
    throw new InvalidValue(`is a ${field.fieldtype} field, which ${otherwise}`)
  }
}

/** Adds an operand to the statement's parameters, and returns its placeholder. */
function bindOperand({ filter, column }: Subject, type: OperandType, operand: unknown): string {
  return filter.parameters.add(operandToSqlText(column, type, operand), type.cast)
}

/** @param comparison the SQL that follows the column, such as `= $1::text` */
function compareColumn(subject: Subject, { cast }: OperandType, comparison: string): Condition {
  const { column, isInsensitive } = subject
  const needsCast = (cast === 'text' || cast === 'jsonb') && cast !== castOf(column)
  return testColumn(column, comparison, (value) => {
    const left = needsCast ? `${value}::${cast}` : value
    return isInsensitive ? `lower(${left}) ${comparison}` : `${left} ${comparison}`
  })
}

function compareWithValue(subject: Subject, symbol: string, operand: unknown): Condition {
  const type = operandTypeOf(subject.column, subject.isInsensitive)
  const placeholder = bindOperand(subject, type, operand)
  const right = subject.isInsensitive ? `lower(${placeholder})` : placeholder
  return compareColumn(subject, type, `${symbol} ${right}`)
}

function equalsAny(subject: Subject, operands: readonly unknown[]): Condition {
  const { filter, column, isInsensitive } = subject
  const type = operandTypeOf(column, isInsensitive)
  const texts = operands.map((operand) => operandToSqlText(column, type, operand))
  const placeholder = filter.parameters.add(texts, `${type.cast}[]`)
  const list = isInsensitive
    ? `array(select lower(item) from unnest(${placeholder}) item)`
    : placeholder
  return compareColumn(subject, type, `= any(${list})`)
}

/** An empty list counts as null. */
function isNull({ column }: Subject): Condition {
  return testColumn(column, 'is null', (value) =>
    column.field.multiple ? `coalesce(cardinality(${value}), 0) = 0` : `${value} is null`,
  )
}

function equalsList({ filter, column }: Subject, operand: unknown): Condition {
  const text = toSqlText(column.field, column.type, parseValue(column.field, operand))
  const placeholder = filter.parameters.add(text, castOf(column))
  return testColumn(column, `= ${placeholder}`, (value) => `${value} = ${placeholder}`)
}

function equals(subject: Subject, operand: unknown): Condition {
  if (operand === null) return isNull(subject)
  if (subject.column.field.multiple) return equalsList(subject, operand)
  return compareWithValue(subject, '=', operand)
}

function isIn(subject: Subject, operand: unknown): Condition {
  if (!Array.isArray(operand)) {
    throw new InvalidValue(`needs a list for "in" and "notIn", not ${show(operand)}`)
  }
  assertSingleValue(subject)
  subject.filter.countListItems(operand.length)
  const values = operand.filter((item) => item !== null)
  const isAmongValues = equalsAny(subject, values)
  return operand.includes(null) ? any([isAmongValues, isNull(subject)]) : isAmongValues
}

function compareOrder(subject: Subject, symbol: string, operand: unknown): Condition {
  assertKind(subject, ['text', 'number', 'temporal'], 'has no order')
  return compareWithValue(subject, symbol, operand)
}

function between(subject: Subject, operand: unknown): Condition {
  if (!Array.isArray(operand) || operand.length !== 2) {
    throw new InvalidValue(`needs [from, to] for "between", not ${show(operand)}`)
  }
  const [from, to] = operand
  return all([compareOrder(subject, '>=', from), compareOrder(subject, '<=', to)])
}

/** @param toPattern puts the wildcards around the escaped text */
function like(subject: Subject, operand: unknown, toPattern: (text: string) => string): Condition {
  assertKind(subject, ['text'], 'holds no text')
  const { filter, column, isInsensitive } = subject
  const text = operandToSqlText(column, TEXT_OPERAND, operand)
  const pattern = filter.parameters.add(toPattern(escapeLike(text)), 'text')
  const comparison = `${isInsensitive ? 'ilike' : 'like'} ${pattern}`
  return testColumn(column, comparison, (value) => `${value}::text ${comparison}`)
}

function search(subject: Subject, operand: unknown): Condition {
  assertKind(subject, ['text', 'number'], 'cannot be searched')
  const { filter, column } = subject
  const text = operandToSqlText(column, TEXT_OPERAND, operand)
  return searchCondition([column], new SearchText(filter.session, text, filter.parameters))
}

function listHas(subject: Subject, operand: unknown): Condition {
  const { column, isInsensitive } = subject
  const type = operandTypeOf(column, isInsensitive)
  const item = bindOperand(subject, type, operand)
  return testColumn(column, `has ${item} ${isInsensitive}`, (list) =>
    isInsensitive
      ? `exists (select from unnest(${list}) item where lower(item::text) = lower(${item}))`
      : `${list}::${type.cast}[] @> array[${item}]`,
  )
}

function has(subject: Subject, operand: unknown): Condition {
  const { column } = subject
  if (column.field.multiple) return listHas(subject, operand)

  const { containment } = fieldTypeOf(column.field)
  if (!containment) throw new InvalidValue('holds no list, range or JSON, which "has" needs')
  const spec = containment.item
  const item = bindOperand(subject, { spec, cast: fieldTypeOf(spec).column(spec) }, operand)
  return testColumn(column, `has ${item}`, (value) => containment.toSql(value, item))
}

const OPERATORS: Readonly<Record<OperatorName, Operator>> = {
  equals,
  not: (subject, operand) => not(parseTest({ ...subject, depth: subject.depth + 1 }, operand)),
  in: isIn,
  notIn: (subject, operand) => not(isIn(subject, operand)),
  lt: (subject, operand) => compareOrder(subject, '<', operand),
  lte: (subject, operand) => compareOrder(subject, '<=', operand),
  gt: (subject, operand) => compareOrder(subject, '>', operand),
  gte: (subject, operand) => compareOrder(subject, '>=', operand),
  between,
  contains: (subject, operand) => like(subject, operand, (text) => `%${text}%`),
  startsWith: (subject, operand) => like(subject, operand, (text) => `${text}%`),
  endsWith: (subject, operand) => like(subject, operand, (text) => `%${text}`),
  search,
  has,
}

function applyOperator(subject: Subject, name: string, operand: unknown): Condition {
  const operator = own(OPERATORS, name)
  if (!operator) {
    const fieldname = show(subject.column.field.fieldname)
    const choices = offerChoices(name, Object.keys(OPERATORS))
    throwInvalidRead(`There is no filter operator ${show(name)} for ${fieldname}.${choices}`)
  }
  return operator(subject, operand)
}

/** Without a `mode`, a test inside `not` keeps the mode of the test around it. */
function withMode(subject: Subject, mode: unknown): Subject {
  if (mode === undefined) return subject
  if (mode !== 'insensitive' && mode !== 'default') {
    throw new InvalidValue(`takes the mode "insensitive" or "default", not ${show(mode)}`)
  }
  const isText = valueTypeOf(subject.column.field).kind === 'text'
  return { ...subject, isInsensitive: mode === 'insensitive' && isText }
}

function parseTest(subject: Subject, input: unknown): Condition {
  const { field } = subject.column
  subject.filter.countTerm(subject.depth)
  // An array is short for "in", unless the field's own value can be an array.
  const mayHoldArray = field.multiple || holdsAnyJson(field)
  if (Array.isArray(input) && !mayHoldArray) return isIn(subject, input)
  if (!isObject(input)) return equals(subject, input)

  const { mode, ...operands } = input
  const subjectInMode = withMode(subject, mode)
  const conditions = Object.entries(operands)
    .filter(([, operand]) => operand !== undefined)
    .map(([name, operand]) => applyOperator(subjectInMode, name, operand))
  return all(conditions)
}

/** Reads what a filter says about one column: a value, a list of values, or operators. */
export function parseOperators(
  filter: FilterContext,
  column: Column,
  input: unknown,
  depth: number,
): Condition {
  try {
    return parseTest({ filter, column, depth, isInsensitive: false }, input)
  } catch (error) {
    if (!(error instanceof InvalidValue)) throw error
    throwInvalidRead(`In the filter, ${show(column.field.fieldname)} ${error.message}.`)
  }
}

import { InvalidValue, type ValueSpec } from '../../schema/field-types/field-type.ts'
import {
  FIELD_TYPES,
  fieldTypeOf,
  valueSpecOf,
  valueTypeOf,
} from '../../schema/field-types/index.ts'
import { holdsAnyJson, isBoolean, isShortText } from '../../schema/field-types/traits.ts'
import { parseItem, parseValue } from '../../schema/field-types/values.ts'
import type { OperatorName } from '../../schema/filter-words.ts'
import { isObject, own } from '../../schema/json.ts'
import { offerChoices, show } from '../../schema/wording.ts'
import { specOfColumnType } from '../database/column-types.ts'
import { escapeLike } from '../database/search-text.ts'
import type { Column } from '../database/tables.ts'
import { castOf, itemToSqlText, toSqlText } from '../database/values.ts'
import type { Limits } from '../limits.ts'
import { all, any, not, test } from './condition.ts'
import { throwInvalidRead } from './errors.ts'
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

/** One column under test. */
interface Subject {
  parser: FilterContext
  column: Column
  isInsensitive: boolean
  depth: number
}

type Operator = (subject: Subject, operand: unknown) => Condition

const TEXT: ValueSpec = { fieldtype: 'Text' }

/** A filter may name a value that could not be saved, such as 1.005 against a scale of 2, or a choice that is gone. */
function operandSpecOf({ column, isInsensitive }: Subject): ValueSpec & { cast: string } {
  const spec = valueSpecOf(column.field)
  const natural = specOfColumnType(column)
  if (FIELD_TYPES[spec.fieldtype].kind === 'text') {
    const comparesAsText =
      isInsensitive ||
      (!isShortText(natural) && fieldTypeOf(natural).numberKind !== 'integer') ||
      column.isArray !== Boolean(column.field.multiple)
    return comparesAsText ? { ...TEXT, cast: 'text' } : { ...natural, cast: column.type }
  }
  if (isBoolean(spec)) return { ...spec, cast: column.type }
  if (fieldTypeOf(natural).numberKind === 'integer')
    return {
      fieldtype: 'Int',
      options: { big: true },
      cast: column.isArray ? column.type : 'bigint',
    }
  return column.type === 'numeric'
    ? { fieldtype: 'Decimal', cast: 'numeric' }
    : { ...natural, cast: column.type === 'json' ? 'jsonb' : column.type }
}

function operandText({ column }: Subject, spec: ValueSpec, operand: unknown): string {
  if (operand === null)
    throw new InvalidValue('cannot be compared with null by this operator; use "equals" or "not"')
  const { expandOperand } = fieldTypeOf(spec)
  return itemToSqlText(
    spec,
    column.type,
    parseItem(spec, expandOperand ? expandOperand(operand, spec) : operand),
  )
}

/** Compares the column, in the form that `spec` gives operands, with one operand or a list of them. */
function compare(subject: Subject, symbol: string, operand: unknown, isList = false): Condition {
  const { column, parser, isInsensitive } = subject
  const spec = operandSpecOf(subject)
  const placeholder = isList
    ? parser.parameters.add(
        (operand as unknown[]).map((item) => operandText(subject, spec, item)),
        `${spec.cast}[]`,
      )
    : parser.parameters.add(operandText(subject, spec, operand), spec.cast)
  const lowered = isList
    ? `array(select lower(item) from unnest(${placeholder}) item)`
    : `lower(${placeholder})`
  const right = isInsensitive ? lowered : placeholder
  const shape = `${symbol} ${isList ? `any(${right})` : right}`
  return test([column], shape, ([value]) => {
    const left =
      ['text', 'jsonb'].includes(spec.cast) && spec.cast !== castOf(column)
        ? `${value}::${spec.cast}`
        : value
    return `${isInsensitive ? `lower(${left})` : left} ${shape}`
  })
}

function requireKind({ column: { field } }: Subject, kinds: string[], what: string): void {
  if (field.multiple) throw new InvalidValue('holds a list; use "has"')
  if (!kinds.includes(valueTypeOf(field).kind))
    throw new InvalidValue(`is a ${field.fieldtype} field, which ${what}`)
}

const equals: Operator = (subject, operand) => {
  const { column, parser } = subject
  if (operand === null)
    return test([column], 'is null', ([value]) =>
      column.field.multiple ? `coalesce(cardinality(${value}), 0) = 0` : `${value} is null`,
    )
  if (!column.field.multiple) return compare(subject, '=', operand)
  const placeholder = parser.parameters.add(
    toSqlText(column.field, column.type, parseValue(column.field, operand)),
    castOf(column),
  )
  return test([column], `= ${placeholder}`, ([value]) => `${value} = ${placeholder}`)
}

const isIn: Operator = (subject, operand) => {
  if (!Array.isArray(operand))
    throw new InvalidValue(`needs a list for "in" and "notIn", not ${show(operand)}`)
  if (subject.column.field.multiple) throw new InvalidValue('holds a list; use "has"')
  subject.parser.countListItems(operand.length)
  const among = compare(
    subject,
    '=',
    operand.filter((item) => item !== null),
    true,
  )
  return operand.includes(null) ? any([among, equals(subject, null)]) : among
}

const ordered =
  (symbol: string): Operator =>
  (subject, operand) => {
    requireKind(subject, ['text', 'number', 'temporal'], 'has no order')
    return compare(subject, symbol, operand)
  }

const like =
  (before: string, after: string): Operator =>
  (subject, operand) => {
    requireKind(subject, ['text'], 'holds no text')
    const pattern = subject.parser.parameters.add(
      before + escapeLike(operandText(subject, TEXT, operand)) + after,
      'text',
    )
    const shape = `${subject.isInsensitive ? 'ilike' : 'like'} ${pattern}`
    return test([subject.column], shape, ([value]) => `${value}::text ${shape}`)
  }

const search: Operator = (subject, operand) => {
  const {
    column,
    parser: { session, parameters },
  } = subject
  requireKind(subject, ['text', 'number'], 'cannot be searched')
  return searchCondition(
    [column],
    new SearchText(session, operandText(subject, TEXT, operand), parameters),
  )
}

const has: Operator = (subject, operand) => {
  const { column, parser, isInsensitive } = subject
  const { multiple } = column.field
  const containment = multiple ? undefined : fieldTypeOf(column.field).containment
  if (!multiple && !containment)
    throw new InvalidValue('holds no list, range or JSON, which "has" needs')
  const spec = containment
    ? { ...containment.item, cast: fieldTypeOf(containment.item).column(containment.item) }
    : operandSpecOf(subject)
  const item = parser.parameters.add(operandText(subject, spec, operand), spec.cast)
  return test([column], `has ${item} ${isInsensitive}`, ([value]) => {
    if (containment) return containment.toSql(value!, item)
    return isInsensitive
      ? `exists (select from unnest(${value}) item where lower(item::text) = lower(${item}))`
      : `${value}::${spec.cast}[] @> array[${item}]`
  })
}

const OPERATORS: Readonly<Record<OperatorName, Operator>> = {
  equals,
  not: (subject, operand) => not(parseTest({ ...subject, depth: subject.depth + 1 }, operand)),
  in: isIn,
  notIn: (subject, operand) => not(isIn(subject, operand)),
  lt: ordered('<'),
  lte: ordered('<='),
  gt: ordered('>'),
  gte: ordered('>='),
  between(subject, operand) {
    if (!Array.isArray(operand) || operand.length !== 2)
      throw new InvalidValue(`needs [from, to] for "between", not ${show(operand)}`)
    return all([ordered('>=')(subject, operand[0]), ordered('<=')(subject, operand[1])])
  },
  contains: like('%', '%'),
  startsWith: like('', '%'),
  endsWith: like('%', ''),
  search,
  has,
}

function parseTest(outer: Subject, written: unknown): Condition {
  const { field } = outer.column
  outer.parser.countTerm(outer.depth)
  if (Array.isArray(written) && !field.multiple && !holdsAnyJson(field)) return isIn(outer, written)
  if (!isObject(written)) return equals(outer, written)

  const { mode, ...operators } = written
  if (mode !== undefined && mode !== 'insensitive' && mode !== 'default')
    throw new InvalidValue(`takes the mode "insensitive" or "default", not ${show(mode)}`)
  const subject =
    mode === undefined
      ? outer
      : { ...outer, isInsensitive: mode === 'insensitive' && valueTypeOf(field).kind === 'text' }
  return all(
    Object.entries(operators)
      .filter(([, operand]) => operand !== undefined)
      .map(([name, operand]) => {
        const operator =
          own(OPERATORS, name) ??
          throwInvalidRead(
            `There is no filter operator ${show(name)} for ${show(field.fieldname)}.${offerChoices(name, Object.keys(OPERATORS))}`,
          )
        return operator(subject, operand)
      }),
  )
}

/** Reads what a filter says about one column: a value, a list of values, or an object of operators. */
export function parseOperators(
  parser: FilterContext,
  column: Column,
  written: unknown,
  depth: number,
): Condition {
  try {
    return parseTest({ parser, column, depth, isInsensitive: false }, written)
  } catch (error) {
    if (error instanceof InvalidValue)
      throwInvalidRead(`In the filter, ${show(column.field.fieldname)} ${error.message}.`)
    throw error
  }
}

import { required } from '../../schema/assert.ts'
import { fieldTypeOf, valueSpecOf, valueTypeOf } from '../../schema/field-types/index.ts'
import { hasDate } from '../../schema/field-types/traits.ts'
import { parseJson, type JsonObject } from '../../schema/json.ts'
import type { Field } from '../../schema/model/types.ts'
import { offerChoices, show } from '../../schema/wording.ts'
import type { Session } from '../access/session.ts'
import { countRequestedRows, runRead } from '../access/statement.ts'
import { throwInvalidRead } from '../conditions/errors.ts'
import { isColumnPath, Joins, resolveColumnPath } from '../conditions/paths.ts'
import type { Condition, SqlWriter } from '../conditions/sql-writer.ts'
import { jsonObjectSql } from '../database/row-sql.ts'
import type { Database } from '../database/sql.ts'
import type { Column, Table } from '../database/tables.ts'
import { wireSql } from '../database/values.ts'
import { enforceLimit } from '../limits.ts'
import type { AggregateArguments } from '../registry/api.ts'
import { parseRowSet } from './list-query.ts'

/** A value that is computed for each group. */
interface Output {
  /** The SQL that computes it. */
  value: string
  /** SQL whose JSON is its wire form, given SQL that reads the computed value. */
  toWire: (computed: string) => string
}

/** The table that is being aggregated, and the joins that the statement has needed so far. */
interface Source {
  session: Session
  table: Table
  joins: Joins
}

/** A column, and the SQL that reads it. */
interface SelectedColumn {
  column: Column
  value: string
}

interface AggregateQuery {
  groups: string[]
  metrics: string[]
  condition: Condition
}

const PERIODS = ['day', 'week', 'month', 'quarter', 'year']
const METRICS = ['count', 'sum', 'avg', 'min', 'max']

const asIs = (computed: string): string => computed

/** Finds the column at the end of a path, and joins the tables on the way. */
function selectColumn({ session, table, joins }: Source, name: string): SelectedColumn {
  const path = resolveColumnPath(session, table, name)
  return { column: path.column, value: joins.valueOf(path) }
}

/** A group such as `status`. */
function valueGroup(source: Source, group: string): Output {
  const { column, value } = selectColumn(source, group)
  const { field } = column
  if (fieldTypeOf(field).refusesGrouping) {
    throwInvalidRead(`Rows cannot be grouped by ${show(group)}, a ${field.fieldtype} field.`)
  }
  return { value, toWire: (computed) => wireSql(field, column, computed) }
}

/** A group such as `orderDate:month`. Its value is the first day of the period, in UTC. */
function periodGroup(source: Source, group: string): Output {
  const colon = group.lastIndexOf(':')
  const { column, value } = selectColumn(source, group.slice(0, colon))
  const period = group.slice(colon + 1)
  if (!PERIODS.includes(period)) {
    throwInvalidRead(`There is no period ${show(period)}.${offerChoices(period, PERIODS)}`)
  }
  if (!hasDate(column.field) || column.field.multiple) {
    throwInvalidRead(`${show(group)} needs a Date or Datetime field.`)
  }
  const isInstant = column.type === 'timestamp with time zone'
  const timestamp = isInstant ? `${value} at time zone 'UTC'` : `${value}::timestamp`
  return { value: `date_trunc('${period}', ${timestamp})::date`, toWire: asIs }
}

function groupOutput(source: Source, group: string): Output {
  // The name of a field may itself hold a colon.
  const namesPeriod = !isColumnPath(source.table, group) && group.includes(':')
  return namesPeriod ? periodGroup(source, group) : valueGroup(source, group)
}

const isExtreme = (operation: string): boolean => operation === 'min' || operation === 'max'

function canCompute(operation: string, field: Field): boolean {
  if (field.multiple) return false
  const { kind } = valueTypeOf(field)
  if (kind === 'number' || fieldTypeOf(field).isSummable) return true
  return isExtreme(operation) && (kind === 'temporal' || kind === 'text')
}

/**
 * Casts to `numeric` where the column's own type would lose digits: a sum of `real` values would
 * be held in 24 bits, and a sum of decimals that are stored as floats would not be exact.
 */
function toSummableSql({ column, value }: SelectedColumn): string {
  const isFloatField = fieldTypeOf(column.field).numberKind === 'float'
  const losesDigits =
    column.type === 'real' || (column.type === 'double precision' && !isFloatField)
  if (losesDigits) return `${value}::text::numeric`
  return column.type === 'money' ? `${value}::numeric` : value
}

/** The sum or the average of numbers. It is a string if the field's own values are. */
function arithmeticOutput(operation: string, selected: SelectedColumn): Output {
  const { field } = selected.column
  const isString = valueTypeOf(field).typescript(valueSpecOf(field)) === 'string'
  return {
    value: `${operation}(${toSummableSql(selected)})`,
    toWire(computed) {
      if (operation === 'avg') {
        return isString ? `trim_scale(${computed})::text` : `${computed}::float8`
      }
      return isString ? `${computed}::text` : computed
    },
  }
}

/** A metric such as `count` or `sum:total`. */
function metricOutput(source: Source, metric: string): Output {
  const [operation = '', ...pathParts] = metric.split(':')
  if (!METRICS.includes(operation)) {
    throwInvalidRead(`There is no metric ${show(operation)}.${offerChoices(operation, METRICS)}`)
  }
  if (pathParts.length === 0) {
    if (operation === 'count') return { value: 'count(*)', toWire: asIs }
    throwInvalidRead(`${show(operation)} needs a field, as in "${operation}:total".`)
  }

  const selected = selectColumn(source, pathParts.join(':'))
  const { column, value } = selected
  const { field } = column
  if (operation === 'count') return { value: `count(${value})`, toWire: asIs }
  if (!canCompute(operation, field)) {
    const what = field.multiple ? 'list' : `${field.fieldtype} field`
    throwInvalidRead(
      `${show(metric)} cannot be computed, because ${show(field.fieldname)} is a ${what}.`,
    )
  }

  const { kind } = valueTypeOf(field)
  if (kind === 'text') return { value: `${operation}(${value}::text)`, toWire: asIs }
  if (kind === 'number' && !isExtreme(operation)) return arithmeticOutput(operation, selected)
  return { value: `${operation}(${value})`, toWire: (computed) => wireSql(field, column, computed) }
}

/** The groups are the first columns of the select list. */
function groupingSql(groups: readonly string[], maxRows: number): string {
  if (groups.length === 0) return ''
  const positions = groups.map((_group, index) => index + 1).join(', ')
  // One row more than the limit shows that the limit was passed.
  return ` group by ${positions} order by ${positions} limit ${maxRows + 1}`
}

function aggregateSql(
  sql: SqlWriter,
  session: Session,
  table: Table,
  { groups, metrics, condition }: AggregateQuery,
): string {
  const alias = sql.alias()
  const joins = new Joins(sql, alias)
  const source = { session, table, joins }
  const outputs = [
    ...groups.map((name) => ({ name, ...groupOutput(source, name) })),
    ...metrics.map((name) => ({ name, ...metricOutput(source, name) })),
  ]

  const selectList = outputs.map(({ value }, index) => `${value} as v${index}`).join(', ')
  const from = `${table.sql} ${alias}${joins.clause}`
  const where = sql.where(table, alias, [condition.toSql(sql, alias)])
  const grouping = groupingSql(groups, session.limits.totalRows)
  const grouped = `select ${selectList} from ${from} where ${where}${grouping}`

  const row = jsonObjectSql(
    outputs.map(({ name, toWire }, index) => [name, toWire(`grouped.v${index}`)]),
  )
  return `select json_agg(${row})::text from (${grouped}) grouped`
}

/** One row for each group, in the groups' order. Its keys are those of `groupBy` and `metrics`. */
export async function aggregate(
  db: Database,
  session: Session,
  table: Table,
  args: AggregateArguments,
): Promise<JsonObject[]> {
  const groups = [...new Set(args.groupBy ?? [])]
  const metrics = [...new Set(args.metrics)]
  const termCount = groups.length + metrics.length
  enforceLimit(session.limits, 'terms', termCount, 'The number of groups and metrics')
  if (termCount === 0) throwInvalidRead('Name at least one metric, such as "count".')
  const { condition, values } = parseRowSet(session, table, args)

  const cacheKey = `aggregate ${table.slug} ${JSON.stringify([groups, metrics])} ${condition.cacheKey}`
  const [result] = await runRead<[string | null]>(db, session, cacheKey, values, (sql) =>
    aggregateSql(sql, session, table, { groups, metrics, condition }),
  )
  const [json] = required(result, 'An aggregate without GROUP BY gives one row')
  const rows = parseJson(json ?? '[]') as JsonObject[]
  countRequestedRows(session, rows.length)
  return rows
}

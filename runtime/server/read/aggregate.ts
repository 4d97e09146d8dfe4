import { fieldTypeOf, valueTypeOf } from '../../schema/field-types/index.ts'
import { hasDate } from '../../schema/field-types/traits.ts'
import { parseJson, type JsonObject } from '../../schema/json.ts'
import { offerChoices, show } from '../../schema/wording.ts'
import type { Session } from '../access/session.ts'
import { countRequestedRows, runRead } from '../access/statement.ts'
import { throwInvalidRead } from '../conditions/errors.ts'
import { isColumnPath, Joins, resolveColumnPath } from '../conditions/paths.ts'
import { jsonObjectSql } from '../database/row-sql.ts'
import type { Database } from '../database/sql.ts'
import type { Table } from '../database/tables.ts'
import { wireSql } from '../database/values.ts'
import { enforceLimit } from '../limits.ts'
import type { AggregateArguments } from '../registry/api.ts'
import { parseRowSet } from './list.ts'

/** A value that is computed for each group, and how it is then put on the wire. */
interface Output {
  value: string
  toWire: (computed: string) => string
}

const PERIODS = ['day', 'week', 'month', 'quarter', 'year']
const METRICS = ['count', 'sum', 'avg', 'min', 'max']

function groupOutput(session: Session, table: Table, joins: Joins, written: string): Output {
  const colon = isColumnPath(table, written) ? -1 : written.lastIndexOf(':')
  const path = resolveColumnPath(session, table, colon < 0 ? written : written.slice(0, colon))
  const { column } = path
  const value = joins.valueOf(path)
  if (colon < 0) {
    if (fieldTypeOf(column.field).refusesGrouping)
      throwInvalidRead(
        `Rows cannot be grouped by ${show(written)}, a ${column.field.fieldtype} field.`,
      )
    return { value, toWire: (computed) => wireSql(column.field, column, computed) }
  }
  const period = written.slice(colon + 1)
  if (!PERIODS.includes(period))
    throwInvalidRead(`There is no period ${show(period)}.${offerChoices(period, PERIODS)}`)
  if (!hasDate(column.field) || column.field.multiple)
    throwInvalidRead(`${show(written)} needs a Date or Datetime field.`)
  const local =
    column.type === 'timestamp with time zone'
      ? `${value} at time zone 'UTC'`
      : `${value}::timestamp`
  return { value: `date_trunc('${period}', ${local})::date`, toWire: (computed) => computed }
}

function metricOutput(session: Session, table: Table, joins: Joins, written: string): Output {
  const [name = '', ...rest] = written.split(':')
  if (!METRICS.includes(name))
    throwInvalidRead(`There is no metric ${show(name)}.${offerChoices(name, METRICS)}`)
  if (rest.length === 0)
    return name === 'count'
      ? { value: 'count(*)', toWire: (computed) => computed }
      : throwInvalidRead(`${show(name)} needs a field, as in "${name}:total".`)

  const path = resolveColumnPath(session, table, rest.join(':'))
  const { column } = path
  const { field } = column
  const value = joins.valueOf(path)
  if (name === 'count') return { value: `count(${value})`, toWire: (computed) => computed }
  const { kind, typescript } = valueTypeOf(field)
  const isExtreme = name === 'min' || name === 'max'
  if (
    field.multiple ||
    !(
      kind === 'number' ||
      fieldTypeOf(field).isSummable ||
      (isExtreme && (kind === 'temporal' || kind === 'text'))
    )
  ) {
    throwInvalidRead(
      `${show(written)} cannot be computed, because ${show(field.fieldname)} is a ${field.multiple ? 'list' : `${field.fieldtype} field`}.`,
    )
  }
  if (kind === 'text') return { value: `${name}(${value}::text)`, toWire: (computed) => computed }
  if (isExtreme || kind === 'temporal')
    return { value: `${name}(${value})`, toWire: (computed) => wireSql(field, column, computed) }

  // Through numeric, so that a sum of `real` values is not held in 24 bits, and one of decimals stays exact.
  const exact =
    column.type === 'real' ||
    (column.type === 'double precision' && fieldTypeOf(field).numberKind !== 'float')
      ? `${value}::text::numeric`
      : column.type === 'money'
        ? `${value}::numeric`
        : value
  const isString = typescript(field.key ?? field) === 'string'
  return {
    value: `${name}(${exact})`,
    toWire: (computed) =>
      isString
        ? `${name === 'avg' ? `trim_scale(${computed})` : computed}::text`
        : name === 'avg'
          ? `${computed}::float8`
          : computed,
  }
}

/** One row for each group, keyed by the strings of `groupBy` and `metrics`, in the order of the groups. */
export async function aggregate(
  db: Database,
  session: Session,
  table: Table,
  args: AggregateArguments,
): Promise<JsonObject[]> {
  const { limits } = session
  const [groups, metrics] = [[...new Set(args.groupBy ?? [])], [...new Set(args.metrics)]]
  enforceLimit(limits, 'terms', groups.length + metrics.length, 'The number of groups and metrics')
  if (groups.length + metrics.length === 0)
    throwInvalidRead('Name at least one metric, such as "count".')
  const { condition, values } = parseRowSet(session, table, args)

  const [row] = await runRead<[string | null]>(
    db,
    session,
    `aggregate ${table.slug} ${JSON.stringify([groups, metrics])} ${condition.shape}`,
    values,
    (sql) => {
      const alias = sql.alias()
      const joins = new Joins(sql, alias)
      const outputs = [
        ...groups.map((group) => groupOutput(session, table, joins, group)),
        ...metrics.map((metric) => metricOutput(session, table, joins, metric)),
      ]
      const places = groups.map((_, index) => index + 1).join(', ')
      const row = jsonObjectSql(
        [...groups, ...metrics].map((name, index) => [
          name,
          outputs[index]!.toWire(`grouped.v${index}`),
        ]),
      )
      return (
        `select json_agg(${row})::text from (select ${outputs.map((output, index) => `${output.value} as v${index}`).join(', ')} ` +
        `from ${table.sql} ${alias}${joins.clause} where ${sql.where(table, alias, [condition.toSql(sql, alias)])}` +
        `${places && ` group by ${places} order by ${places} limit ${limits.totalRows + 1}`}) grouped`
      )
    },
  )
  const rows = parseJson(row![0] ?? '[]') as JsonObject[]
  countRequestedRows(session, rows.length)
  return rows
}

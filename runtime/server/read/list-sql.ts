/**
 * The SQL of a list. Its parameters are those of its condition, then the cursor's values that are
 * not null, then the offset if there is one.
 */
import { Joins } from '../conditions/paths.ts'
import type { SqlWriter } from '../conditions/sql-writer.ts'
import { specOfColumnType } from '../database/column-types.ts'
import { recordIdSql } from '../database/row-sql.ts'
import { castOf, wireTextSql } from '../database/values.ts'
import { keysetBranches, type Bound } from './keyset.ts'
import type { ListQuery } from './list-query.ts'
import { recordSql } from './record-json.ts'

// These names have a dot, which no field has, so that they cannot clash with a column.
const ROW_NUMBER = '"stonecrop.place"'
const sortColumn = (index: number): string => `"stonecrop.${index}"`

/** What `pageSql` selects. `records` is a JSON array, and null for an empty page. */
export type PageRow = [records: string | null, hasMore: boolean, lastSortValues: string | null]

function boundsOf(query: ListQuery, alias: string, joins: Joins): Bound[] {
  let position = query.values.length
  return query.ordering.keys.map((key, index) => {
    const value = key.path ? joins.valueOf(key.path) : recordIdSql(query.table, alias)
    if (typeof query.after?.[index] !== 'string') return { ...key, value }
    position += 1
    const cast = key.path ? castOf(key.path.column) : 'text'
    return { ...key, value, placeholder: `$${position}::${cast}` }
  })
}

function offsetPlaceholderOf(query: ListQuery, bounds: readonly Bound[]): string | undefined {
  if (query.offset === 0) return undefined
  const cursorValueCount = bounds.filter((bound) => bound.placeholder).length
  return `$${query.values.length + cursorValueCount + 1}::bigint`
}

function orderBySql(bounds: readonly Bound[]): string {
  const terms = bounds.map(({ descending }, index) =>
    descending ? `${sortColumn(index)} desc` : sortColumn(index),
  )
  return `order by ${terms.join(', ')}`
}

/**
 * The rows of the page and one more, with their sort values. The limit is written into the SQL,
 * since Postgres plans better when it knows it.
 */
export function rowsSql(sql: SqlWriter, query: ListQuery): string {
  const { table, condition, limit, after } = query
  const alias = sql.alias()
  const joins = new Joins(sql, alias)
  const bounds = boundsOf(query, alias, joins)
  const offset = offsetPlaceholderOf(query, bounds)
  const sortValues = bounds.map((bound, index) => `${bound.value} as ${sortColumn(index)}`)
  const orderBy = orderBySql(bounds)

  function selectRange(range: string | undefined): string {
    const where = sql.where(table, alias, [condition.toSql(sql, alias), range])
    return `select ${alias}.*, ${sortValues.join(', ')}
      from ${table.sql} ${alias}${joins.clause}
      where ${where}
      ${orderBy}`
  }

  function selectUnion(ranges: readonly (string | undefined)[]): string {
    // Any one branch may have to supply the rows that are skipped, and the whole page too.
    const branchLimit = offset ? `${limit + 1} + ${offset}` : `${limit + 1}`
    const branches = ranges.map((range) => `(${selectRange(range)} limit ${branchLimit})`)
    return `${branches.join(' union all ')} ${orderBy}`
  }

  const ranges = after ? keysetBranches(bounds) : [undefined]
  const rows = ranges.length === 1 ? selectRange(ranges[0]) : selectUnion(ranges)
  if (limit === Infinity) return rows
  const limited = `${rows} limit ${limit + 1}`
  return offset ? `${limited} offset ${offset}` : limited
}

/** JSON and titles are built above the limit and offset, and so only for the rows returned. */
export function pageSql(sql: SqlWriter, query: ListQuery): string {
  const { selection, ordering, limit } = query
  const alias = sql.alias()
  const sortTexts = ordering.keys.map(({ path }, index) => {
    if (!path) return sortColumn(index)
    return wireTextSql(specOfColumnType(path.column), path.column, sortColumn(index))
  })
  const sortValues = `to_json(array[${sortTexts.join(', ')}])::text`
  const record = recordSql(sql, selection, alias)
  const numberedRows = `select page.*, row_number() over () as ${ROW_NUMBER}
    from (${rowsSql(sql, query)}) page`
  return `select
      (json_agg(${record.value}) filter (where ${ROW_NUMBER} <= ${limit}))::text,
      count(*) > ${limit},
      min(${sortValues}) filter (where ${ROW_NUMBER} = ${limit})
    from (${numberedRows}) ${alias}${record.joins}`
}

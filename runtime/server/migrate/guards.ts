import { InvalidValue } from '../../schema/field-types/field-type.ts'
import { show } from '../../schema/wording.ts'
import type { LiveTable } from '../database/catalogue.ts'
import { queryInBatches, queryRows, quoteName, quoteTable } from '../database/sql.ts'
import { planConversion, type Conversion } from './conversion.ts'
import { defaultSqlOf, IDENTITY } from './defaults.ts'
import type { TargetSchema } from './target-schema.ts'
import type { ColumnPair, Guard, TablePair } from './plan-types.ts'

const MOST_ROWS_NAMED = 10

/** The column of a preview that names its row. No field can have a column of this name, since `_id` is reserved. */
const ROW = '"_id"'

function rowNameSql(live: LiveTable): string {
  const key = live.objects
    .find((object) => object.kind === 'primary')
    ?.columns.map((name) => `t.${quoteName(name)}`)
  return key ? `concat_ws(', ', ${key.join(', ')})` : 't.ctid::text'
}

function listRows(lines: string[], count: number): string {
  return [...lines, ...(count > lines.length ? [`and ${count - lines.length} more`] : [])]
    .map((line) => `\n  ${line}`)
    .join('')
}

/** Whether the plan fills the column by a rule, whose results cannot be known before it runs. */
export function isBackfilled({ field, recorded }: ColumnPair): boolean {
  const source = field.formula ?? field.series ?? field.fetchFrom
  return source !== undefined && source !== recorded?.source
}

function previewValue(column: ColumnPair, targetSchema: TargetSchema): string {
  const type = targetSchema.typeOf(column.field)
  const written = defaultSqlOf(column.field, type)
  const fallback = written === IDENTITY ? 'row_number() over ()' : written
  if (!column.live) return fallback ?? `null::${type.sql}`
  const stored = `t.${quoteName(column.live.name)}`
  const value = targetSchema.isRetyped(column)
    ? planConversion(column.live, type).using(stored)
    : stored
  return fallback && column.field.required && !column.live.notNull
    ? `coalesce(${value}, ${fallback})`
    : value
}

/** The rows of a table as they will be, under their future column names, read from the table as it is now. */
export function previewSql(
  table: TablePair,
  columns: readonly ColumnPair[],
  targetSchema: TargetSchema,
): string {
  const values = columns.map(
    (column) => `${previewValue(column, targetSchema)} as ${quoteName(column.name)}`,
  )
  return `(select ${[`${rowNameSql(table.live!)} as ${ROW}`, ...values].join(', ')} from ${quoteTable(table.live!)} t)`
}

export interface RowRule {
  columns: readonly ColumnPair[]
  /** SQL that is true of a row `p` that breaks the rule. It may use window functions. */
  isBroken: string
  /** What cannot be done, as the start of a sentence. */
  problem: string
  remedy: string
}

/** Refuses the migration, naming the rows, if any would break a rule that it adds. */
export function guardRows(
  table: TablePair,
  { columns, isBroken, problem, remedy }: RowRule,
  targetSchema: TargetSchema,
): Guard[] {
  if (!table.live || columns.some(isBackfilled)) return []
  const values = columns.map((column) => `p.${quoteName(column.name)}::text`).join(', ') || 'null'
  const sql = `
    select row_name, row_values, count(*) over ()::int as total
    from (select p.${ROW} as row_name, array[${values}] as row_values, ${isBroken} as is_broken from ${previewSql(table, columns, targetSchema)} p) judged
    where is_broken order by row_values, row_name limit ${MOST_ROWS_NAMED}`
  return [
    {
      async check(db) {
        const rows = await queryRows<{
          row_name: string
          row_values: (string | null)[]
          total: number
        }>(db, sql)
        const lines = rows.map(
          (row) =>
            `row ${row.row_name}${row.row_values.every((value) => value === null) ? '' : `: ${row.row_values.map(show).join(', ')}`}`,
        )
        return (
          rows[0] && `${table.doctype.file}: ${problem} ${remedy}${listRows(lines, rows[0].total)}`
        )
      },
    },
  ]
}

/** Refuses the migration, naming the rows, if any value would not survive its conversion. */
export function guardConversion(
  table: TablePair,
  column: ColumnPair,
  { probe, check }: Conversion,
  toType: string,
): Guard[] {
  if (!check) return []
  const stored = `t.${quoteName(column.live!.name)}`
  const sql = `select ${rowNameSql(table.live!)} as name, ${probe(stored)} as value from ${quoteTable(table.live!)} t where ${stored} is not null`
  return [
    {
      isConversion: true,
      async check(db) {
        const lines: string[] = []
        let count = 0
        for await (const rows of queryInBatches<{ name: string; value: string | null }>(db, sql)) {
          for (const { name, value } of rows) {
            try {
              if (value !== null) check(value)
            } catch (error) {
              if (!(error instanceof InvalidValue)) throw error
              if (count++ < MOST_ROWS_NAMED) lines.push(`row ${name}: ${error.message}`)
            }
          }
        }
        if (count === 0) return undefined
        return (
          `${table.doctype.file}: ${show(column.field.fieldname)} cannot change from ${column.live!.declaredType} to ${toType} without loss. ` +
          `Correct these values first, or keep the type.${listRows(lines, count)}`
        )
      },
    },
  ]
}

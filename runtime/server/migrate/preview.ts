/** SQL that shows the stored rows as the migration would leave them, without changing them. */
import type { LiveTable } from '../database/catalogue.ts'
import { quoteName, quoteTable } from '../database/sql.ts'
import { planConversion } from './conversion.ts'
import { defaultSqlOf, IDENTITY } from './defaults.ts'
import type { ColumnPair } from './plan-types.ts'
import type { TargetSchema } from './target-schema.ts'

/** The column of a preview that names its row. `_id` is reserved, so no field's column has it. */
export const ROW_NAME_COLUMN = '"_id"'

/** SQL that names the row `t` in a message: by its primary key, or else by its ctid. */
export function rowNameSql(live: LiveTable): string {
  const primaryKey = live.objects.find((object) => object.kind === 'primary')
  if (!primaryKey) return 't.ctid::text'
  const parts = primaryKey.columns.map((name) => `t.${quoteName(name)}`)
  return `concat_ws(', ', ${parts.join(', ')})`
}

function futureValueSql(column: ColumnPair, targetSchema: TargetSchema): string {
  const { field, live } = column
  const type = targetSchema.typeOf(field)
  const defaultSql = defaultSqlOf(field, type)
  const fallback = defaultSql === IDENTITY ? 'row_number() over ()' : defaultSql
  if (!live) return fallback ?? `null::${type.sql}`

  const stored = `t.${quoteName(live.name)}`
  const value = targetSchema.isRetyped(column) ? planConversion(live, type).using(stored) : stored
  const becomesRequired = field.required && !live.notNull
  return fallback && becomesRequired ? `coalesce(${value}, ${fallback})` : value
}

/** A subquery that reads a table as it is now, and gives the future values and column names. */
export function previewSql(
  live: LiveTable,
  columns: readonly ColumnPair[],
  targetSchema: TargetSchema,
): string {
  const rowName = `${rowNameSql(live)} as ${ROW_NAME_COLUMN}`
  const values = columns.map(
    (column) => `${futureValueSql(column, targetSchema)} as ${quoteName(column.name)}`,
  )
  return `(select ${[rowName, ...values].join(', ')} from ${quoteTable(live)} t)`
}

/** Checks of the stored rows that refuse a migration, and name the rows that are in its way. */
import { required } from '../../schema/assert.ts'
import { InvalidValue } from '../../schema/field-types/field-type.ts'
import { show } from '../../schema/wording.ts'
import { queryInBatches, queryRows, quoteName, quoteTable, type Database } from '../database/sql.ts'
import { isBackfilled } from './backfill.ts'
import type { Conversion } from './conversion.ts'
import type { ColumnPair, Guard, TablePair } from './plan-types.ts'
import { previewSql, ROW_NAME_COLUMN, rowNameSql } from './preview.ts'
import type { TargetSchema } from './target-schema.ts'

const MAX_ROWS_NAMED = 10

export interface RowRule {
  columns: readonly ColumnPair[]
  /** SQL that is true of a row `p` that breaks the rule. It may use window functions. */
  isBroken: string
  /** A sentence that says what cannot be done. */
  problem: string
  remedy: string
}

interface BrokenRow {
  name: string
  values: (string | null)[]
  /** How many rows break the rule in all. */
  total: number
}

function listRows(lines: readonly string[], total: number): string {
  const shown = [...lines]
  if (total > lines.length) shown.push(`and ${total - lines.length} more`)
  return shown.map((line) => `\n  ${line}`).join('')
}

function describeRow({ name, values }: BrokenRow): string {
  if (values.every((value) => value === null)) return `row ${name}`
  return `row ${name}: ${values.map(show).join(', ')}`
}

/**
 * Guards a rule that the migration adds. There is no guard for a new table, which has no rows, or
 * for a backfilled column, whose values are not known yet.
 */
export function guardRows(
  table: TablePair,
  { columns, isBroken, problem, remedy }: RowRule,
  targetSchema: TargetSchema,
): Guard[] {
  if (!table.live || columns.some(isBackfilled)) return []
  const values = columns.map((column) => `p.${quoteName(column.name)}::text`).join(', ') || 'null'
  const sql = `
    select row_name as name, row_values as "values", count(*) over ()::int as total
    from (
      select
        p.${ROW_NAME_COLUMN} as row_name,
        array[${values}] as row_values,
        ${isBroken} as is_broken
      from ${previewSql(table.live, columns, targetSchema)} p
    ) judged
    where is_broken
    order by row_values, row_name
    limit ${MAX_ROWS_NAMED}`

  async function check(db: Database): Promise<string | undefined> {
    const rows = await queryRows<BrokenRow>(db, sql)
    const [first] = rows
    if (!first) return undefined
    const list = listRows(rows.map(describeRow), first.total)
    return `${table.doctype.file}: ${problem} ${remedy}${list}`
  }
  return [{ check }]
}

/** Judges every value that a query gives, and describes the first few that are rejected. */
async function findLossyRows(
  db: Database,
  sql: string,
  assertFits: (text: string) => void,
): Promise<{ lines: string[]; total: number }> {
  const lines: string[] = []
  let total = 0
  for await (const rows of queryInBatches<{ name: string; value: string | null }>(db, sql)) {
    for (const { name, value } of rows) {
      try {
        if (value !== null) assertFits(value)
      } catch (error) {
        if (!(error instanceof InvalidValue)) throw error
        total++
        if (total <= MAX_ROWS_NAMED) lines.push(`row ${name}: ${error.message}`)
      }
    }
  }
  return { lines, total }
}

/**
 * Guards a change of type against values that would not survive it.
 *
 * @param newTypeName what the message calls the new type
 */
export function guardConversion(
  table: TablePair,
  column: ColumnPair,
  { probe, check: assertFits }: Conversion,
  newTypeName: string,
): Guard[] {
  if (!assertFits) return []
  const liveTable = required(table.live, 'Only a table that exists has values to convert')
  const liveColumn = required(column.live, 'Only a column that exists has values to convert')
  const stored = `t.${quoteName(liveColumn.name)}`
  const sql = `
    select ${rowNameSql(liveTable)} as name, ${probe(stored)} as value
    from ${quoteTable(liveTable)} t
    where ${stored} is not null`

  const check: Guard['check'] = async (db) => {
    const { lines, total } = await findLossyRows(db, sql, assertFits)
    if (total === 0) return undefined
    return (
      `${table.doctype.file}: ${show(column.field.fieldname)} cannot change from ` +
      `${liveColumn.declaredType} to ${newTypeName} without loss. ` +
      `Correct these values first, or keep the type.${listRows(lines, total)}`
    )
  }
  return [{ isConversion: true, check }]
}

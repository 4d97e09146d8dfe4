/** Fills the stored rows when a field gains a series, a `fetchFrom` or a formula. */
import { required } from '../../schema/assert.ts'
import { SetupError } from '../../schema/errors.ts'
import { computeFormula } from '../../schema/expression/evaluate.ts'
import { parseJson, toList, type JsonObject } from '../../schema/json.ts'
import type { Field } from '../../schema/model/types.ts'
import { checkValue, reportInvalid } from '../../schema/validate-record.ts'
import { show } from '../../schema/wording.ts'
import { flatRecordSql } from '../database/row-sql.ts'
import { loadRelated, relationsReadBy, updateRows } from '../database/rows.ts'
import { takeSeriesValues } from '../database/series.ts'
import { queryInBatches, quoteName, quoteTable, type Database } from '../database/sql.ts'
import {
  inspectTables,
  tableNameOf,
  type Column,
  type Table,
  type Tables,
} from '../database/tables.ts'
import { columnNameOf, targetOf } from './lookups.ts'
import type { ColumnPair, Phase, Step, TablePair } from './plan-types.ts'
import type { TargetSchema } from './target-schema.ts'

const MAX_CHILD_DEPTH = 100

/** The names of the formula fields that are being filled, by doctype slug. */
type PendingFormulas = Map<string, string[]>

interface FillContext {
  db: Database
  /** The tables as they are once their columns have been added and renamed. */
  tables: Tables
  pendingFormulas: PendingFormulas
}

/** The formula, series or `fetchFrom` that gives a field its values. */
export function valueSourceOf(field: Field): string | undefined {
  return field.formula ?? field.series ?? field.fetchFrom
}

/** Whether the plan fills the column by a rule, whose results cannot be known before it runs. */
export function isBackfilled({ field, recorded }: ColumnPair): boolean {
  const source = valueSourceOf(field)
  return source !== undefined && source !== recorded?.source
}

function columnOf(table: Table, fieldname: string): Column {
  return required(table.columns.get(fieldname), 'Columns are added before they are filled')
}

/** Passes the rows that lack a value in any of the columns to `fill`, and stores its results. */
async function fillRows(
  db: Database,
  table: Table,
  columns: Column[],
  fill: (records: JsonObject[]) => Promise<void>,
): Promise<void> {
  const emptyTests = columns.map((column) => `t.${column.sql} is null`)
  const orderColumns = [...toList(table.columns.get('createdAt')), ...table.key]
  const order = orderColumns.map((column) => `t.${column.sql}`)
  // Rows are found again by ctid, because the key may be one of the columns that are being filled.
  // The table is locked, so nobody else can move them.
  const sql = `
    select t.ctid::text as ctid, ${flatRecordSql(table, 't')} as record
    from ${table.sql} t
    where ${emptyTests.join(' or ')}
    order by ${order.join(', ')}`

  for await (const rows of queryInBatches<{ ctid: string; record: string }>(db, sql)) {
    const records = rows.map((row) => parseJson(row.record) as JsonObject)
    const ctids = rows.map((row) => row.ctid)
    await fill(records)
    await updateRows(db, table, columns, records, ctids)
  }
}

function fillSeries({ db }: FillContext, table: Table, fieldname: string): Promise<void> {
  const column = columnOf(table, fieldname)
  return fillRows(db, table, [column], async (records) => {
    const dates = records.map((record) => String(record.createdAt ?? new Date().toISOString()))
    const values = await takeSeriesValues(db, table, column, dates)
    for (const [index, record] of records.entries()) record[fieldname] = values[index]
  })
}

function evaluateFormula(field: Field, table: Table, record: JsonObject, tables: Tables): unknown {
  return reportInvalid(
    field,
    () => checkValue(field, computeFormula(field, table.doctype, record, tables.lookup)),
    (message) => {
      throw new SetupError(
        `${table.doctype.file}: The formula of ${show(field.fieldname)} fails on row ` +
          `${record._id}: ${message} Correct the formula or the row.`,
      )
    },
  )
}

/**
 * Computes the pending formulas wherever the records have no value. Those of their children are
 * computed too, in memory, so that the order in which tables are filled does not matter.
 */
async function computeMissingValues(
  context: FillContext,
  table: Table,
  records: JsonObject[],
  depth = 0,
): Promise<void> {
  if (records.length === 0 || depth > MAX_CHILD_DEPTH) return
  const { db, tables, pendingFormulas } = context

  const formulas = table.doctype.fields.map((field) => field.formula)
  for (const relation of relationsReadBy(table, formulas)) {
    const childLists = await loadRelated(db, relation, records)
    await computeMissingValues(context, relation.table, childLists.flat(), depth + 1)
    for (const [index, record] of records.entries()) {
      const children = childLists[index]!
      record[relation.name] = relation.many ? children : children[0]
    }
  }

  for (const fieldname of table.doctype.computeOrder) {
    if (!pendingFormulas.get(table.slug)?.includes(fieldname)) continue
    const { field } = columnOf(table, fieldname)
    for (const record of records)
      record[fieldname] ??= evaluateFormula(field, table, record, tables)
  }
}

function fillFormulas(context: FillContext, table: Table, fieldnames: string[]): Promise<void> {
  const columns = fieldnames.map((fieldname) => columnOf(table, fieldname))
  return fillRows(context.db, table, columns, (records) =>
    computeMissingValues(context, table, records),
  )
}

/** Copies the values of a `fetchFrom` field from the linked rows. */
function copyStep(
  table: TablePair,
  column: ColumnPair,
  fetchFrom: string,
  targetSchema: TargetSchema,
): Step {
  const { doctype } = table
  const [linkName, sourceFieldname] = fetchFrom.split('.')
  const rule = 'The model has checked that fetchFrom names a link and one of its fields'
  const link = required(
    doctype.links.find(({ name }) => name === linkName),
    rule,
  )
  const linked = targetOf(link, targetSchema.model)

  const name = quoteName(column.name)
  const source = quoteName(columnNameOf(linked, required(sourceFieldname, rule)))
  const type = targetSchema.typeOf(column.field).sql
  const joinConditions = link.sourceFields.map((fieldname, index) => {
    const ownColumn = quoteName(columnNameOf(doctype, fieldname))
    const linkedColumn = quoteName(columnNameOf(linked, link.targetFields[index]!))
    return `t.${ownColumn} = s.${linkedColumn}`
  })
  const sql =
    `update ${quoteTable(table)} t ` +
    `set ${name} = s.${source}::text::${type} ` +
    `from ${quoteTable(tableNameOf(linked))} s ` +
    `where t.${name} is null and ${joinConditions.join(' and ')}`
  return { phase: 'copy', file: doctype.file, sql }
}

/** Plans the filling of empty values. A stored value is never replaced. */
export function planBackfills(pairs: readonly TablePair[], targetSchema: TargetSchema): Step[] {
  const steps: Step[] = []
  const pendingFormulas: PendingFormulas = new Map()
  // The first step that runs inspects the tables, since only then do they have their new columns.
  let tables: Tables | undefined

  function addFillStep(
    phase: Phase,
    { doctype }: TablePair,
    description: string,
    fill: (context: FillContext, table: Table) => Promise<void>,
  ): void {
    steps.push({
      phase,
      file: doctype.file,
      sql: `-- ${description.replace(/\s/g, ' ')}`,
      async run(db) {
        tables ??= (await inspectTables(db, targetSchema.model)).tables
        await fill({ db, tables, pendingFormulas }, tables.require(doctype.slug))
      },
    })
  }

  for (const pair of pairs) {
    if (!pair.live) continue
    const rows = `the rows of ${quoteTable(pair)}`
    const formulaNames: string[] = []
    for (const column of pair.columns.filter(isBackfilled)) {
      const { fieldname, series, fetchFrom, formula } = column.field
      if (series) {
        const description = `number ${rows} by the series of ${fieldname}`
        addFillStep('fill', pair, description, (context, table) =>
          fillSeries(context, table, fieldname),
        )
      }
      if (fetchFrom) steps.push(copyStep(pair, column, fetchFrom, targetSchema))
      if (formula) formulaNames.push(fieldname)
    }

    if (formulaNames.length === 0) continue
    pendingFormulas.set(pair.doctype.slug, formulaNames)
    const description = `compute ${formulaNames.join(', ')} for ${rows}`
    addFillStep('compute', pair, description, (context, table) =>
      fillFormulas(context, table, formulaNames),
    )
  }
  return steps
}

import { SetupError } from '../../schema/errors.ts'
import { computeFormula } from '../../schema/expression/evaluate.ts'
import { parseJson, toList, type JsonObject } from '../../schema/json.ts'
import { fieldOf } from '../../schema/model/draft.ts'
import type { Doctype, Field } from '../../schema/model/types.ts'
import { checkValue, reportInvalid } from '../../schema/validate-record.ts'
import { show } from '../../schema/wording.ts'
import { flatRecordSql } from '../database/row-sql.ts'
import { loadRelated, relationsReadBy, updateRows } from '../database/rows.ts'
import { takeSeriesValues } from '../database/series.ts'
import { queryInBatches, quoteName, quoteTable, type Database } from '../database/sql.ts'
import { inspectTables, tableNameOf, type Table, type Tables } from '../database/tables.ts'
import { isBackfilled } from './guards.ts'
import type { TargetSchema } from './target-schema.ts'
import type { ColumnPair, Step, TablePair } from './plan-types.ts'

/** The names of the formula fields that are being filled, by doctype slug. */
type Pending = Map<string, string[]>

function copyStep(table: TablePair, { field, name }: ColumnPair, targetSchema: TargetSchema): Step {
  const [linkName, sourceName] = field.fetchFrom!.split('.')
  const link = table.doctype.links.find((candidate) => candidate.name === linkName)!
  const target = targetSchema.model.find(link.target)!
  const column = (doctype: Doctype, fieldname: string): string =>
    quoteName(fieldOf(doctype, fieldname)!.column!)
  const matches = link.sourceFields.map(
    (part, index) =>
      `t.${column(table.doctype, part)} = s.${column(target, link.targetFields[index]!)}`,
  )
  return {
    phase: 'copy',
    file: table.doctype.file,
    sql:
      `update ${quoteTable(table)} t set ${quoteName(name)} = s.${column(target, sourceName!)}::text::${targetSchema.typeOf(field).sql} ` +
      `from ${quoteTable(tableNameOf(target))} s where t.${quoteName(name)} is null and ${matches.join(' and ')}`,
  }
}

/** Children are computed here too, in memory, so that the order in which tables are filled does not matter. */
async function computeEmpty(
  db: Database,
  tables: Tables,
  table: Table,
  records: JsonObject[],
  pending: Pending,
  depth = 0,
): Promise<void> {
  if (records.length === 0 || depth > 100) return
  for (const relation of relationsReadBy(
    table,
    table.doctype.fields.map((field) => field.formula),
  )) {
    const children = await loadRelated(db, relation, records)
    await computeEmpty(db, tables, relation.table, children.flat(), pending, depth + 1)
    records.forEach(
      (record, index) =>
        (record[relation.name] = relation.many ? children[index] : children[index]![0]),
    )
  }
  for (const name of table.doctype.computeOrder.filter((candidate) =>
    pending.get(table.slug)?.includes(candidate),
  )) {
    const { field } = table.columns.get(name)!
    for (const record of records) {
      record[name] ??= reportInvalid(
        field,
        () => checkValue(field, computeFormula(field, table.doctype, record, tables.lookup)),
        (message) => {
          throw new SetupError(
            `${table.doctype.file}: The formula of ${show(name)} fails on row ${record._id}: ${message} Correct the formula or the row.`,
          )
        },
      )
    }
  }
}

async function fillRows(
  db: Database,
  table: Table,
  fields: Field[],
  fill: (records: JsonObject[]) => Promise<void>,
): Promise<void> {
  const columns = fields.map((field) => table.columns.get(field.fieldname)!)
  // A key that is being filled cannot name its row yet, but the row's place can: the table is locked.
  const order = [...toList(table.columns.get('createdAt')), ...table.key].map(
    (column) => `t.${column.sql}`,
  )
  const sql = `select t.ctid::text as place, ${flatRecordSql(table, 't')} as record from ${table.sql} t
    where ${columns.map((column) => `t.${column.sql} is null`).join(' or ')} order by ${order.join(', ')}`
  for await (const rows of queryInBatches<{ place: string; record: string }>(db, sql)) {
    const records = rows.map((row) => parseJson(row.record) as JsonObject)
    await fill(records)
    await updateRows(
      db,
      table,
      columns,
      records,
      rows.map((row) => row.place),
    )
  }
}

/** Fills the empty values of new series, fetchFrom and formula fields. A stored value is never replaced. */
export function planBackfills(pairs: readonly TablePair[], targetSchema: TargetSchema): Step[] {
  const steps: Step[] = []
  const pending: Pending = new Map()
  let inspected: Promise<{ tables: Tables }> | undefined
  const addStep = (
    phase: Step['phase'],
    { doctype }: TablePair,
    what: string,
    run: (db: Database, tables: Tables, table: Table) => Promise<void>,
  ): void => {
    steps.push({
      phase,
      file: doctype.file,
      sql: `-- ${what.replace(/\s/g, ' ')}`,
      async run(db) {
        const { tables } = await (inspected ??= inspectTables(db, targetSchema.model))
        await run(db, tables, tables.require(doctype.slug))
      },
    })
  }

  for (const pair of pairs.filter(({ live }) => live)) {
    const columns = pair.columns.filter(isBackfilled)
    for (const { field } of columns.filter((column) => column.field.series)) {
      addStep(
        'fill',
        pair,
        `number the rows of ${quoteTable(pair)} by the series of ${field.fieldname}`,
        (db, _tables, table) =>
          fillRows(db, table, [field], async (records) => {
            const values = await takeSeriesValues(
              db,
              table,
              table.columns.get(field.fieldname)!,
              records.map((record) => String(record.createdAt ?? new Date().toISOString())),
            )
            records.forEach((record, index) => (record[field.fieldname] = values[index]))
          }),
      )
    }
    steps.push(
      ...columns
        .filter((column) => column.field.fetchFrom)
        .map((column) => copyStep(pair, column, targetSchema)),
    )
    const formulas = columns.map((column) => column.field).filter((field) => field.formula)
    if (formulas.length === 0) continue
    pending.set(
      pair.doctype.slug,
      formulas.map((field) => field.fieldname),
    )
    addStep(
      'compute',
      pair,
      `compute ${formulas.map((field) => field.fieldname).join(', ')} for the rows of ${quoteTable(pair)}`,
      (db, tables, table) =>
        fillRows(db, table, formulas, (records) =>
          computeEmpty(db, tables, table, records, pending),
        ),
    )
  }
  return steps
}

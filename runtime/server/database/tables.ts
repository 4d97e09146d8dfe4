import { SetupError, StonecropError } from '../../schema/errors.ts'
import type { ValueSpec } from '../../schema/field-types/field-type.ts'
import { valueSpecOf } from '../../schema/field-types/index.ts'
import { POSITION } from '../../schema/model/columns.ts'
import { createField, fieldOf } from '../../schema/model/draft.ts'
import type { Doctype, Field, Link, Model } from '../../schema/model/types.ts'
import { indexByName } from '../../schema/naming.ts'
import { didYouMean, offerChoices, show, showList } from '../../schema/wording.ts'
import { readCatalogue, type LiveColumn, type LiveObject, type LiveTable } from './catalogue.ts'
import { canServe, specOfColumnType, refineField } from './column-types.ts'
import { quoteName, quoteTable, type Database, type TableName } from './sql.ts'

export interface Column extends LiveColumn {
  field: Field
  /** The quoted name. */
  sql: string
}

export interface Relation extends Link {
  table: Table
  /** The columns of the source that equal the columns `to` of `table`. */
  from: Column[]
  to: Column[]
}

/** A doctype joined to the table or view that really stands behind it. */
export interface Table {
  name: string
  slug: string
  /** With each field refined by its column. */
  doctype: Doctype
  /** The quoted name. */
  sql: string
  /** By fieldname. */
  columns: Map<string, Column>
  /** Of every column in the database, declared or not, in order. */
  columnNames: string[]
  key: Column[]
  /** What a row's `_id` is made from: the key, or with none all its values. */
  identity: Column[]
  position?: Column
  relations: Map<string, Relation>
  /** The relations that lead to this table, each with the table that it starts from. */
  inbound: { table: Table; relation: Relation }[]
  /** Those of them through which rows of this table are owned. */
  owners: Table['inbound']
  objects: LiveObject[]
}

export interface Tables {
  all: readonly Table[]
  find: (nameOrSlug: string) => Table | undefined
  /** Throws `NOT_FOUND`. */
  require: (nameOrSlug: string) => Table
  /** For the validator and the evaluator. */
  lookup: (nameOrSlug: string) => Doctype | undefined
  isUtf8: boolean
}

export const tableNameOf = (doctype: Doctype): TableName => ({
  schema: doctype.tableSchema,
  name: doctype.tableName,
})

const POSITION_FIELD = createField({
  fieldname: POSITION,
  fieldtype: 'Int',
  label: 'Position',
  column: POSITION,
})

function describeMissingColumn(field: Field, live: LiveTable): string {
  const missing = `The table ${show(live.name)} has no column ${show(field.column)}`
  const key = live.objects.find((object) => object.kind === 'primary')?.columns
  if (field.implicit === 'key')
    return `${missing}. ${key ? `Declare its key, ${showList(key)}, as fields, and name them in "primaryKey".` : 'Set "primaryKey", or "readOnly": true.'}`
  if (field.implicit === 'backlink')
    return `${missing} to hold its parent's key. Name the right one in the link's "backlink".`
  return (
    `${missing} for the field ${show(field.fieldname)}.${didYouMean(
      field.column!,
      live.columns.map((column) => column.name),
    )}` + ' Set the field\'s "column", or run `stonecrop migrate` with "managed": true to add it.'
  )
}

function bindTable(declared: Doctype, live: LiveTable, report: (message: string) => void): Table {
  const liveColumns = new Map(live.columns.map((column) => [column.name, column]))
  const stamps = declared.fields.filter((field) => field.implicit === 'stamp')
  const hasStamps = stamps.every(
    (stamp) => liveColumns.has(stamp.column!) && canServe(stamp, liveColumns.get(stamp.column!)!),
  )
  const columns = new Map<string, Column>()
  const bind = (field: Field, column: LiveColumn): Column => ({
    ...column,
    field,
    sql: quoteName(column.name),
  })

  const fields = declared.fields
    .filter((field) => hasStamps || field.implicit !== 'stamp')
    .map((field) => {
      if (!field.column) return field
      const column = liveColumns.get(field.column)
      if (!column) {
        report(describeMissingColumn(field, live))
        return field
      }
      if (!canServe(field, column)) {
        report(
          `The ${field.fieldtype} field ${show(field.fieldname)} cannot be served from a column of type ${column.declaredType}. ` +
            `Make it a ${specOfColumnType(column).fieldtype} field, with "multiple": ${column.isArray}.`,
        )
      }
      const refined = refineField(field, column, declared.primaryKey.includes(field.fieldname))
      columns.set(field.fieldname, bind(refined, column))
      return refined
    })

  const position = liveColumns.get(POSITION)
  const key = declared.primaryKey.flatMap((name) => columns.get(name) ?? [])
  return {
    name: declared.name,
    slug: declared.slug,
    doctype: { ...declared, fields },
    sql: quoteTable(live),
    columns,
    objects: live.objects,
    key,
    identity: key.length > 0 ? key : [...columns.values()],
    columnNames: [...liveColumns.keys()],
    position: position && declared.owners.length > 0 ? bind(POSITION_FIELD, position) : undefined,
    relations: new Map(),
    inbound: [],
    owners: [],
  }
}

function linkTables(all: Table[], find: Tables['find']): void {
  const keySpecOf = (field: Field): ValueSpec => {
    const target = field.fieldtype === 'Link' ? find(String(field.options))?.doctype : undefined
    return target
      ? keySpecOf(fieldOf(target, target.primaryKey[0]!)!)
      : { fieldtype: valueSpecOf(field).fieldtype, options: valueSpecOf(field).options }
  }
  for (const source of all) {
    for (const { field } of source.columns.values()) {
      if (field.fieldtype === 'Link') field.key = keySpecOf(field)
    }
    for (const link of source.doctype.links) {
      const table = find(link.target)
      if (!table) continue
      const relation = {
        ...link,
        table,
        from: link.sourceFields.map((name) => source.columns.get(name)!),
        to: link.targetFields.map((name) => table.columns.get(name)!),
      }
      source.relations.set(link.name, relation)
      table.inbound.push({ table: source, relation })
      if (link.owned) table.owners.push({ table: source, relation })
    }
  }
}

export function indexTables(all: readonly Table[], isUtf8: boolean): Tables {
  const find = indexByName(all)
  const require = (name: string): Table => {
    const table = find(name)
    if (!table)
      throw new StonecropError(
        'NOT_FOUND',
        `There is no doctype ${show(name)}.${offerChoices(
          name,
          all.map((known) => known.slug),
        )}`,
      )
    return table
  }
  return { all, find, require, lookup: (name) => find(name)?.doctype, isUtf8 }
}

/** Joins the model to the database, and lists where the two disagree. A doctype with no table is left out. */
export async function inspectTables(
  db: Database,
  model: Model,
): Promise<{ tables: Tables; mismatches: string[] }> {
  const catalogue = await readCatalogue(db, model.doctypes.map(tableNameOf))
  const mismatches: string[] = []
  const all = model.doctypes.flatMap((doctype) => {
    const report = (message: string): void => void mismatches.push(`${doctype.file}: ${message}`)
    const live = catalogue.find(tableNameOf(doctype))
    const remedy =
      doctype.managed === false
        ? 'Create it, or correct "tableName" and "tableSchema".'
        : 'Run `stonecrop migrate`.'
    if (!live)
      report(`The database has no table or view ${quoteTable(tableNameOf(doctype))}. ${remedy}`)
    return live ? [bindTable(doctype, live, report)] : []
  })
  const tables = indexTables(all, catalogue.isUtf8)
  linkTables(all, tables.find)
  return { tables, mismatches }
}

export async function bindTables(db: Database, model: Model): Promise<Tables> {
  const { tables, mismatches } = await inspectTables(db, model)
  if (mismatches.length > 0)
    throw new SetupError(`The doctypes do not match the database:\n${mismatches.join('\n')}`)
  return tables
}

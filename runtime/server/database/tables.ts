/** Joins the model to the tables and views that the database really holds. */
import { required } from '../../schema/assert.ts'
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
  /** The columns of the source table that the relation joins on. */
  from: Column[]
  /** The columns of `table` that must equal those in `from`. */
  to: Column[]
}

/** A relation as its target sees it, with the table that it starts from. */
export interface InboundRelation {
  table: Table
  relation: Relation
}

/** A doctype joined to the table or view that really stands behind it. */
export interface Table {
  name: string
  slug: string
  /** The doctype, with each field refined to what its column allows. */
  doctype: Doctype
  /** The quoted name. */
  sql: string
  /** The columns of the fields, by fieldname. */
  columns: Map<string, Column>
  /** The names of all the table's columns in their order, even of those that no field declares. */
  columnNames: string[]
  key: Column[]
  /** The columns that a row's `_id` is made from: the key, or all of them if there is no key. */
  identity: Column[]
  /** For a child table, the column that orders the rows in their parent's list. */
  position?: Column
  relations: Map<string, Relation>
  /** The relations that lead to this table. */
  inbound: InboundRelation[]
  /** The inbound relations through which a parent owns rows of this table. */
  owners: InboundRelation[]
  objects: LiveObject[]
}

export interface Tables {
  all: readonly Table[]
  find: (nameOrSlug: string) => Table | undefined
  /** Like `find`, but throws `NOT_FOUND` for an unknown name. */
  require: (nameOrSlug: string) => Table
  /** Finds a refined doctype, in the form that the validator and the evaluator take. */
  lookup: (nameOrSlug: string) => Doctype | undefined
  isUtf8: boolean
}

type ReportMismatch = (message: string) => void

export function tableNameOf(doctype: Doctype): TableName {
  return { schema: doctype.tableSchema, name: doctype.tableName }
}

/** The field of a child table's position column, which no doctype lists among its own. */
export const POSITION_FIELD = createField({
  fieldname: POSITION,
  fieldtype: 'Int',
  label: 'Position',
  column: POSITION,
})

function describeMissingTable(doctype: Doctype): string {
  const remedy =
    doctype.managed === false
      ? 'Create it, or correct "tableName" and "tableSchema".'
      : 'Run `stonecrop migrate`.'
  return `The database has no table or view ${quoteTable(tableNameOf(doctype))}. ${remedy}`
}

function describeMissingColumn(field: Field, columnName: string, live: LiveTable): string {
  const missing = `The table ${show(live.name)} has no column ${show(columnName)}`
  if (field.implicit === 'key') {
    const key = live.objects.find((object) => object.kind === 'primary')?.columns
    const remedy = key
      ? `Declare its key, ${showList(key)}, as fields, and name them in "primaryKey".`
      : 'Set "primaryKey", or "readOnly": true.'
    return `${missing}. ${remedy}`
  }
  if (field.implicit === 'backlink') {
    return `${missing} to hold its parent's key. Name the right one in the link's "backlink".`
  }
  const liveNames = live.columns.map((column) => column.name)
  return (
    `${missing} for the field ${show(field.fieldname)}.${didYouMean(columnName, liveNames)} ` +
    'Set the field\'s "column", or run `stonecrop migrate` with "managed": true to add it.'
  )
}

function describeWrongType(field: Field, column: LiveColumn): string {
  return (
    `The ${field.fieldtype} field ${show(field.fieldname)} cannot be served from a column of ` +
    `type ${column.declaredType}. ` +
    `Make it a ${specOfColumnType(column).fieldtype} field, with "multiple": ${column.isArray}.`
  )
}

function bindColumn(field: Field, column: LiveColumn): Column {
  return { ...column, field, sql: quoteName(column.name) }
}

/** The stamps that a doctype gets by itself are left out, unless its table can serve them all. */
function fieldsToBind(doctype: Doctype, liveColumns: Map<string, LiveColumn>): readonly Field[] {
  const stamps = doctype.fields.filter((field) => field.implicit === 'stamp')
  const canServeStamps = stamps.every((stamp) => {
    const column = liveColumns.get(required(stamp.column, 'Every stamp has a column'))
    return column !== undefined && canServe(stamp, column)
  })
  return canServeStamps ? doctype.fields : doctype.fields.filter((field) => !stamps.includes(field))
}

function bindTable(declared: Doctype, live: LiveTable, report: ReportMismatch): Table {
  const liveColumns = new Map(live.columns.map((column) => [column.name, column]))
  const columns = new Map<string, Column>()
  const fields: Field[] = []
  for (const field of fieldsToBind(declared, liveColumns)) {
    const column = field.column ? liveColumns.get(field.column) : undefined
    if (!column) {
      if (field.column) report(describeMissingColumn(field, field.column, live))
      fields.push(field)
      continue
    }
    if (!canServe(field, column)) report(describeWrongType(field, column))
    const refined = refineField(field, column, declared.primaryKey.includes(field.fieldname))
    fields.push(refined)
    columns.set(field.fieldname, bindColumn(refined, column))
  }

  const isChild = declared.owners.length > 0
  const position = isChild ? liveColumns.get(POSITION) : undefined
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
    position: position && bindColumn(POSITION_FIELD, position),
    relations: new Map(),
    inbound: [],
    owners: [],
  }
}

/** The type of the key that a Link holds, as its column refined it. That key may be a Link too. */
function keySpecOf(field: Field, tables: Tables): ValueSpec {
  const target = field.fieldtype === 'Link' ? tables.lookup(String(field.options)) : undefined
  if (!target) {
    const { fieldtype, options } = valueSpecOf(field)
    return { fieldtype, options }
  }
  const key = fieldOf(target, target.primaryKey[0]!)
  return keySpecOf(required(key, 'The target of a Link has a key'), tables)
}

/**
 * A column that the table lacks leaves a hole in the list. It has been reported as a mismatch, so
 * this must not throw, and no server starts with such a table.
 */
function joinColumnsOf(table: Table, fieldnames: readonly string[]): Column[] {
  return fieldnames.map((fieldname) => table.columns.get(fieldname) as Column)
}

/** Fills in what needs the other tables: the key types of Links, and the relations both ways. */
function linkTable(source: Table, tables: Tables): void {
  for (const { field } of source.columns.values()) {
    if (field.fieldtype === 'Link') field.key = keySpecOf(field, tables)
  }
  for (const link of source.doctype.links) {
    const target = tables.find(link.target)
    if (!target) continue
    const relation = {
      ...link,
      table: target,
      from: joinColumnsOf(source, link.sourceFields),
      to: joinColumnsOf(target, link.targetFields),
    }
    source.relations.set(link.name, relation)
    target.inbound.push({ table: source, relation })
    if (link.owned) target.owners.push({ table: source, relation })
  }
}

export function indexTables(all: readonly Table[], isUtf8: boolean): Tables {
  const find = indexByName(all)
  const require = (name: string): Table => {
    const table = find(name)
    if (table) return table
    const slugs = all.map(({ slug }) => slug)
    const message = `There is no doctype ${show(name)}.${offerChoices(name, slugs)}`
    throw new StonecropError('NOT_FOUND', message)
  }
  return { all, find, require, lookup: (name) => find(name)?.doctype, isUtf8 }
}

/**
 * Joins the model to the database, and lists where the two disagree. A doctype that has no table is
 * left out of `tables`.
 */
export async function inspectTables(
  db: Database,
  model: Model,
): Promise<{ tables: Tables; mismatches: string[] }> {
  const catalogue = await readCatalogue(db, model.doctypes.map(tableNameOf))
  const mismatches: string[] = []
  const all: Table[] = []
  for (const doctype of model.doctypes) {
    const report: ReportMismatch = (message) => {
      mismatches.push(`${doctype.file}: ${message}`)
    }
    const live = catalogue.find(tableNameOf(doctype))
    if (live) all.push(bindTable(doctype, live, report))
    else report(describeMissingTable(doctype))
  }

  const tables = indexTables(all, catalogue.isUtf8)
  for (const table of all) linkTable(table, tables)
  return { tables, mismatches }
}

/** Joins the model to the database, and throws if the two disagree. */
export async function bindTables(db: Database, model: Model): Promise<Tables> {
  const { tables, mismatches } = await inspectTables(db, model)
  if (mismatches.length > 0) {
    throw new SetupError(`The doctypes do not match the database:\n${mismatches.join('\n')}`)
  }
  return tables
}

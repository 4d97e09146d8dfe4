/** Makes doctypes from tables, whether those were read from a database or from DDL. */
import pluralize from 'pluralize'
import type { DoctypeMeta } from '../../../runtime/schema/definitions/doctype.ts'
import type { FieldMeta } from '../../../runtime/schema/definitions/field.ts'
import { own } from '../../../runtime/schema/json.ts'
import { snakeToCamel, snakeToLabel, toSlug } from '../../../runtime/schema/naming.ts'
import {
  defaultColumnName,
  defaultTableName,
  shortHash,
} from '../../../runtime/schema/sql-names.ts'
import { columnSetting, omitUndefined, type Generated, type Note } from '../generated.ts'
import { choosePresentation } from '../presentation.ts'
import { createDoctypeNames, createFieldNames, type UniqueNames } from '../unique-names.ts'
import { slugOf } from '../unlink.ts'
import { keyFieldOf, type Conversion } from './conversion.ts'
import { convertColumn } from './fields.ts'
import { addLinks } from './links.ts'
import { keyOfTable, type SourceTable } from './source.ts'

/** The options of `convertSchema`. */
export interface ConversionOptions {
  /**
   * What a table with INHERITS becomes. `flatten` copies its parent's columns, and `reference`
   * names the parent in `inherits`.
   * @default 'flatten'
   */
  inheritanceMode?: 'flatten' | 'reference'
  /**
   * Names fields in camel case. Otherwise they have the names of their columns.
   * @default false
   */
  useCamelCase?: boolean
  /**
   * Adds `_unmapped` and `_pgType` to a field whose column's type has no match.
   * @default false
   */
  includeUnmappedMeta?: boolean
  /** Converts only the tables of this schema. By default, those of all schemas are converted. */
  schema?: string
  /** Tables to leave out, by name or as `schema.name`. */
  exclude?: readonly string[]
  /**
   * Settings that replace those of a generated field, by column or as `table.column`.
   * @example { 'orders.total': { fieldtype: 'Currency' } }
   */
  typeOverrides?: Readonly<Record<string, Partial<FieldMeta>>>
}

export interface TableOptions extends ConversionOptions {
  /** The tables exist already, and must never be altered. */
  isAdopting?: boolean
  /** Converts only these tables, by name or as `schema.name`. */
  include?: readonly string[]
  /** The doctypes in the output folder. They and their fields keep their names. */
  existing?: readonly DoctypeMeta[]
}

const TYPES_UNFIT_FOR_KEYS = ['json', 'jsonb', 'daterange']

/** Returns the `keyOfTable` of the table in which a doctype's records lie. */
export function tableOfDoctype({ name, tableName, tableSchema }: DoctypeMeta): string {
  return keyOfTable({ schema: tableSchema ?? 'public', name: tableName ?? defaultTableName(name) })
}

function isListed(table: SourceTable, list: readonly string[]): boolean {
  return list.includes(table.name) || list.includes(`${table.schema}.${table.name}`)
}

function isWanted(table: SourceTable, { schema, include, exclude }: TableOptions): boolean {
  if (table.columns.length === 0 || table.schema === 'stonecrop') return false
  if (table.schema !== (schema ?? table.schema)) return false
  if (include && !isListed(table, include)) return false
  return !exclude || !isListed(table, exclude)
}

function isFitForKey(table: SourceTable, columnName: string): boolean {
  return table.columns.some(({ name, notNull, type }) => {
    const isNeverNull = notNull || table.primaryKey.includes(name)
    const hasFitType = type.dimensions === 0 && !TYPES_UNFIT_FOR_KEYS.includes(type.name)
    return name === columnName && isNeverNull && hasFitType
  })
}

/** Without a usable primary key, unique columns that are never null identify a row as well. */
function chooseKey(table: SourceTable): string[] {
  if (table.isView) return []
  const key = [table.primaryKey, ...table.uniques].find(
    (names) => names.length > 0 && names.every((name) => isFitForKey(table, name)),
  )
  return key ?? []
}

/** The name of the schema comes first if the name of the table is taken or is ambiguous. */
function claimDoctypeName(
  table: SourceTable,
  tables: readonly SourceTable[],
  doctypeNames: UniqueNames,
): string {
  const shortName = snakeToLabel(table.name) || `Table ${shortHash(table.name)}`
  const longName = `${snakeToLabel(table.schema)} ${shortName}`
  const hasNamesake = tables.some((other) => other !== table && other.name === table.name)
  const candidates = hasNamesake && table.schema !== 'public' ? [longName] : [shortName, longName]
  // `claim` adds a number after an underscore, where the name of a doctype has a space.
  return doctypeNames.claim(...candidates).replace('_', ' ')
}

function formatName(name: string, { useCamelCase }: TableOptions): string {
  return useCamelCase ? snakeToCamel(name) : name
}

function convertColumns(
  table: SourceTable,
  existing: DoctypeMeta | undefined,
  options: TableOptions,
  addNote: (fieldname: string, message: string) => void,
): Pick<Conversion, 'fields' | 'fieldNames'> {
  const existingNames = new Map<string, string>()
  for (const { fieldname, column } of existing?.fields ?? [])
    existingNames.set(column ?? defaultColumnName(fieldname), fieldname)

  const fieldNames = createFieldNames(existingNames.values())
  const fields = new Map<string, FieldMeta>()
  for (const column of table.columns) {
    // Stonecrop itself keeps the order of child rows in this column.
    if (column.name === '_position') continue

    const safeName = column.name.replace(/[.,\p{Cc}]/gu, '_')
    const fieldname =
      existingNames.get(column.name) ?? fieldNames.claim(formatName(safeName, options))
    const { settings, note } = convertColumn(table, column, Boolean(options.isAdopting))
    const field = { fieldname, ...settings, ...columnSetting(fieldname, column.name) } as FieldMeta
    if (note) addNote(fieldname, note)
    if (note && options.includeUnmappedMeta) {
      field._unmapped = true
      field._pgType = column.type.name + '[]'.repeat(column.type.dimensions)
    }
    fields.set(column.name, field)
  }
  return { fields, fieldNames }
}

function primaryKeySetting(
  table: SourceTable,
  fields: Conversion['fields'],
): DoctypeMeta['primaryKey'] {
  const key = table.primaryKey.map((column) => keyFieldOf(fields, column).fieldname)
  if (key.length === 1) return key[0]
  if (key.length > 1) return key
  // Unless the doctype says that it has no key, a field called `id` would be taken for one.
  const hasId = [...fields].some(([column, field]) => column === 'id' || field.fieldname === 'id')
  return hasId ? [] : undefined
}

/** Converts what does not depend on other tables: the fields and the key. */
function startConversion(
  table: SourceTable,
  name: string,
  existing: DoctypeMeta | undefined,
  options: TableOptions,
  notes: Note[],
): Conversion {
  const { fields, fieldNames } = convertColumns(table, existing, options, (fieldname, message) => {
    notes.push({ subject: `${name}.${fieldname}`, message })
  })
  const hasKey = table.primaryKey.length > 0
  if (!hasKey && !table.isView)
    notes.push({ subject: name, message: 'It has no key, so it is read-only' })

  const singular = pluralize.singular(name)
  // Later steps fill in the undefined keys. Listing them here fixes their order in the file.
  const doctype = {
    name,
    slug: existing ? slugOf(existing) : toSlug(name),
    label: singular === name ? undefined : singular,
    description: table.comment,
    tableName: table.name,
    tableSchema: table.schema === 'public' ? undefined : table.schema,
    managed: options.isAdopting ? false : undefined,
    readOnly: !hasKey || undefined,
    primaryKey: primaryKeySetting(table, fields),
    titleField: undefined,
    searchFields: undefined,
    inherits: undefined,
    fields: [...fields.values()],
  }
  return { table, doctype, fields, fieldNames, isBase: false }
}

function applyOverrides({ table, fields }: Conversion, { typeOverrides }: TableOptions): void {
  for (const [column, field] of fields) {
    const override =
      own(typeOverrides, `${table.name}.${column}`) ??
      own(typeOverrides, column) ??
      own(typeOverrides, field.fieldname)
    const changesType = override?.fieldtype && override.fieldtype !== field.fieldtype
    if (changesType) {
      field.options = undefined
      field.max = undefined
    }
    Object.assign(field, override)
  }
}

/** @param parent the doctype that this one names in `inherits`, and whose fields it leaves out */
function toDoctype(
  { table, doctype, fields }: Conversion,
  parent: Conversion | undefined,
): DoctypeMeta {
  const inheritedColumns = parent ? table.columns.filter((column) => column.isInherited) : []
  const inheritedFields = inheritedColumns.map((column) => fields.get(column.name))
  const ownFields = doctype.fields.filter((field) => !inheritedFields.includes(field))
  return { ...doctype, inherits: parent?.doctype.slug, fields: ownFields.map(omitUndefined) }
}

/** Makes one doctype for each table that the options select. */
export function convertTables(sources: readonly SourceTable[], options: TableOptions): Generated {
  const tables = sources
    .filter((table) => isWanted(table, options))
    .map((table) => ({ ...table, primaryKey: chooseKey(table) }))
  const existingDoctypes = options.existing ?? []
  const existingByTable = new Map(
    existingDoctypes.map((doctype) => [tableOfDoctype(doctype), doctype]),
  )
  const doctypeNames = createDoctypeNames(
    existingDoctypes.flatMap((doctype) => [doctype.name, slugOf(doctype)]),
  )

  const notes: Note[] = []
  const all = new Map<string, Conversion>()
  for (const table of tables) {
    const existing = existingByTable.get(keyOfTable(table))
    const name = existing?.name ?? claimDoctypeName(table, tables, doctypeNames)
    all.set(keyOfTable(table), startConversion(table, name, existing, options, notes))
  }

  const parentOf = ({ table }: Conversion): Conversion | undefined =>
    options.inheritanceMode === 'reference' && table.inherits
      ? all.get(keyOfTable(table.inherits))
      : undefined
  for (const conversion of all.values()) {
    const parent = parentOf(conversion)
    if (parent) parent.isBase = true
  }
  notes.push(...addLinks(all, (name) => formatName(name, options)))

  const doctypes: DoctypeMeta[] = []
  for (const conversion of all.values()) {
    applyOverrides(conversion, options)
    choosePresentation(conversion.doctype)
    doctypes.push(toDoctype(conversion, parentOf(conversion)))
  }
  return { notes, doctypes }
}

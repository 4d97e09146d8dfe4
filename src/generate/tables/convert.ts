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
import {
  columnSetting,
  compact,
  createFieldNames,
  Names,
  RESERVED_SLUGS,
  type Generated,
  type Note,
} from '../generated.ts'
import { choosePresentation } from '../presentation.ts'
import { slugOf } from '../repair.ts'
import { fieldOfColumn } from './fields.ts'
import { addLinks, type Conversion } from './links.ts'
import { keyOfTable, type SourceTable } from './source.ts'

export interface ConversionOptions {
  /**
   * For a table with INHERITS: copy its parent's columns, or name the parent in `inherits`.
   * @default 'flatten'
   */
  inheritanceMode?: 'flatten' | 'reference'
  /** Name fields in camel case, and not as their columns. */
  useCamelCase?: boolean
  /** Give a field whose type has no match `_unmapped` and `_pgType`. */
  includeUnmappedMeta?: boolean
  /** Only the tables of this schema. */
  schema?: string
  /** Tables to leave out, by name or as `schema.name`. */
  exclude?: readonly string[]
  /** Settings for fields, by column or as `table.column`. */
  typeOverrides?: Readonly<Record<string, Partial<FieldMeta>>>
}

export interface TableOptions extends ConversionOptions {
  /** The tables exist, and must never be altered. */
  isAdopting?: boolean
  include?: readonly string[]
  /** The doctypes that are there already, whose names are kept. */
  present?: readonly DoctypeMeta[]
}

const UNFIT_FOR_A_KEY = ['json', 'jsonb', 'daterange']

export const tableOfDoctype = ({ name, tableName, tableSchema }: DoctypeMeta): string =>
  keyOfTable({ schema: tableSchema ?? 'public', name: tableName ?? defaultTableName(name) })

/** With no primary key, unique columns that are never empty name a row as well. */
function withKey(table: SourceTable): SourceTable {
  const isFit = (names: string[]): boolean =>
    names.length > 0 &&
    names.every((name) =>
      table.columns.some(
        (column) =>
          column.name === name &&
          (column.notNull || table.primaryKey.includes(name)) &&
          column.type.dimensions === 0 &&
          !UNFIT_FOR_A_KEY.includes(column.type.name),
      ),
    )
  return {
    ...table,
    primaryKey: (table.isView ? undefined : [table.primaryKey, ...table.uniques].find(isFit)) ?? [],
  }
}

function begin(
  table: SourceTable,
  name: string,
  known: DoctypeMeta | undefined,
  options: TableOptions,
  notes: Note[],
): Conversion {
  const knownNames = new Map(
    known?.fields.map((field) => [
      field.column ?? defaultColumnName(field.fieldname),
      field.fieldname,
    ]),
  )
  const names = createFieldNames(knownNames.values())
  const fields = new Map(
    table.columns
      .filter((column) => column.name !== '_position')
      .map((column) => {
        const plain = column.name.replace(/[.,\p{Cc}]/gu, '_')
        const fieldname =
          knownNames.get(column.name) ??
          names.claim(options.useCamelCase ? snakeToCamel(plain) : plain)
        const { remark, ...field } = fieldOfColumn(table, column, Boolean(options.isAdopting))
        if (remark) notes.push({ subject: `${name}.${fieldname}`, message: remark })
        const unmapped = remark &&
          options.includeUnmappedMeta && {
            _unmapped: true,
            _pgType: column.type.name + '[]'.repeat(column.type.dimensions),
          }
        return [
          column.name,
          {
            fieldname,
            ...field,
            ...columnSetting(fieldname, column.name),
            ...unmapped,
          } as FieldMeta,
        ]
      }),
  )

  const key = table.primaryKey.map((column) => fields.get(column)!.fieldname)
  const singular = pluralize.singular(name)
  if (key.length === 0 && !table.isView)
    notes.push({ subject: name, message: 'It has no key, so it is read-only' })
  const doctype = {
    name,
    slug: known ? slugOf(known) : toSlug(name),
    label: singular === name ? undefined : singular,
    description: table.comment,
    tableName: table.name,
    tableSchema: table.schema === 'public' ? undefined : table.schema,
    managed: options.isAdopting ? false : undefined,
    readOnly: key.length === 0 || undefined,
    // Left unsaid, a field called `id` would be taken for the key.
    primaryKey:
      key.length === 1
        ? key[0]
        : key.length > 1 ||
            [...fields].some(([column, field]) => column === 'id' || field.fieldname === 'id')
          ? key
          : undefined,
    titleField: undefined,
    searchFields: undefined,
    inherits: undefined,
    fields: [...fields.values()],
  }
  return { table, doctype, fields, names, isBase: false }
}

function finish(
  { table, doctype, fields }: Conversion,
  parent: Conversion | undefined,
  { typeOverrides }: TableOptions,
): DoctypeMeta {
  for (const [column, field] of fields) {
    const override =
      own(typeOverrides, `${table.name}.${column}`) ??
      own(typeOverrides, column) ??
      own(typeOverrides, field.fieldname)
    Object.assign(
      field,
      override?.fieldtype &&
        override.fieldtype !== field.fieldtype && { options: undefined, max: undefined },
      override,
    )
  }
  choosePresentation(doctype)
  const inherited = parent
    ? table.columns.filter((column) => column.isInherited).map((column) => fields.get(column.name))
    : []
  return {
    ...doctype,
    inherits: parent?.doctype.slug,
    fields: doctype.fields.filter((field) => !inherited.includes(field)).map(compact),
  }
}

/** One doctype for each table. */
export function convertTables(given: readonly SourceTable[], options: TableOptions): Generated {
  const isNamed = (table: SourceTable, list: readonly string[]): boolean =>
    list.includes(table.name) || list.includes(`${table.schema}.${table.name}`)
  const tables = given
    .filter(
      (table) =>
        table.columns.length > 0 &&
        table.schema !== 'stonecrop' &&
        table.schema === (options.schema ?? table.schema) &&
        (!options.include || isNamed(table, options.include)) &&
        !isNamed(table, options.exclude ?? []),
    )
    .map(withKey)
  const present = new Map(options.present?.map((doctype) => [tableOfDoctype(doctype), doctype]))
  const names = new Names([
    ...RESERVED_SLUGS,
    ...(options.present?.flatMap((doctype) => [doctype.name, slugOf(doctype)]) ?? []),
  ])
  const notes: Note[] = []

  const all = new Map(
    tables.map((table) => {
      const [known, words] = [
        present.get(keyOfTable(table)),
        snakeToLabel(table.name) || `Table ${shortHash(table.name)}`,
      ]
      const isShared =
        table.schema !== 'public' &&
        tables.some((other) => other.name === table.name && other !== table)
      const name =
        known?.name ??
        names
          .claim(...(isShared ? [] : [words]), `${snakeToLabel(table.schema)} ${words}`)
          .replace('_', ' ')
      return [keyOfTable(table), begin(table, name, known, options, notes)]
    }),
  )
  const parentOf = ({ table }: Conversion): Conversion | undefined =>
    options.inheritanceMode === 'reference' && table.inherits
      ? all.get(keyOfTable(table.inherits))
      : undefined
  for (const parent of [...all.values()].map(parentOf)) if (parent) parent.isBase = true
  notes.push(...addLinks(all, options.useCamelCase ? snakeToCamel : (name) => name))
  return {
    notes,
    doctypes: [...all.values()].map((conversion) =>
      finish(conversion, parentOf(conversion), options),
    ),
  }
}

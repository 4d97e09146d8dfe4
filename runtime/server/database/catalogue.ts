/** Reads the tables that the database really holds, from the catalogue of Postgres. */
import { queryOneRow, queryRows, quoteTable, type Database, type TableName } from './sql.ts'

export interface LiveColumn {
  name: string
  /** The type as it was declared, such as `character varying(40)` or `numeric(12,2)[]`. */
  declaredType: string
  /** The type of one value, below any domain or array, with no length or scale. */
  type: string
  /** The numbers in the brackets of the type. */
  modifiers: number[]
  isArray: boolean
  notNull: boolean
  hasDefault: boolean
  isIdentity: boolean
  /** Postgres computes the column's values, and refuses any that is given. */
  isComputed: boolean
}

/** The table and columns that a foreign key references. */
export interface LiveReference extends TableName {
  columns: string[]
  /** Deleting a referenced row deletes the rows that point at it. */
  cascades: boolean
}

/** A constraint or an index. */
export interface LiveObject {
  name: string
  /** An `expression` is any index but a valid B-tree on plain columns of every row. */
  kind: 'primary' | 'unique' | 'foreign' | 'check' | 'index' | 'expression'
  isConstraint: boolean
  columns: string[]
  descending?: boolean[]
  references?: LiveReference
}

export interface LiveTable extends TableName {
  /** False for a view or a foreign table. */
  isTable: boolean
  columns: LiveColumn[]
  objects: LiveObject[]
}

export interface Catalogue {
  find: (table: TableName) => LiveTable | undefined
  schemas: Set<string>
  /** The quoted names of all tables, indexes and sequences, which share a namespace in a schema. */
  takenNames: Set<string>
  /** Postgres can take accents off letters only in a UTF-8 database. */
  isUtf8: boolean
}

/**
 * SQL for the names of a table's columns, given SQL for its oid and for an array of their numbers.
 */
export function columnNamesSql(table: string, numbers: string): string {
  return `array(
    select a.attname
    from unnest(${numbers}) with ordinality listed (number, ordinal)
    join pg_attribute a on a.attrelid = ${table} and a.attnum = listed.number
    order by listed.ordinal)`
}

// The next three queries are parts of TABLES_SQL, and read its table `c`.

/** `declared` is the column's own type, `base` is below any domain, and `item` below any array. */
const COLUMNS_SQL = `
  select
    a.attname as name,
    format_type(a.atttypid, a.atttypmod) as "declaredType",
    format_type(coalesce(nullif(item.typbasetype, 0), item.oid), -1) as type,
    array(
      select (regexp_matches(
        format_type(base.oid, greatest(a.atttypmod, declared.typtypmod)), '[(,](\\d+)', 'g'
      ))[1]::int
    ) as modifiers,
    base.typcategory = 'A' as "isArray",
    a.attnotnull as "notNull",
    a.atthasdef or a.attidentity <> '' as "hasDefault",
    a.attidentity <> '' as "isIdentity",
    a.attgenerated <> '' or a.attidentity = 'a' as "isComputed"
  from pg_attribute a
  join pg_type declared on declared.oid = a.atttypid
  join pg_type base on base.oid = coalesce(nullif(declared.typbasetype, 0), declared.oid)
  join pg_type item
    on item.oid = case when base.typcategory = 'A' then base.typelem else base.oid end
  where a.attrelid = c.oid and a.attnum > 0 and not a.attisdropped
  order by a.attnum`

const CONSTRAINTS_SQL = `
  select
    k.conname as name,
    true as "isConstraint",
    ${columnNamesSql('c.oid', 'k.conkey')} as columns,
    null::boolean[] as descending,
    case k.contype
      when 'p' then 'primary'
      when 'u' then 'unique'
      when 'f' then 'foreign'
      else 'check'
    end as kind,
    (select json_build_object(
       'schema', rn.nspname,
       'name', r.relname,
       'columns', ${columnNamesSql('r.oid', 'k.confkey')},
       'cascades', k.confdeltype = 'c')
     from pg_class r
     join pg_namespace rn on rn.oid = r.relnamespace
     where r.oid = k.confrelid) as "references"
  from pg_constraint k
  where k.conrelid = c.oid and k.contype in ('p', 'u', 'f', 'c')`

/** It leaves out the indexes that belong to a constraint. */
const INDEXES_SQL = `
  select
    ic.relname as name,
    false as "isConstraint",
    ${columnNamesSql('c.oid', 'i.indkey::int2[]')} as columns,
    array(select flags & 1 = 1 from unnest(i.indoption::int2[]) flags) as descending,
    case
      when i.indexprs is not null or i.indpred is not null
        or not i.indisvalid or am.amname <> 'btree' then 'expression'
      when i.indisunique then 'unique'
      else 'index'
    end as kind,
    null as "references"
  from pg_index i
  join pg_class ic on ic.oid = i.indexrelid
  join pg_am am on am.oid = ic.relam
  where i.indrelid = c.oid
    and not exists (
      select from pg_constraint k
      where k.conrelid = c.oid and k.conindid = i.indexrelid and k.contype <> 'f')`

const OBJECTS_SQL = `${CONSTRAINTS_SQL} union all ${INDEXES_SQL}`

/** Finds plain, partitioned and foreign tables, and plain and materialized views. */
const TABLES_SQL = `
  select
    n.nspname as schema,
    c.relname as name,
    c.relkind in ('r', 'p') as "isTable",
    coalesce((select json_agg(x) from (${COLUMNS_SQL}) x), '[]') as columns,
    coalesce((select json_agg(x order by x.name) from (${OBJECTS_SQL}) x), '[]') as objects
  from pg_class c
  join pg_namespace n on n.oid = c.relnamespace
  where c.relkind in ('r', 'p', 'v', 'm', 'f')
    and (n.nspname::text, c.relname::text) in (select * from unnest($1::text[], $2::text[]))`

const SCHEMAS_SQL = `
  select
    n.nspname as schema,
    array(select relname::text from pg_class where relnamespace = n.oid) as names
  from pg_namespace n
  where n.nspname = any($1::text[])`

const ENCODING_SQL = "select current_setting('server_encoding') as encoding"

interface SchemaRow {
  schema: string
  /** The names of everything in the schema that `pg_class` lists. */
  names: string[]
}

/**
 * Reads what the database holds under the given names, and which names their schemas have taken.
 */
export async function readCatalogue(
  db: Database,
  wanted: readonly TableName[],
): Promise<Catalogue> {
  const schemaNames = wanted.map((table) => table.schema)
  const tableNames = wanted.map((table) => table.name)
  const tables = await queryRows<LiveTable>(db, TABLES_SQL, [schemaNames, tableNames])
  const schemas = await queryRows<SchemaRow>(db, SCHEMAS_SQL, [[...new Set(schemaNames)]])
  const { encoding } = await queryOneRow<{ encoding: string }>(db, ENCODING_SQL)

  const tablesByName = new Map(tables.map((table) => [quoteTable(table), table]))
  const takenNames = new Set<string>()
  for (const { schema, names } of schemas) {
    for (const name of names) takenNames.add(quoteTable({ schema, name }))
  }
  return {
    find: (table) => tablesByName.get(quoteTable(table)),
    isUtf8: encoding === 'UTF8',
    schemas: new Set(schemas.map(({ schema }) => schema)),
    takenNames,
  }
}

import { queryRows, quoteTable, type Database, type TableName } from './sql.ts'

export interface LiveColumn {
  name: string
  /** As declared, such as `character varying(40)` or `numeric(12,2)[]`. */
  declaredType: string
  /** The type of one value, below any domain or array, with no length or scale. */
  type: string
  /** The numbers in the brackets of the type. */
  modifiers: number[]
  isArray: boolean
  notNull: boolean
  hasDefault: boolean
  isIdentity: boolean
  /** Postgres computes it, and refuses a value. */
  isComputed: boolean
}

/** A constraint or an index. */
export interface LiveObject {
  name: string
  kind: 'primary' | 'unique' | 'foreign' | 'check' | 'index' | 'expression'
  isConstraint: boolean
  columns: string[]
  descending?: boolean[]
  references?: TableName & { columns: string[]; cascades: boolean }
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
  /** Tables, indexes and sequences share one namespace in a schema. */
  takenNames: Set<string>
  /** Postgres can take accents off letters only in a UTF-8 database. */
  isUtf8: boolean
}

/** The names of a table's columns, from an array of their numbers. */
export const columnNamesSql = (table: string, numbers: string): string => `
  array(select a.attname from unnest(${numbers}) with ordinality listed (number, place)
        join pg_attribute a on a.attrelid = ${table} and a.attnum = listed.number order by listed.place)`

const COLUMNS = `
  select a.attname as name, format_type(a.atttypid, a.atttypmod) as "declaredType",
    format_type(coalesce(nullif(item.typbasetype, 0), item.oid), -1) as type,
    array(select (regexp_matches(format_type(base.oid, greatest(a.atttypmod, declared.typtypmod)), '[(,](\\d+)', 'g'))[1]::int) as modifiers,
    base.typcategory = 'A' as "isArray", a.attnotnull as "notNull", a.atthasdef or a.attidentity <> '' as "hasDefault",
    a.attidentity <> '' as "isIdentity", a.attgenerated <> '' or a.attidentity = 'a' as "isComputed"
  from pg_attribute a
  join pg_type declared on declared.oid = a.atttypid
  join pg_type base on base.oid = coalesce(nullif(declared.typbasetype, 0), declared.oid)
  join pg_type item on item.oid = case when base.typcategory = 'A' then base.typelem else base.oid end
  where a.attrelid = c.oid and a.attnum > 0 and not a.attisdropped order by a.attnum`

const OBJECTS = `
  select k.conname as name, true as "isConstraint", ${columnNamesSql('c.oid', 'k.conkey')} as columns, null::boolean[] as descending,
    case k.contype when 'p' then 'primary' when 'u' then 'unique' when 'f' then 'foreign' else 'check' end as kind,
    (select json_build_object('schema', rn.nspname, 'name', r.relname, 'columns', ${columnNamesSql('r.oid', 'k.confkey')}, 'cascades', k.confdeltype = 'c')
     from pg_class r join pg_namespace rn on rn.oid = r.relnamespace where r.oid = k.confrelid) as "references"
  from pg_constraint k where k.conrelid = c.oid and k.contype in ('p', 'u', 'f', 'c')
  union all
  select ic.relname, false, ${columnNamesSql('c.oid', 'i.indkey::int2[]')}, array(select flags & 1 = 1 from unnest(i.indoption::int2[]) flags),
    case when i.indexprs is not null or i.indpred is not null or not i.indisvalid or am.amname <> 'btree' then 'expression'
         when i.indisunique then 'unique' else 'index' end, null
  from pg_index i join pg_class ic on ic.oid = i.indexrelid join pg_am am on am.oid = ic.relam
  where i.indrelid = c.oid and not exists (select from pg_constraint k where k.conrelid = c.oid and k.conindid = i.indexrelid and k.contype <> 'f')`

const TABLES = `
  select n.nspname as schema, c.relname as name, c.relkind in ('r', 'p') as "isTable",
    coalesce((select json_agg(x) from (${COLUMNS}) x), '[]') as columns,
    coalesce((select json_agg(x order by x.name) from (${OBJECTS}) x), '[]') as objects
  from pg_class c join pg_namespace n on n.oid = c.relnamespace
  where c.relkind in ('r', 'p', 'v', 'm', 'f') and (n.nspname::text, c.relname::text) in (select * from unnest($1::text[], $2::text[]))`

/** Reads what the database really holds under the given names. */
export async function readCatalogue(db: Database, names: readonly TableName[]): Promise<Catalogue> {
  const schemaNames = names.map((table) => table.schema)
  const tables = await queryRows<LiveTable>(db, TABLES, [
    schemaNames,
    names.map((table) => table.name),
  ])
  const schemas = await queryRows<{ schema: string; names: string[] }>(
    db,
    `
    select n.nspname as schema, array(select relname::text from pg_class where relnamespace = n.oid) as names
    from pg_namespace n where n.nspname = any($1::text[])`,
    [[...new Set(schemaNames)]],
  )
  const [encoding] = await queryRows<{ name: string }>(
    db,
    "select current_setting('server_encoding') as name",
  )
  const byName = new Map(tables.map((table) => [quoteTable(table), table]))
  return {
    find: (table) => byName.get(quoteTable(table)),
    isUtf8: encoding!.name === 'UTF8',
    schemas: new Set(schemas.map(({ schema }) => schema)),
    takenNames: new Set(
      schemas.flatMap(({ schema, names: taken }) =>
        taken.map((name) => quoteTable({ schema, name })),
      ),
    ),
  }
}

/** Reads tables from the catalogue of a live database, in one query. */
import { SetupError } from '../../../runtime/schema/errors.ts'
import { offerChoices, show } from '../../../runtime/schema/wording.ts'
import { columnNamesSql } from '../../../runtime/server/database/catalogue.ts'
import { queryRows, type Database } from '../../../runtime/server/database/sql.ts'
import { choicesOfCheck, defaultOf } from './expressions.ts'
import type { SourceColumn, SourceTable } from './source.ts'
import { parseExpression } from './syntax-tree.ts'

// The parts below are subqueries. In them `c` is the table's row in pg_class, and `a` is the
// column's row in pg_attribute.

/**
 * Follows a column's type down through any domains and an array, and collects the NOT NULL, the
 * default and the checks that the domains add.
 */
const COLUMN_TYPE = `
  with recursive layer (depth, id, modifier, is_array) as (
    select 0, a.atttypid, a.atttypmod, false
    union all
    select
      depth + 1,
      coalesce(nullif(t.typbasetype, 0), t.typelem),
      greatest(modifier, t.typtypmod),
      is_array or t.typtype <> 'd'
    from layer
    join pg_type t on t.oid = layer.id
    where t.typtype = 'd' or t.typcategory = 'A'
  ),
  bottom as (select * from layer order by depth desc limit 1)
  select
    json_build_object(
      'name', format_type(bottom.id, -1),
      'modifiers', array(
        select (regexp_matches(format_type(bottom.id, bottom.modifier), '[(,](\\d+)', 'g'))[1]::int
      ),
      'dimensions', case when bottom.is_array then greatest(a.attndims, 1) else 0 end,
      'choices', (
        select json_agg(enumlabel order by enumsortorder)
        from pg_enum
        where enumtypid = bottom.id
      )
    ) as type,
    exists (
      select from layer
      join pg_type t on t.oid = layer.id
      where t.typnotnull and not is_array
    ) as not_null,
    (
      select pg_get_expr(t.typdefaultbin, 0)
      from layer
      join pg_type t on t.oid = layer.id
      where t.typdefaultbin is not null and not is_array
      order by depth
      limit 1
    ) as default_sql,
    array(
      select pg_get_expr(k.conbin, 0)
      from layer
      join pg_constraint k on k.contypid = layer.id and k.contype = 'c'
    ) as checks
  from bottom`

/** `computed()` is no real function. It is a stand-in that `defaultOf` reads as `computed`. */
const COLUMNS = `
  select
    a.attname as name,
    domain.type,
    a.attnotnull or domain.not_null as "notNull",
    col_description(c.oid, a.attnum) as comment,
    a.attgenerated <> '' or a.attidentity = 'a' as "isGenerated",
    domain.checks,
    case
      when a.attidentity <> '' or a.attgenerated <> '' then 'computed()'
      else coalesce(pg_get_expr(d.adbin, d.adrelid), domain.default_sql)
    end as "defaultSql"
  from pg_attribute a
  left join pg_attrdef d on (d.adrelid, d.adnum) = (a.attrelid, a.attnum),
  lateral (${COLUMN_TYPE}) domain
  where a.attrelid = c.oid and a.attnum > 0 and not a.attisdropped
  order by a.attnum`

const PRIMARY_KEY = `
  select to_json(${columnNamesSql('c.oid', 'k.conkey')})
  from pg_constraint k
  where k.conrelid = c.oid and k.contype = 'p'`

/** Lists the key columns of each unique index that covers all rows and has no expressions. */
const UNIQUES = `
  select to_json(${columnNamesSql('c.oid', '(i.indkey::int2[])[0:i.indnkeyatts - 1]')})
  from pg_index i
  where i.indrelid = c.oid
    and i.indisunique
    and i.indisvalid
    and not i.indisprimary
    and i.indpred is null
    and i.indexprs is null
  order by i.indkey::int2[]`

/** Includes the foreign keys of a table's partitions, as older schemas declare them only there. */
const FOREIGN_KEYS = `
  select
    ${columnNamesSql('k.conrelid', 'k.conkey')} as columns,
    json_build_object('schema', rn.nspname, 'name', r.relname) as target,
    ${columnNamesSql('r.oid', 'k.confkey')} as "targetColumns",
    k.confdeltype = 'c' as cascades
  from pg_constraint k
  join pg_class r on r.oid = k.confrelid
  join pg_namespace rn on rn.oid = r.relnamespace
  where k.contype = 'f'
    and k.conparentid = 0
    and (k.conrelid = c.oid or k.conrelid in (select relid from pg_partition_tree(c.oid)))
  order by k.conkey, k.conname`

const CHECKS = `
  select pg_get_expr(k.conbin, c.oid)
  from pg_constraint k
  where k.conrelid = c.oid and k.contype = 'c' and k.convalidated`

const OWNING_EXTENSION = `
  select from pg_depend
  where classid = 'pg_class'::regclass and objid = c.oid and deptype = 'e'`

const TABLES = `
  select
    n.nspname as schema,
    c.relname as name,
    c.relkind in ('v', 'm') as "isView",
    obj_description(c.oid, 'pg_class') as comment,
    coalesce((select json_agg(x) from (${COLUMNS}) x), '[]') as columns,
    coalesce((${PRIMARY_KEY}), '[]') as "primaryKey",
    to_json(array(${UNIQUES})) as uniques,
    coalesce((select json_agg(x) from (${FOREIGN_KEYS}) x), '[]') as "foreignKeys",
    array(${CHECKS}) as checks
  from pg_class c
  join pg_namespace n on n.oid = c.relnamespace
  where n.nspname = any($1::text[])
    and c.relkind in ('r', 'p', 'v', 'm', 'f')
    and not c.relispartition
    and has_any_column_privilege(c.oid, 'select')
    and not exists (${OWNING_EXTENSION})
  order by array_position($1::text[], n.nspname::text), c.relname`

const USER_SCHEMAS = `
  select nspname as name
  from pg_namespace
  where nspname !~ '^pg_|^information_schema$|^stonecrop$'`

type ColumnRow = SourceColumn & { defaultSql: string | null; checks: string[] }
type TableRow = Omit<SourceTable, 'columns'> & { columns: ColumnRow[]; checks: string[] }

/** Finds the values to which one of some checks limits a column. */
function findChoices(checks: readonly string[], columnName: string): string[] | undefined {
  const lists = checks.map((sql) => choicesOfCheck(parseExpression(sql)))
  return lists.find((list) => list?.column === columnName)?.choices
}

function toColumn(row: ColumnRow, tableChecks: readonly string[]): SourceColumn {
  const { defaultSql, checks: domainChecks, comment, type, ...column } = row
  const choices =
    findChoices(tableChecks, column.name) ?? findChoices(domainChecks, 'value') ?? type.choices
  // The query gives null for what is missing, but our types use undefined.
  return {
    ...column,
    type: { ...type, choices: choices ?? undefined },
    comment: comment ?? undefined,
    default: defaultSql ? defaultOf(parseExpression(defaultSql)) : undefined,
  }
}

async function assertSchemasExist(db: Database, schemas: readonly string[]): Promise<void> {
  const rows = await queryRows<{ name: string }>(db, USER_SCHEMAS)
  const existing = rows.map(({ name }) => name)
  const missing = schemas.find((schema) => !existing.includes(schema))
  if (missing === undefined) return
  throw new SetupError(
    `The database has no schema ${show(missing)} to generate from.${offerChoices(missing, existing)}`,
  )
}

/**
 * Reads those tables and views of some schemas that this account may select from.
 * Partitions are left out, and so is whatever belongs to an extension.
 */
export async function introspect(db: Database, schemas: readonly string[]): Promise<SourceTable[]> {
  await assertSchemasExist(db, schemas)
  const rows = await queryRows<TableRow>(db, TABLES, [schemas])
  return rows.map(({ checks, ...table }) => ({
    ...table,
    comment: table.comment ?? undefined,
    columns: table.columns.map((column) => toColumn(column, checks)),
  }))
}

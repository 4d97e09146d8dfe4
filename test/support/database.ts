import { randomBytes } from 'node:crypto'
import pg from 'pg'
import { inject } from 'vitest'

async function administer(statement) {
  const client = new pg.Client(inject('postgresUrl'))
  await client.connect()
  await client.query(statement).finally(() => client.end())
}

const SHAPE = `
  select format('%s.%s %s %s %s', a.attrelid::regclass, a.attname, format_type(a.atttypid, a.atttypmod), a.attnotnull, pg_get_expr(d.adbin, d.adrelid)) as line
  from pg_attribute a join pg_class c on c.oid = a.attrelid left join pg_attrdef d on (d.adrelid, d.adnum) = (a.attrelid, a.attnum)
  where c.relnamespace = 'public'::regnamespace and c.relkind in ('r', 'v', 'p', 'm') and a.attnum > 0 and not a.attisdropped
  union all select format('%s %s %s', conrelid::regclass, conname, pg_get_constraintdef(oid)) from pg_constraint where connamespace = 'public'::regnamespace and contype <> 'n'
  union all select indexdef from pg_indexes where schemaname = 'public'
  union all select pg_get_triggerdef(oid) from pg_trigger where not tgisinternal and tgrelid in (select oid from pg_class where relnamespace = 'public'::regnamespace)
  union all select format('%s %s', pg_describe_object(classid, objid, 0), obj_description(objid)) from pg_depend where refobjid = 'public'::regnamespace
  order by 1`

/** A new, empty database. Use it with `await using`, or call `drop`. */
export async function createDatabase(options = '') {
  const name = `test_${randomBytes(6).toString('hex')}`
  await administer(`create database ${name} ${options}`)
  const url = Object.assign(new URL(inject('postgresUrl')), { pathname: `/${name}` }).href
  const pool = new pg.Pool({ connectionString: url, max: 4 }).on('error', () => {})
  const sql = async (text, values) => (await pool.query(text, values)).rows
  const drop = async () => {
    await pool.end()
    await administer(`drop database ${name} with (force)`)
  }
  return {
    name,
    url,
    pool,
    sql,
    drop,
    [Symbol.asyncDispose]: drop,
    /** The first column of each row. */
    column: async (text, values) => (await sql(text, values)).map((row) => Object.values(row)[0]),
    /** Every object of the public schema, with each column, constraint, index and trigger. */
    shape: async () => (await sql(SHAPE)).map((row) => row.line),
  }
}

import { describe, expect, it } from 'vitest'
import { callerOf, startApi } from '../support/api.ts'
import { createDatabase } from '../support/database.ts'
import { doctype, field } from '../support/doctypes.ts'
import { tempFolder } from '../support/files.ts'
import { migrateTo } from '../support/migrations.ts'
import { cli, startCli } from '../support/processes.ts'

const BEFORE = doctype('Item', [field('name'), field('qty'), field('old'), field('older')])
const AFTER = doctype('Item', [
  field('title', 'Data', { renamedFrom: 'name' }),
  field('qty', 'Int'),
  field('number', 'Data', { series: 'I{#}' }),
])

async function filledDatabase() {
  const db = await createDatabase()
  await migrateTo(db, [BEFORE])
  await db.sql("insert into item (name, qty) values ('bolt', '3')")
  return db
}

const argsFor = (db) => ['--doctypes', tempFolder({ 'item.json': AFTER }), '--database', db.url]
const waitingOn = (db, event) =>
  db.column(
    'select pid from pg_stat_activity where datname = current_database() and wait_event = $1',
    [event],
  )

describe('migrations in a live system', () => {
  it('prints the SQL on a dry run, then applies it, drops what is named, and logs it', async () => {
    await using db = await filledDatabase()
    const shape = await db.shape()
    expect(await cli(['migrate', '--dry-run', ...argsFor(db)])).toMatchObject({
      status: 0,
      output: expect.stringContaining(
        'alter table "public"."item" rename column "name" to "title";',
      ),
    })
    expect(await cli(['migrate', '--dryrun', ...argsFor(db)])).toMatchObject({
      status: 1,
      output: expect.stringContaining('Did you mean "--dry-run"'),
    })
    expect(await db.shape()).toEqual(shape)

    expect(
      (await cli(['migrate', '--drop', 'item.old', '--drop=item.older', ...argsFor(db)])).status,
    ).toBe(0)
    expect(
      await db.sql("select to_jsonb(item) - 'id' - 'created_at' - 'updated_at' as item from item"),
    ).toEqual([{ item: { title: 'bolt', qty: 3, number: 'I1', created_by: null } }])
    expect(
      (await db.column('select statements from stonecrop.migration_log order by id'))[1],
    ).toContain('alter table "public"."item" drop column "older"')
    expect(await cli(['migrate', ...argsFor(db)])).toEqual({
      status: 0,
      output: '-- The database is up to date.\n',
    })
  })

  it('leaves the old schema when the process is killed in the middle', async () => {
    await using db = await filledDatabase()
    // The backfill comes after the renames and the type change. This trigger holds it there.
    await db.sql(`create function hold() returns trigger language plpgsql as 'begin set local lock_timeout = 0; perform pg_advisory_xact_lock(1); return new; end';
      create trigger hold before update on item for each row execute function hold()`)
    const shape = await db.shape()
    const holder = await db.pool.connect()
    await holder.query('select pg_advisory_lock(1)')

    await using migration = startCli(['migrate', ...argsFor(db)])
    await expect.poll(() => waitingOn(db, 'advisory')).toHaveLength(1)
    await migration.stop('SIGKILL')
    holder.release(true)
    expect(await db.sql('select name, qty from item')).toEqual([{ name: 'bolt', qty: '3' }])
    expect(await db.shape()).toEqual(shape)

    expect((await cli(['migrate', ...argsFor(db)])).status).toBe(0)
    expect(await db.sql('select title, qty from item')).toEqual([{ title: 'bolt', qty: 3 }])
  })

  it('applies a change once when two servers start on it, and both serve', async () => {
    await using db = await filledDatabase()
    const holder = await db.pool.connect()
    await holder.query('select pg_advisory_lock(8319396935477129840)')
    await using first = startCli(['serve', '--no-auth', '--port', '0', ...argsFor(db)])
    await using second = startCli(['serve', '--no-auth', '--port', '0', ...argsFor(db)])
    await expect.poll(() => waitingOn(db, 'advisory')).toHaveLength(2)
    holder.release(true)
    for (const server of [first, second])
      expect(await callerOf((await server.waitFor(/at (http:\S+)/))[1]).list('item')).toMatchObject(
        [{ title: 'bolt', number: 'I1' }],
      )
    expect(await db.column('select count(*)::int from stonecrop.migration_log')).toEqual([2])
  })

  it('gives up on a table that stays in use, and lets other queries through meanwhile', async () => {
    await using db = await filledDatabase()
    const holder = await db.pool.connect()
    await holder.query('begin; select from item')
    const refused = expect(migrateTo(db, [AFTER], { lockTimeoutMs: 300 })).rejects.toThrow(
      /stayed in use by another transaction/,
    )
    await expect.poll(() => waitingOn(db, 'relation'), { interval: 10 }).toHaveLength(1)
    expect(await db.column('select name from item')).toEqual(['bolt'])
    await refused
    holder.release(true)
  })

  it("refuses, with the database's reason, what a view of the user's stands in the way of", async () => {
    await using db = await filledDatabase()
    await db.sql('create view quantities as select qty from item')
    await expect(migrateTo(db, [AFTER])).rejects.toThrow(
      /nothing was changed.\nItem\.json: PostgreSQL says: .*view quantities depends/,
    )
    expect(await db.column('select name from item')).toEqual(['bolt'])
  })

  it.each([true, false])(
    'does not start on a database of a later format, with migrate: %s',
    async (migrate) => {
      await using db = await filledDatabase()
      await db.sql('update stonecrop.format_version set version = 99')
      await expect(startApi([BEFORE], { db, migrate })).rejects.toThrow(
        /has format 99.*Upgrade the package/,
      )
    },
  )
})

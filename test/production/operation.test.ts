import { expect, it } from 'vitest'
import { startApi } from '../support/api.ts'
import { createDatabase } from '../support/database.ts'
import { doctype, field } from '../support/doctypes.ts'
import { follow } from '../support/events.ts'
import { projectOf, serve } from '../support/serve.ts'
import { transferOf } from '../support/transfer.ts'

const NOTE = doctype('Note', [field('id', 'Int'), field('text')])
const OURS =
  "from pg_stat_activity where datname = current_database() and application_name = 'stonecrop'"

/** Makes every statement on the notes wait, until `release`. */
async function lockNotes(db) {
  const client = await db.pool.connect()
  await client.query('begin; lock table note')
  return {
    whenWaiting: (count) =>
      expect
        .poll(() => db.column(`select count(*)::int ${OURS} and wait_event_type = 'Lock'`))
        .toEqual([count]),
    release: () => client.query('commit').finally(() => client.release()),
  }
}

it('refuses while the pool is exhausted, is then not ready, and recovers', async () => {
  await using api = await startApi([NOTE], { poolSize: 2, limits: { connectionMs: 1000 } })
  const statuses = () =>
    Promise.all(
      ['health', 'ready'].map(async (name) => (await api.request(`_stonecrop/${name}`)).status),
    )
  const lock = await lockNotes(api.db)
  const held = [api.list('Note'), api.create('Note', { id: 1 })]
  await lock.whenWaiting(2)
  const refused = { code: 'LIMIT', message: expect.stringContaining('limits.connectionMs') }
  await Promise.all([
    ...[
      api.list('Note'),
      api.query('{ allNotes { totalCount } }'),
      transferOf(api).text('Note'),
    ].map((request) => expect(request).rejects.toMatchObject(refused)),
    expect(api.save('Note', { data: { id: 2 } })).resolves.toMatchObject({ code: 'LIMIT' }),
    expect(statuses()).resolves.toEqual([200, 503]),
  ])
  await lock.release()
  await Promise.all(held)
  expect([await api.count('Note'), await statuses()]).toEqual([1, [200, 200]])
})

it('ends a write that waits too long, with nothing written', async () => {
  await using api = await startApi([NOTE], { poolSize: 1, limits: { statementMs: 1500 } })
  const lock = await lockNotes(api.db)
  expect(await api.save('Note', { data: { id: 1 } })).toMatchObject({
    code: 'LIMIT',
    error: expect.stringContaining('limits.statementMs'),
  })
  await lock.release()
  expect(await api.count('Note')).toBe(0)
})

it.each(['csv', 'xlsx'])(
  'takes back its one connection from a client that goes away in an export of %s',
  async (format) => {
    await using api = await startApi([{ ...NOTE, readOnly: true }], {
      poolSize: 1,
      sql: `create table note as select n as id, (select string_agg(md5(n || ' ' || m), '') from generate_series(1, 12) m) as text from generate_series(1, 60000) n`,
    })
    const leaving = new AbortController()
    const response = await api.request(
      `_stonecrop/export?doctype=note&options={"format":"${format}"}`,
      { signal: leaving.signal },
    )
    await response.body.getReader().read()
    expect(await api.db.column(`select xact_start is not null ${OURS}`)).toEqual([true])
    leaving.abort()
    expect([await api.count('Note'), await api.db.column(`select state ${OURS}`)]).toEqual([
      60_000,
      ['idle'],
    ])
  },
)

it('logs as JSON, with the id of the request on its slow statement and on its error, and with no values', async () => {
  await using db = await createDatabase()
  await db.sql("create view slow as select 1 as id, 'a' as text from pg_sleep(0.3)")
  const cwd = projectOf([NOTE, doctype('Slow', NOTE.fields, { readOnly: true })])
  await using app = await serve(cwd, {
    DATABASE_URL: db.url,
    STONECROP_LOG_FORMAT: 'json',
    STONECROP_LOG_REQUESTS: 'true',
    STONECROP_SLOW_MS: '250',
  })
  const linesOf = (request) =>
    app
      .output()
      .split('\n')
      .filter((line) => line.startsWith('{'))
      .map((line) => JSON.parse(line))
      .filter((line) => line.request === request)

  await app
    .as({ 'x-request-id': 'from-the-proxy' })
    .list('Slow', { filters: { text: { not: 'private' } } })
  await expect
    .poll(() => linesOf('from-the-proxy'))
    .toMatchObject([
      {
        level: 'warn',
        ms: expect.toSatisfy((ms) => ms >= 250),
        sql: expect.stringContaining('"slow"'),
        user: 'Administrator',
      },
      {
        level: 'info',
        method: 'POST',
        path: '/graphql',
        status: 200,
        time: expect.stringMatching(/Z$/),
      },
    ])

  await db.sql('drop table note')
  const response = await app
    .as({ 'x-request-id': 'no "id"' })
    .post({ query: '{ stonecropRecords(doctype: "Note") { data } }' })
  const [id] = /[\da-f]{12}/.exec((await response.json()).errors[0].message)
  expect(response.headers.get('x-request-id')).toMatch(/^[\w-]+$/)
  await expect
    .poll(() => linesOf(response.headers.get('x-request-id'))[0])
    .toMatchObject({
      level: 'error',
      message: expect.stringContaining(id),
      error: { code: '42P01' },
    })
  expect(app.output()).not.toContain('private')
})

it('finishes a save in flight when it is told to stop, and takes no new request', async () => {
  await using db = await createDatabase()
  await using app = await serve(projectOf([NOTE]), { DATABASE_URL: db.url })
  await follow(app, 'Note')
  const lock = await lockNotes(db)
  const saving = app.create('Note', { id: 1, text: 'Last' })
  await lock.whenWaiting(1)
  const stopped = app.stop('SIGTERM')
  await expect
    .poll(() =>
      app.request('_stonecrop/ready').then(
        ({ status }) => status,
        (error) => error.cause.code,
      ),
    )
    .toBe('ECONNREFUSED')
  await lock.release()
  expect([await saving, await stopped, await db.column('select text from note')]).toMatchObject([
    { text: 'Last' },
    { status: 0 },
    ['Last'],
  ])
})

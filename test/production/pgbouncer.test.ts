import { chmodSync, existsSync, mkdtempSync, rmSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { afterAll, beforeAll, describe, expect, it } from 'vitest'
import { createDatabase } from '../support/database.ts'
import { doctype, field } from '../support/doctypes.ts'
import { follow } from '../support/events.ts'
import { writeFiles } from '../support/files.ts'
import { freePort, start } from '../support/processes.ts'
import { projectOf, serve } from '../support/serve.ts'
import { transferOf } from '../support/transfer.ts'
import { repeat } from '../write/shop.ts'

const PGBOUNCER = [...process.env.PATH.split(delimiter), '/usr/sbin']
  .map((folder) => join(folder, 'pgbouncer'))
  .find(existsSync)

const DOCTYPES = [
  doctype('Note', [field('text'), field('number', 'Data', { series: 'N-{###}' })], {
    permissions: [{ role: 'Staff', can: ['read', 'create'], where: { createdBy: '$user.id' } }],
  }),
  doctype('Seen', [field('id', 'Int'), field('caller')], {
    readOnly: true,
    permissions: [{ role: 'Staff', can: ['read'] }],
  }),
]
const FILES = {
  'server/stonecrop/user.ts': `import { definePgSettings, defineStonecropUser } from 'nuxt-stonecrop/server'
    defineStonecropUser(({ headers }) => JSON.parse(headers.get('x-user')))
    definePgSettings(user => user.id === 'plain' ? undefined : { 'app.caller': user.id })`,
}

describe.skipIf(!PGBOUNCER)('through PgBouncer in transaction mode, as it comes', () => {
  let db, folder, bouncer, url, apps
  const by = (id, app = apps[0]) => app.as({ 'x-user': JSON.stringify({ id, roles: ['Staff'] }) })

  beforeAll(async () => {
    db = await createDatabase()
    await db.sql(
      "create view seen as select 1 as id, nullif(current_setting('app.caller', true), '') as caller",
    )
    const [{ port, username, password }, listenPort] = [new URL(db.url), await freePort()]
    // It refuses to run as root, and nobody else may enter the folder of the tests.
    chmodSync((folder = mkdtempSync('/tmp/stonecrop-pgbouncer-')), 0o755)
    writeFiles(folder, {
      'users.txt': `"${username}" "${password}"\n`,
      'pgbouncer.ini':
        `[databases]\n* = host=127.0.0.1 port=${port}\n[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = ${listenPort}\nunix_socket_dir =\n` +
        `auth_type = scram-sha-256\nauth_file = ${folder}/users.txt\npool_mode = transaction\ndefault_pool_size = 2\nserver_round_robin = 1\n`,
    })
    bouncer = start(PGBOUNCER, [
      ...(process.getuid() === 0 ? ['-u', 'nobody'] : []),
      join(folder, 'pgbouncer.ini'),
    ])
    await bouncer.waitFor(/process up/)
    url = Object.assign(new URL(db.url), { port: listenPort }).href
    const cwd = projectOf(DOCTYPES, FILES)
    apps = await Promise.all([
      serve(cwd, { DATABASE_URL: url, DATABASE_LISTEN_URL: db.url }, []),
      serve(cwd, { DATABASE_URL: url }, []),
    ])
  })
  afterAll(async () => {
    await Promise.all(apps?.map((app) => app.stop()) ?? [])
    await bouncer?.stop('SIGQUIT')
    await db?.drop()
    if (folder) rmSync(folder, { recursive: true })
  })

  it('serves callers at once on two connections, and carries nothing of one over to the next', async () => {
    await Promise.all(
      ['ann', 'bob', 'plain'].flatMap((id) =>
        apps.map(async (app) => {
          const api = by(id, app)
          for (let round = 0; round < 15; round++) {
            const { _id } = await api.create('Note', { text: id })
            const [note, list, typed, seen] = await Promise.all([
              api.get('Note', _id),
              api.list('Note'),
              api.query('{ allNotes { nodes { text } } }'),
              api.get('Seen', 1),
            ])
            expect([
              [...new Set([note, ...list, ...typed.allNotes.nodes].map(({ text }) => text))],
              seen.caller,
            ]).toEqual([[id], id === 'plain' ? null : id])
          }
        }),
      ),
    )
    expect(await db.column('select count(distinct number)::int from note')).toEqual([90])
  })

  it('imports and exports', async () => {
    const { load, text } = transferOf(apps[0], { id: 'eve', roles: ['Staff'] })
    expect(await load('Note', `text\n${repeat(1500, String).join('\n')}`)).toMatchObject({
      created: 1500,
    })
    expect((await text('Note')).trim().split('\n')).toHaveLength(1501)
  })

  it('has live updates by DATABASE_LISTEN_URL, and says what is missing', async () => {
    const [changes] = await Promise.all(apps.map((app) => follow(by('ann', app), 'Note')))
    const { _id } = await by('ann', apps[1]).create('Note', { text: 'ann' })
    expect(await changes.take()).toEqual([expect.stringContaining(_id)])
    await apps[1].waitFor(/Set DATABASE_LISTEN_URL/)
    expect(apps[0].output()).toContain('alter role postgres set statement_timeout = 30000')
    expect(apps[0].output()).not.toMatch(/DATABASE_LISTEN_URL|error/i)
  })
})

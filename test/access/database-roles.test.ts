import { describe, expect, it, onTestFinished } from 'vitest'
import { createPoolApi } from '../../runtime/server/app/server-api.ts'
import { setLoadedDoctypes } from '../../runtime/server/doctypes/load.ts'
import { applicationOf } from '../../runtime/server/graphql/schemas.ts'
import {
  createStonecropPlugin,
  createStonecropPreset,
  defineGraphQLContext,
  definePgSettings,
  makePgService,
  registerHandler,
} from '../../runtime/server/index.ts'
import { servePreset } from '../support/api.ts'
import { createDatabase } from '../support/database.ts'
import { doctype, field, sourcesOf } from '../support/doctypes.ts'
import { cli } from '../support/processes.ts'
import { projectOf } from '../support/serve.ts'
import { transferOf } from '../support/transfer.ts'
import { startGuardedApi } from '../support/users.ts'

const NOTE = doctype('Note', [field('id'), field('owner'), field('text')], {
  workflow: { actions: { peek: { handler: 'peek' } } },
  permissions: [{ role: 'Staff', can: ['read', 'create', 'update', 'peek'] }],
})
const ADA = { id: 'ada', roles: ['Staff'] }

/** Two notes, under a policy that shows a role only those of `app.owner`. */
async function createGuardedNotes() {
  const db = await createDatabase()
  const role = `${db.name}_user`
  await (await startGuardedApi([NOTE], { db })).close()
  await db.sql(`create role ${role}; grant all on note to ${role}; grant usage on schema stonecrop to ${role};
    grant select, insert, update on stonecrop.record_history, stonecrop.request_result, stonecrop.series_counter, stonecrop.attachment to ${role};
    alter table note enable row level security; create policy own on note using (owner = current_setting('app.owner'));
    insert into note (id, owner, text) values ('a', 'ada', 'Hers'), ('b', 'bob', 'His')`)
  onTestFinished(async () => {
    await db.sql(`drop owned by ${role}; drop role ${role}`)
    await db.drop()
  })
  return { db, role }
}

const settingsOf = (role, { node }) => ({
  role,
  'app.owner': JSON.parse(node.req.headers['x-user'] ?? '{}').id ?? '',
})

const SET_UPS = {
  'grafast.context': (role) => ({
    grafast: { context: (request) => ({ pgSettings: settingsOf(role, request) }) },
  }),
  "a plugin's prepareArgs": (role) => ({
    plugins: [
      {
        name: 'RolePlugin',
        grafast: {
          middleware: {
            prepareArgs(next, { args }) {
              args.contextValue.pgSettings = settingsOf(role, args.requestContext)
              return next()
            },
          },
        },
      },
    ],
  }),
  makePgService: (role, db) => ({
    pgServices: [
      makePgService({
        connectionString: db.url,
        pgSettings: (request) => settingsOf(role, request),
      }),
    ],
  }),
}

describe.each(Object.entries(SET_UPS))('a database role from %s', (_name, presetOf) => {
  async function start() {
    const { db, role } = await createGuardedNotes()
    setLoadedDoctypes(sourcesOf([NOTE]))
    const served = await servePreset({
      extends: [
        {
          extends: [createStonecropPreset()],
          plugins: [createStonecropPlugin({ auth: { developer: false } })],
          pgServices: [makePgService({ pool: db.pool })],
        },
        presetOf(role, db),
      ],
    })
    onTestFinished(served.stop)
    return {
      db,
      served,
      ada: served.as({ 'x-user': JSON.stringify(ADA) }),
      transfer: transferOf(served, ADA),
    }
  }

  it('holds for GraphQL', async () => {
    const { ada } = await start()
    expect(await ada.list('Note')).toMatchObject([{ id: 'a' }])
    expect(await ada.query('{ allNotes { totalCount } }')).toEqual({ allNotes: { totalCount: 1 } })
  })

  it('holds for history', async () => {
    const { ada, served } = await start()
    await served
      .as({ 'x-user': JSON.stringify({ ...ADA, id: 'bob' }) })
      .update('Note', 'b', { text: 'Changed' })
    expect(await ada.history('Note', 'b')).toEqual([])
  })

  it('holds for an export', async () => {
    const { transfer } = await start()
    expect(await transfer.text('Note', { fields: ['text'] })).toBe('text\nHers\n')
  })

  it('holds for an import', async () => {
    const { transfer, db } = await start()
    expect((await transfer.load('Note', 'id,owner,text\nb,ada,Taken')).success).toBe(false)
    expect(await db.column('select text from note order by id')).toEqual(['Hers', 'His'])
  })

  it('holds for server code, with a request and with none', async () => {
    const { served } = await start()
    const headers = { 'x-user': JSON.stringify(ADA) }
    const serverCode = (request) => createPoolApi(async () => applicationOf(served.schema), request)
    expect(
      await serverCode({ headers: new Headers(headers), node: { req: { headers } } }).getRecords(
        'Note',
      ),
    ).toMatchObject([{ id: 'a' }])
    expect(await serverCode().asAdministrator().getRecords('Note')).toEqual([])
  })
})

it('holds a role from the preset for a command', async () => {
  const { db, role } = await createGuardedNotes()
  const preset = { grafast: { context: { pgSettings: { role, 'app.owner': 'ada' } } } }
  const cwd = projectOf([NOTE], {
    'nuxt.config.ts': `export default ${JSON.stringify({ stonecrop: { graphql: { preset } } })}`,
  })
  const { output } = await cli(['export', 'note', '--fields', 'text', '--database', db.url], {
    cwd,
  })
  expect(output).toContain('Hers')
  expect(output).not.toContain('His')
})

it("gives no database to a route for which the preset's context fails, and still serves one that needs none", async () => {
  await using api = await startGuardedApi([NOTE], {
    preset: { grafast: { context: () => Promise.reject(new Error('No tenant.')) } },
  })
  await expect(transferOf(api, ADA).text('Note')).rejects.toMatchObject({ code: 'INTERNAL' })
  expect((await api.request('_stonecrop/auth/methods')).status).toBe(200)
})

it("lets the preset's context read through server code", async () => {
  const context = async (request) => ({
    notes: await createPoolApi(async () => applicationOf(api.schema), {
      headers: new Headers(request.node.req.headers),
    }).count('Note'),
  })
  await using api = await startGuardedApi([NOTE], { preset: { grafast: { context } } })
  expect(await api.list('Note')).toEqual([])
})

it('changes the settings when a handler acts as another user, and changes them back', async () => {
  const { db, role } = await createGuardedNotes()
  const textsOf = async (stonecrop) => (await stonecrop.getRecords('Note')).map((note) => note.text)
  registerHandler('peek', async (_args, { stonecrop }) => ({
    asBob: await textsOf(stonecrop.as({ ...ADA, id: 'bob' })),
    afterwards: await textsOf(stonecrop),
  }))
  definePgSettings((user) => ({ role, 'app.owner': user.id ?? '' }))
  onTestFinished(() => definePgSettings(() => undefined))
  await using api = await startGuardedApi([NOTE], { db })
  expect((await api.by('ada', 'Staff').act('Note', 'peek', ['a'])).data).toEqual({
    asBob: ['His'],
    afterwards: ['Hers'],
  })
})

// Last, since a factory cannot be taken away again.
it('refuses settings from defineGraphQLContext, which would hold for GraphQL alone', async () => {
  await using api = await startGuardedApi([NOTE])
  defineGraphQLContext(() => ({ pgSettings: { 'app.owner': 'ada' } }))
  await expect(api.list('Note')).rejects.toMatchObject({ code: 'INTERNAL' })
})

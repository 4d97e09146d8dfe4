import { join } from 'node:path'
import { describe, expect, it } from 'vitest'
import { callerOf } from '../support/api.ts'
import { createDatabase } from '../support/database.ts'
import { TASK } from '../support/doctypes.ts'
import { ROOT, tempFolder } from '../support/files.ts'
import { cli, freePort, holdPort, start, startCli } from '../support/processes.ts'

const project = (files) => tempFolder({ 'doctypes/task.json': TASK, ...files })
const SERVING = /at (http:\S+)/

/** One line, with no stack. */
const shortMessage = (pattern) => ({
  status: 1,
  output: expect.toSatisfy(
    (text) => pattern.test(text.trim().split('\n').at(-1)) && !/\n\s+at /.test(text),
  ),
})

describe('stonecrop serve', () => {
  it('serves on loopback from the embedded database, stops on a signal, and keeps the data', async () => {
    const cwd = project()
    await using first = startCli(['serve', '--no-auth', '--port', '0'], { cwd })
    const [, url] = await first.waitFor(SERVING)
    expect(url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/graphql$/)
    expect(first.output()).toContain('every caller is an Administrator')
    await callerOf(url).create('task', { title: 'Water the plugs' })
    expect((await first.stop('SIGTERM')).status).toBe(0)

    await using second = startCli(['serve', '--no-auth'], { cwd, env: { PORT: await freePort() } })
    expect(await callerOf((await second.waitFor(SERVING))[1]).list('task')).toMatchObject([
      { title: 'Water the plugs', completed: false },
    ])
  })

  it('loads server/stonecrop, and lets in only whom it names', async () => {
    await using db = await createDatabase()
    const cwd = project({
      'server/stonecrop/user.ts': `import { defineStonecropUser } from 'nuxt-stonecrop/server'
        defineStonecropUser(({ headers }: { headers: Headers }) => headers.get('x-door') === 'open' ? { id: 7, roles: ['Administrator'] } : null)`,
    })
    await using server = startCli(['serve', '--port', '0', '--database', db.url], { cwd })
    const api = callerOf((await server.waitFor(SERVING))[1])
    await expect(api.list('task')).rejects.toMatchObject({ code: 'UNAUTHENTICATED' })
    expect(await api.as({ 'x-door': 'open' }).create('task', { title: 'In' })).toMatchObject({
      createdBy: '7',
    })
  })

  it('gives a short message with the remedy for each thing that stops it', async () => {
    await using db = await createDatabase()
    await using busy = await holdPort()
    const serve = (...args) =>
      cli(['serve', ...args], { cwd: project(), env: { DATABASE_URL: db.url } })
    expect(await serve()).toEqual(shortMessage(/no way to identify callers.*--no-auth/))
    expect(await serve('--no-auth', '--port', String(busy.port))).toEqual(
      shortMessage(/is in use.*--port/),
    )
    expect(
      await serve('--no-auth', '--database', `postgres://127.0.0.1:${await freePort()}/erp`),
    ).toEqual(shortMessage(/Cannot connect.*Start the server/))
    expect(await serve('--no-auth', '--database', `${db.url}_absent`)).toEqual(
      shortMessage(/does not exist.*Create the database/),
    )
    expect(await serve('--no-auth', '--database', 'mysql://127.0.0.1/erp')).toEqual(
      shortMessage(/must look like postgres:/),
    )
    expect(await serve('--noauth')).toEqual(shortMessage(/Did you mean "--no-auth"/))
    expect(await serve('--doctypes', 'absent')).toEqual(shortMessage(/absent does not exist/))
  })

  it('names the Node that it needs', async () => {
    const pretend =
      'data:text/javascript,Object.defineProperty(process.versions,"node",{value:"20.20.2"})'
    expect(
      await start(process.execPath, ['--import', pretend, join(ROOT, 'bin/stonecrop.mjs'), 'serve'])
        .exited,
    ).toEqual(shortMessage(/needs Node\.js 22\.15 or later, and this is 20\.20\.2\. Install/))
  })

  it('refuses to start the playground on a busy port', async () => {
    await using busy = await holdPort()
    expect(
      await start(process.execPath, ['scripts/start.mjs'], { cwd: ROOT, env: { PORT: busy.port } })
        .exited,
    ).toEqual(shortMessage(/is in use.*PORT=/))
  })
})

import { readFileSync, rmSync } from 'node:fs'
import { request } from 'node:http'
import { join } from 'node:path'
import pg from 'pg'
import { afterAll, beforeAll, describe, expect, it } from 'vitest'
import { createLinkedApp, startDev } from '../support/apps.ts'
import { openBrowser, visit } from '../support/browser.ts'
import { doctype, field, TASK } from '../support/doctypes.ts'
import { writeFiles } from '../support/files.ts'
import { cli } from '../support/processes.ts'

const MINUTE = 60_000

describe('nuxt dev', () => {
  let folder, app, browser
  const labelOf = async (name) =>
    (await app.api.graphql(`{ stonecropMeta(doctype: "${name}") { label } }`)).data?.stonecropMeta
      ?.label
  const stored = (name) => readFileSync(join(folder, '.data/stonecrop', name), 'utf8')

  async function sql(text) {
    const client = new pg.Client(
      `postgres://postgres:${stored('password')}@127.0.0.1:${stored('port')}/postgres`,
    )
    await client.connect()
    return (await client.query(text).finally(() => client.end())).rows
  }

  beforeAll(async () => {
    folder = createLinkedApp(
      { app: { baseURL: '/erp/' } },
      {
        'doctypes/task.json': '{ "name": "task",\n  "fields": [ oops ] }',
        'server/api/round.ts': "export default defineEventHandler(() => 'round 0')",
      },
    )
    app = await startDev(folder, { base: '/erp' })
    browser = await openBrowser()
  })
  afterAll(() => Promise.all([app?.stop(), browser?.close()]))

  it('starts with a broken doctype, reports it by file and position, and recovers when it is fixed', async () => {
    expect(app.output()).toContain('doctypes/task.json:2:15')
    expect(await (await fetch(`${app.url}/`)).text()).toContain('doctypes/task.json:2:15')
    writeFiles(folder, { 'doctypes/task.json': TASK })
    await expect.poll(async () => (await fetch(`${app.url}/task`)).status).toBe(200)
  })

  it('shows an edit in the open page, and keeps serving while a file is broken', async () => {
    const page = await browser.newPage()
    await visit(page, `${app.url}/task/new`)
    writeFiles(folder, {
      'doctypes/task.json': { ...TASK, schema: [...TASK.schema, field('dueOn', 'Date')] },
    })
    await page.getByLabel('Due On').waitFor()

    writeFiles(folder, { 'doctypes/task.json': { ...TASK, schema: [field('title', 'Dta')] } })
    await expect
      .poll(() =>
        page
          .getByRole('alert')
          .first()
          .textContent()
          .catch(() => ''),
      )
      .toMatch(/task\.json:7:20 schema\[0\]\.fieldtype: .*Did you mean "Data"/)
    expect(
      await app.api.create('task', { title: 'Still works', dueOn: '2025-01-31' }),
    ).toMatchObject({ dueOn: '2025-01-31' })

    writeFiles(folder, { 'doctypes/task.json': TASK })
    await page.getByLabel('Due On').waitFor({ state: 'detached' })
    await page.close()
  })

  it('adds and removes the routes of a file in a subfolder', async () => {
    writeFiles(folder, { 'app/doctypes/crm/lead.json': doctype('Lead', [field('name')]) })
    await expect.poll(async () => (await fetch(`${app.url}/lead`)).status).toBe(200)
    rmSync(join(folder, 'app/doctypes/crm'), { recursive: true })
    await expect.poll(async () => (await fetch(`${app.url}/lead`)).status).toBe(404)
  })

  it('shows a refused migration, and goes on once the file is mended', async () => {
    writeFiles(folder, {
      'doctypes/task.json': {
        ...TASK,
        schema: [...TASK.schema, field('owner', 'Data', { required: true })],
      },
    })
    await expect
      .poll(async () => (await fetch(`${app.url}/task`)).text())
      .toContain('cannot be required')
    writeFiles(folder, { 'doctypes/task.json': TASK })
    await expect.poll(() => labelOf('task')).toBe('Task')
  })

  it('loads a new file of server/stonecrop, which may await at its top level', async () => {
    writeFiles(folder, {
      'server/stonecrop/hooks.ts': `
        const text = await new Promise((resolve) => setTimeout(resolve, 200, 'from a hook'))
        registerHooks('task', { beforeWrite({ record }) { record.description = text } })`,
    })
    await expect
      .poll(
        async () => (await app.api.save('task', { data: { title: 'Hooked' } })).data?.description,
      )
      .toBe('from a hook')

    // Nitro fails for good a route of the app's own that is first asked for during that wait.
    writeFiles(folder, {
      'server/stonecrop/hooks.ts':
        "registerHooks('task', { beforeWrite({ record }) { record.description = 'at once' } })",
    })
    await expect
      .poll(
        async () => (await app.api.save('task', { data: { title: 'Hooked' } })).data?.description,
      )
      .toBe('at once')
  })

  it('makes operations of new documents, types them again as a doctype changes, and reports a bad one', async () => {
    const types = () => readFileSync(join(folder, '.nuxt/stonecrop/graphql/operations.ts'), 'utf8')
    writeFiles(folder, {
      'server/api/first.ts':
        "export default defineEventHandler(event => useGraphQLOperation(event, 'First'))",
      'graphql/first.gql': 'query First {\n  allTasks(first: 1) { nodes { title rank } }\n}',
    })
    await app.waitFor(/graphql\/first.gql:2:38: Cannot query field "rank"/)
    writeFiles(folder, {
      'doctypes/task.json': { ...TASK, schema: [...TASK.schema, field('rank', 'Int')] },
    })
    await expect.poll(types).toContain('rank: number | null')
    await expect
      .poll(async () => (await (await fetch(`${app.url}/api/first`)).json()).data)
      .toEqual({ allTasks: { nodes: [{ title: 'Still works', rank: null }] } })
    rmSync(join(folder, 'graphql/first.gql'))
    await expect.poll(types).not.toContain('First')
    // The server is built again for this, and the next test must not start in the middle of that.
    await expect
      .poll(async () => (await fetch(`${app.url}/api/first`)).text())
      .toContain('No .gql file has')
  })

  // Each wait has a deadline of its own, by which a hang shows. On a busy machine their sum is long.
  it(
    'neither hangs nor gathers connections over 30 reloads',
    { timeout: 10 * MINUTE },
    async () => {
      const [{ started }] = await sql('select pg_postmaster_start_time() as started')
      for (let reload = 1; reload <= 30; reload++) {
        // Every tenth is a reload of the whole server, as after an edit of the app's own code.
        if (reload % 10 === 0) {
          writeFiles(folder, {
            'server/api/round.ts': `export default defineEventHandler(() => 'round ${reload}')`,
          })
          await expect
            .poll(async () => (await fetch(`${app.url}/api/round`)).text())
            .toBe(`round ${reload}`)
        }
        writeFiles(folder, { 'doctypes/task.json': { ...TASK, label: `Task ${reload}` } })
        await expect.poll(() => labelOf('task')).toBe(`Task ${reload}`)

        // They are counted each time, since a reload of the whole server closes any that had leaked.
        const connections = await sql(
          "select from pg_stat_activity where application_name = 'stonecrop'",
        )
        expect(connections.length, `connections after reload ${reload}`).toBeLessThanOrEqual(3)
      }
      expect(await sql('select pg_postmaster_start_time() as started')).toEqual([{ started }])
    },
  )

  it('serves Ruru with its files', async () => {
    const html = await (
      await fetch(`${app.url}/graphql`, { headers: { accept: 'text/html' } })
    ).text()
    const script = await fetch(
      new URL(/\/erp\/graphql\/ruru-static\/[\w.-]+\.js/.exec(html)[0], app.url),
    )
    expect([script.status, script.headers.get('content-type')]).toEqual([
      200,
      expect.stringContaining('javascript'),
    ])
  })

  it.each([
    ['a foreign origin', { origin: 'https://other.example' }],
    ['a proxy', { 'x-forwarded-for': '127.0.0.1' }],
    ['a foreign host', { host: 'other.example' }],
    ['a guessed token', { origin: 'https://other.example', 'x-stonecrop-developer': 'true' }],
  ])('is no Administrator through %s', async (_name, headers) => {
    const body = await new Promise((resolve, reject) => {
      request(
        app.api.endpoint,
        { method: 'POST', headers: { 'content-type': 'application/json', ...headers } },
        (response) => response.toArray().then((chunks) => resolve(chunks.join(''))),
      )
        .on('error', reject)
        .end(JSON.stringify({ query: '{ stonecropRecords(doctype: "task") { data } }' }))
    })
    expect(body).not.toContain('Still works')
    expect(body).toMatch(/UNAUTHENTICATED|host/i)
  })

  it('keeps the password of the database from Vite', async () => {
    const response = await fetch(`${app.url}/_nuxt/@fs${folder}/.data/stonecrop/password`)
    expect(await response.text()).not.toContain(stored('password'))
  })

  it('shares its database with the CLI, and stops it with the command', async () => {
    expect(await cli(['migrate'], { cwd: folder })).toMatchObject({
      status: 0,
      output: expect.stringContaining('up to date'),
    })
    expect(await app.api.count('task')).toBeGreaterThan(0)
    await app.stop()
    await expect.poll(() => sql('select 1').catch((error) => error.code)).toBe('ECONNREFUSED')
  })
})

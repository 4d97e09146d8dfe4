import { afterAll, beforeAll, describe, expect, it } from 'vitest'
import { buildElsewhere, createLinkedApp, launchOutput, startOutput } from '../support/apps.ts'
import { heading, openBrowser, visit } from '../support/browser.ts'
import { createDatabase } from '../support/database.ts'
import { doctype, field, TASK } from '../support/doctypes.ts'
import { agree, choose, doMainJob, pressSave } from '../support/pages.ts'
import { freePort } from '../support/processes.ts'

const FILES = {
  'base/nuxt.config.ts': 'export default defineNuxtConfig({})',
  'base/doctypes/note.json': doctype('Note', [field('text')], { label: 'Note from the layer' }),
  'base/doctypes/todo.json': doctype('Task', [field('fromTheLayer')]),
  'doctypes/task.json': TASK,
  'doctypes/invoice.json': doctype('Invoice', [
    field('id'),
    field('memo'),
    field('scan', 'Attach'),
  ]),
  'doctypes/settings.json': doctype(
    'Settings',
    [field('company', 'Data', { default: 'Unnamed' })],
    { singleton: true },
  ),
  'app/pages/probe.vue': `<script setup>
    const { formData, isLoading } = useStonecrop({ doctype: 'invoice', recordId: 'a.b' })
    const { registry, dispatchAction } = useStonecropRegistry()
    const [{ records }, { ability }] = await Promise.all([useStonecropList('task'), useStonecropUser()])
    const rename = () => dispatchAction({ name: 'invoice' }, 'save', [{ id: 'a.b', data: { memo: formData.value.memo } }])
    const hasPinia = Boolean(usePinia())
    </script>
    <template><div><p>{{ isLoading }} {{ hasPinia }} {{ registry.getDoctype('Other') ?? 'none' }} {{ records[0].title }} {{ ability.can('read', 'task') }} {{ registry.getDoctype('Plan').slug }}</p><button @click="rename">Rename</button><AForm :schema="[{ fieldname: 'memo', fieldtype: 'Data' }]" v-model:data="formData" /></div></template>`,
  'app/plugins/meta.ts': `export default defineNuxtPlugin(() => {
    const { isReady, registerDoctype } = useStonecropSetup()
    if (isReady) registerDoctype(Doctype.fromObject({ name: 'Plan', fields: [] }))
    useRouter().afterEach(({ meta }) => { if (import.meta.client) window.lastMeta = JSON.stringify([meta.doctype?.name, meta.schema?.map(field => field.fieldname)]) })
  })`,
  'server/stonecrop/user.ts': `import { defineStonecropUser } from 'nuxt-stonecrop/server'
    if (!process.env.NO_RESOLVER) defineStonecropUser((event) => {
      const role = getCookie(event, 'role')
      return role && { id: 'someone', roles: [role] }
    })`,
  'server/api/tasks.ts':
    "export default defineEventHandler(event => useStonecropServer(event).count('task').catch(error => error.code))",
}

describe('a production build, copied elsewhere, under a base URL', () => {
  let output, db, app, browser, admin
  const get = (path, role) =>
    fetch(app.url + path, { headers: role ? { cookie: `role=${role}` } : {} })

  async function adminPage(options) {
    const page = await browser.newPage(options)
    await page
      .context()
      .addCookies([{ name: 'role', value: 'Administrator', url: new URL(app.url).origin }])
    return page
  }

  beforeAll(async () => {
    output = await buildElsewhere(
      createLinkedApp(
        { extends: ['./base'], app: { baseURL: '/erp/' }, stonecrop: { docbuilder: true } },
        FILES,
      ),
    )
    db = await createDatabase()
    app = await startOutput(output, { DATABASE_URL: db.url, TZ: 'Pacific/Auckland' }, '/erp')
    admin = app.api.as({ cookie: 'role=Administrator' })
    browser = await openBrowser()
  })
  afterAll(async () => {
    await Promise.all([app?.stop(), browser?.close()])
    await db?.drop()
  })

  it("does the main job, with the doctype in the route's meta", async () => {
    const page = await adminPage()
    await doMainJob(page, app.url, 'Kept secret')
    expect(JSON.parse(await page.evaluate(() => window.lastMeta))).toEqual([
      'task',
      expect.arrayContaining(['title', 'description', 'completed']),
    ])
  })

  it("loads the doctypes of a layer, and lets the app's win", async () => {
    const { stonecropAllMeta } = await admin.query('{ stonecropAllMeta { label fields } }')
    expect(stonecropAllMeta.map((meta) => meta.label)).toContain('Note from the layer')
    expect(JSON.stringify(stonecropAllMeta)).not.toContain('fromTheLayer')
  })

  it('renders pages and server routes as the visitor', async () => {
    const pages = await Promise.all(
      Array.from({ length: 30 }, async (_, index) => {
        const response = await get('/task', ['Administrator', 'Clerk', undefined][index % 3])
        return [response.status, (await response.text()).includes('Kept secret')]
      }),
    )
    expect(pages).toEqual(
      Array.from({ length: 10 }, () => [
        [200, true],
        [403, false],
        [401, false],
      ]).flat(),
    )
    expect(
      await Promise.all(
        ['Administrator', 'Clerk', undefined].map(async (role) =>
          (await get('/api/tasks', role)).text(),
        ),
      ),
    ).toEqual(['1', 'FORBIDDEN', 'UNAUTHENTICATED'])
  })

  it('lets no loopback caller in, and has no Ruru', async () => {
    await expect(app.api.list('task')).rejects.toMatchObject({ code: 'UNAUTHENTICATED' })
    await expect(
      app.api.as({ 'x-stonecrop-developer': '' }).query('{ allTasks { totalCount } }'),
    ).rejects.toMatchObject({ code: 'UNAUTHENTICATED' })
    expect(await app.api.save('task', { data: { title: 'No' } })).toMatchObject({
      success: false,
      code: 'UNAUTHENTICATED',
    })
    expect(
      (await fetch(app.api.endpoint, { headers: { accept: 'text/html' } })).headers.get(
        'content-type',
      ),
    ).not.toContain('html')
  })

  it('shows DocBuilder to an Administrator alone, and writes nothing', async () => {
    const page = await adminPage()
    await visit(page, `${app.url}/docbuilder`)
    await page.getByRole('button', { name: 'Invoice', exact: true }).click()
    await page.getByRole('button', { name: /^memo/ }).click()
    expect([
      await page.getByRole('textbox', { name: 'Name' }).isEditable(),
      await page.getByRole('button', { name: 'Review and save' }).count(),
    ]).toEqual([false, 0])
    expect([
      (await get('/_stonecrop/builder', 'Clerk')).status,
      (await get('/_stonecrop/builder')).status,
    ]).toEqual([403, 401])
    expect(
      (await admin.send('builder/save', { edits: [{ file: 'doctypes/new.json', text: '{}' }] }))
        .status,
    ).toBe(403)
  })

  it('refuses a body past the limit', async () => {
    const response = await admin.post({
      query: '{ __typename }',
      variables: { filler: 'x'.repeat(11 * 1024 * 1024) },
    })
    expect([response.status, (await response.json()).errors[0].extensions.code]).toEqual([
      413,
      'LIMIT',
    ])
  })

  it.each(['INV/24/1', 'A#1', 'x.js', 'a.b', 'new', '..', '~25', '50% ü?', 'a&b+c [d] \\ e;f=g'])(
    'opens the record keyed %s by click and by reload, saves it and deletes it',
    async (id) => {
      await admin.create('invoice', { id, memo: `memo of ${id}` })
      const page = await adminPage()
      await visit(page, `${app.url}/invoice`)
      await page.getByRole('link', { name: `memo of ${id}`, exact: true }).click()
      await expect.poll(() => heading(page)).toBe(`memo of ${id}`)
      await visit(page, page.url())
      expect(await heading(page)).toBe(`memo of ${id}`)
      await page.getByRole('textbox', { name: 'Memo' }).fill('edited')
      expect(
        await page.evaluate(
          (key) => window.useNuxtApp().$pinia.state.value.stonecrop.tree.invoice[key].memo,
          id,
        ),
      ).toBe('edited')
      await pressSave(page)
      expect((await admin.get('invoice', id)).memo).toBe('edited')
      await choose(page, 'More', 'Delete')
      await agree(page)
      await page.waitForURL(`${app.url}/invoice`)
      expect(await admin.get('invoice', id)).toBeNull()
      await page.close()
    },
  )

  it('uploads a file, and downloads it for those who may read its record', async () => {
    const page = await adminPage()
    await visit(page, `${app.url}/invoice/new`)
    await page
      .locator('input[type=file]')
      .setInputFiles({ name: 'scan ü.txt', mimeType: 'text/plain', buffer: Buffer.from('Paid') })
    const path = (
      await page.getByRole('link', { name: 'scan ü.txt' }).getAttribute('href')
    ).replace(/^\/erp/, '')
    await pressSave(page)
    expect([
      await (await get(path, 'Administrator')).text(),
      (await get(path, 'Clerk')).status,
    ]).toEqual(['Paid', 404])
  })

  it("gives the app's own pages the composables, Pinia and the components", async () => {
    await admin.create('invoice', { id: 'a.b', memo: 'memo of a.b' })
    const html = await (await get('/probe', 'Administrator')).text()
    expect(html).toContain('false true none Kept secret true plan')
    expect(html).toContain('value="memo of a.b"')
    const page = await adminPage()
    const asked = []
    page.on(
      'request',
      (request) =>
        request.url().endsWith('/graphql') &&
        !request.postData().includes('{ count }') &&
        asked.push(request.postData()),
    )
    await visit(page, `${app.url}/probe`)
    await page.getByLabel('Memo').fill('undone')
    await page.getByRole('button', { name: 'Rename' }).press('ControlOrMeta+z')
    expect([await page.getByLabel('Memo').inputValue(), asked]).toEqual(['memo of a.b', []])
    await page.getByLabel('Memo').fill('renamed')
    await page.getByRole('button', { name: 'Rename' }).click()
    await expect.poll(async () => (await admin.get('invoice', 'a.b')).memo).toBe('renamed')
  })

  it('shows a singleton as one form, and saves it once however often Save is pressed', async () => {
    const page = await adminPage()
    await visit(page, `${app.url}/settings`)
    expect(await page.getByLabel('Company').inputValue()).toBe('Unnamed')
    await page.getByLabel('Company').fill('Tre Colli')
    await page.getByRole('button', { name: 'Save', exact: true }).dblclick()
    await page.getByText('Saved', { exact: true }).waitFor()
    expect(await db.column('select company from settings')).toEqual(['Tre Colli'])
  })

  it('answers 404 for a missing record, and had no fault in any page', async () => {
    expect((await get('/invoice/absent', 'Administrator')).status).toBe(404)
    expect(browser.faults).toEqual([])
  })

  it('answers probes, and finishes a request in flight when it is told to stop', async () => {
    expect([
      (await get('/_stonecrop/health')).status,
      (await get('/_stonecrop/ready')).status,
    ]).toEqual([200, 200])
    const client = await db.pool.connect()
    await client.query('begin; lock table task')
    const saving = admin.create('task', { title: 'Last' })
    await expect
      .poll(() =>
        db.column(
          'select count(*)::int from pg_locks where not granted and database = (select oid from pg_database where datname = current_database())',
        ),
      )
      .toEqual([1])
    const stopped = app.stop('SIGTERM')
    await expect
      .poll(() =>
        get('/_stonecrop/ready').then(
          ({ status }) => status,
          () => 'closed',
        ),
      )
      .toBe('closed')
    await client.query('commit').finally(() => client.release())
    expect([await saving, await stopped]).toMatchObject([{ title: 'Last' }, { status: 0 }])
  })

  it('does not start without a database, with an unreachable one, or with no way to identify callers', async () => {
    const port = await freePort()
    for (const [env, message] of [
      [{}, /needs a database\. Set DATABASE_URL/],
      [
        { DATABASE_URL: `postgres://app:hunter2@127.0.0.1:${port}/erp` },
        /Cannot connect to PostgreSQL at 127\.0\.0\.1:\d+\/erp \(ECONNREFUSED\)\. Start the server/,
      ],
      [{ DATABASE_URL: db.url, NO_RESOLVER: '1' }, /no way to identify callers.*auth: false/],
    ]) {
      const { status, output: printed } = await launchOutput(output, {
        ...env,
        PORT: await freePort(),
      }).exited
      expect([status, printed]).toEqual([1, expect.stringMatching(message)])
      expect(printed).not.toMatch(/hunter2|\n\s+at /)
    }
  })
})

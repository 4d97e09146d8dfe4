import { afterAll, beforeAll, describe, expect, it } from 'vitest'
import { buildElsewhere, createLinkedApp, launchOutput, startOutput } from '../support/apps.ts'
import { doMainJob, heading, openBrowser, pressSave, visit } from '../support/browser.ts'
import { createDatabase } from '../support/database.ts'
import { doctype, field, link, table, TASK } from '../support/doctypes.ts'
import { freePort } from '../support/processes.ts'

const FILES = {
  'base/nuxt.config.ts': 'export default defineNuxtConfig({})',
  'base/doctypes/note.json': doctype('Note', [field('text')], { label: 'Note from the layer' }),
  'base/doctypes/todo.json': doctype('Task', [field('fromTheLayer')]),
  'doctypes/task.json': TASK,
  'doctypes/invoice.json': doctype('Invoice', [field('id'), field('memo'), field('sentAt', 'Datetime'), field('extra', 'JSON'), table('lines', 'line'), field('total', 'Currency', { formula: 'sum(lines.amount)' })]),
  'doctypes/line.json': doctype('Line', [field('amount', 'Currency', { required: true }), link('task', 'task')]),
  'doctypes/settings.json': doctype('Settings', [field('company', 'Data', { default: 'Unnamed' })], { singleton: true }),
  'app/pages/probe.vue': `<script setup>
    const { formData, isLoading } = useStonecrop({ doctype: 'invoice', recordId: 'a.b' })
    const { registry } = useStonecropRegistry()
    const hasPinia = Boolean(usePinia())
    </script>
    <template><div><p>{{ isLoading }} {{ hasPinia }} {{ registry.getDoctype('Other') ?? 'none' }}</p><AForm :schema="[{ fieldname: 'memo', fieldtype: 'Data' }]" v-model:data="formData" /></div></template>`,
  'app/plugins/meta.ts': `export default defineNuxtPlugin(() => {
    useRouter().afterEach(({ meta }) => { if (import.meta.client) window.lastMeta = JSON.stringify([meta.doctype?.name, meta.schema?.map(field => field.fieldname)]) })
  })`,
  'server/stonecrop/user.ts': `import { defineStonecropUser } from 'nuxt-stonecrop/server'
    if (!process.env.NO_RESOLVER) defineStonecropUser((event) => {
      const role = getCookie(event, 'role')
      return role && { id: 'someone', roles: [role] }
    })`,
  'server/api/tasks.ts': 'export default defineEventHandler(event => useStonecropServer(event).count(\'task\').catch(error => error.code))',
}

describe('a production build, copied elsewhere, under a base URL', () => {
  let output, db, app, browser, admin
  const get = (path, role) => fetch(app.url + path, { headers: role ? { cookie: `role=${role}` } : {} })

  async function adminPage(options) {
    const page = await browser.newPage(options)
    await page.context().addCookies([{ name: 'role', value: 'Administrator', url: new URL(app.url).origin }])
    return page
  }

  beforeAll(async () => {
    output = await buildElsewhere(createLinkedApp({ extends: ['./base'], app: { baseURL: '/erp/' } }, FILES))
    db = await createDatabase()
    app = await startOutput(output, { DATABASE_URL: db.url, TZ: 'Pacific/Auckland' }, '/erp')
    admin = app.api.as({ cookie: 'role=Administrator' })
    browser = await openBrowser()
  })
  afterAll(async () => {
    await Promise.all([app?.stop(), browser?.close()])
    await db?.drop()
  })

  it('does the main job, with the doctype in the route\'s meta', async () => {
    const page = await adminPage()
    await doMainJob(page, app.url, 'Kept secret')
    expect(JSON.parse(await page.evaluate(() => window.lastMeta))).toEqual(['task', expect.arrayContaining(['title', 'description', 'completed'])])
  })

  it('loads the doctypes of a layer, and lets the app\'s win', async () => {
    const { stonecropAllMeta } = await admin.query('{ stonecropAllMeta { label fields } }')
    expect(stonecropAllMeta.map(meta => meta.label)).toContain('Note from the layer')
    expect(JSON.stringify(stonecropAllMeta)).not.toContain('fromTheLayer')
  })

  it('renders pages and server routes as the visitor', async () => {
    const pages = await Promise.all(Array.from({ length: 30 }, async (_, index) => {
      const response = await get('/task', ['Administrator', 'Clerk', undefined][index % 3])
      return [response.status, (await response.text()).includes('Kept secret')]
    }))
    expect(pages).toEqual(Array.from({ length: 10 }, () => [[200, true], [403, false], [401, false]]).flat())
    expect(await Promise.all(['Administrator', 'Clerk', undefined].map(async role => (await get('/api/tasks', role)).text()))).toEqual(['1', 'FORBIDDEN', 'UNAUTHENTICATED'])
  })

  it('lets no loopback caller in, and has no Ruru', async () => {
    await expect(app.api.list('task')).rejects.toMatchObject({ code: 'UNAUTHENTICATED' })
    await expect(app.api.as({ 'x-stonecrop-developer': '' }).query('{ allTasks { totalCount } }')).rejects.toMatchObject({ code: 'UNAUTHENTICATED' })
    expect(await app.api.save('task', { data: { title: 'No' } })).toMatchObject({ success: false, code: 'UNAUTHENTICATED' })
    expect((await fetch(app.api.endpoint, { headers: { accept: 'text/html' } })).headers.get('content-type')).not.toContain('html')
  })

  it('refuses a body past the limit', async () => {
    const response = await admin.post({ query: '{ __typename }', variables: { filler: 'x'.repeat(11 * 1024 * 1024) } })
    expect([response.status, (await response.json()).errors[0].extensions.code]).toEqual([413, 'LIMIT'])
  })

  it.each(['INV/24/1', 'A#1', 'x.js', 'a.b', 'new', '..', '~25', '50% ü?', 'a&b+c [d] \\ e;f=g'])('opens the record keyed %s by click and by reload', async (id) => {
    await admin.create('invoice', { id, memo: `memo of ${id}` })
    const page = await adminPage()
    await visit(page, `${app.url}/invoice`)
    await page.getByRole('link', { name: `memo of ${id}`, exact: true }).click()
    await expect.poll(() => heading(page)).toBe(`memo of ${id}`)
    await visit(page, page.url())
    expect(await heading(page)).toBe(`memo of ${id}`)
    await page.close()
  })

  it('gives the app\'s own pages the composables, Pinia and the components', async () => {
    const html = await (await get('/probe', 'Administrator')).text()
    expect(html).toContain('false true none')
    expect(html).toContain('value="memo of a.b"')
    const page = await adminPage()
    await visit(page, `${app.url}/probe`)
    expect(await page.getByLabel('Memo').inputValue()).toBe('memo of a.b')
  })

  it('edits child rows past the fetch limit, with live totals and errors on their cells', async () => {
    await admin.create('invoice', { id: 'long', lines: Array.from({ length: 120 }, () => ({ amount: 1 })) })
    const page = await adminPage()
    await visit(page, `${app.url}/invoice/long`)
    await page.getByRole('button', { name: 'Remove row 1', exact: true }).click()
    await page.getByRole('button', { name: 'Add row' }).click()
    await page.getByRole('button', { name: 'Save' }).click()
    await expect.poll(() => page.getByLabel('Amount').last().getAttribute('aria-invalid')).toBe('true')
    await page.getByLabel('Amount').last().fill('0.5')
    expect(await page.getByLabel('Total').textContent()).toBe('119.50')
    await pressSave(page)
    expect(await db.sql('select total, (select count(*)::int from line) from invoice where id = \'long\'')).toEqual([{ total: '119.50', count: 120 }])
  })

  it('keeps both of two edits to different fields, and the typed value on a conflict', async () => {
    await admin.create('invoice', { id: 'shared', memo: 'first' })
    await db.sql('update invoice set extra = \'{"n": 9007199254740993}\' where id = \'shared\'')
    const page = await adminPage({ timezoneId: 'Europe/Berlin' })
    await visit(page, `${app.url}/invoice/shared`)
    expect(await page.getByLabel('Extra').inputValue()).toContain('9007199254740993')
    await admin.update('invoice', 'shared', { memo: 'theirs' })
    await page.getByLabel('Sent At').fill('2024-07-01T14:00')
    await pressSave(page)
    expect(await admin.get('invoice', 'shared')).toMatchObject({ memo: 'theirs', sentAt: '2024-07-01T12:00:00Z', extra: { n: { rawJSON: '9007199254740993' } } })

    await admin.update('invoice', 'shared', { memo: 'theirs again' })
    await page.getByLabel('Memo').fill('mine')
    await page.getByRole('button', { name: 'Save' }).click()
    await page.getByText('Somebody else has changed Memo').waitFor()
    expect(await page.getByLabel('Memo').inputValue()).toBe('mine')
    await pressSave(page)
    expect((await admin.get('invoice', 'shared')).memo).toBe('mine')
  })

  it('shows a singleton as one form, and saves it once however often Save is pressed', async () => {
    const page = await adminPage()
    await visit(page, `${app.url}/settings`)
    expect(await page.getByLabel('Company').inputValue()).toBe('Unnamed')
    await page.getByLabel('Company').fill('Tre Colli')
    await page.getByRole('button', { name: 'Save' }).dblclick()
    await page.getByText('Saved', { exact: true }).waitFor()
    expect(await db.column('select company from settings')).toEqual(['Tre Colli'])
  })

  it('answers 404 for a missing record, and had no fault in any page', async () => {
    expect((await get('/invoice/absent', 'Administrator')).status).toBe(404)
    expect(browser.faults).toEqual([])
  })

  it('does not start without a database, with an unreachable one, or with no way to identify callers', async () => {
    const port = await freePort()
    for (const [env, message] of [
      [{}, /needs a database\. Set DATABASE_URL/],
      [{ DATABASE_URL: `postgres://app:hunter2@127.0.0.1:${port}/erp` }, /Cannot connect to PostgreSQL at 127\.0\.0\.1:\d+\/erp \(ECONNREFUSED\)\. Start the server/],
      [{ DATABASE_URL: db.url, NO_RESOLVER: '1' }, /no way to identify callers.*auth: false/],
    ]) {
      const { status, output: printed } = await launchOutput(output, { ...env, PORT: await freePort() }).exited
      expect([status, printed]).toEqual([1, expect.stringMatching(message)])
      expect(printed).not.toMatch(/hunter2|\n\s+at /)
    }
  })
})

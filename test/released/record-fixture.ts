// Lets a built checkout of a release store some of everything in fixture/<version>/. See README.md.
import { execFileSync } from 'node:child_process'
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join, resolve } from 'node:path'
import { pathToFileURL } from 'node:url'
import { startCluster } from '../support/cluster.ts'
import { readJson, runCommand, startServer } from './support/checkout.ts'
import { openPlanList, PLAN_LIST, setUpPlanList } from './support/plan-list.ts'

const root = resolve(process.argv[2])
const folder = join(import.meta.dirname, 'fixture', readJson(join(root, 'package.json')).version)
const scratch = mkdtempSync(join(tmpdir(), 'stonecrop-test-'))
const importReleased = (path) => import(pathToFileURL(join(root, path)).href)
const { StonecropClient } = await importReleased('dist/runtime/client/index.js')

// These open nothing but the fixture's own database.
const SECRET = 'a secret for the fixture, and nothing else'
const USER = { email: 'ada@example.com', password: 'the password of the fixture' }
const ADMINISTRATOR = 'root@example.com'

const DOCTYPES = ['customer', 'price', 'sales-order', 'settings', 'specimen']
const CONTRACT = 'Terms, with bytes that are not ASCII: ü € 😀\n'

const SPECIMEN = {
  data: ' =O\'Brien "\\ {a,b} NULL 😀',
  uuid: '0190a1b2-c3d4-7e5f-8a6b-7c8d9e0f1a2b',
  tags: ['a', 'b, "c"'],
  text: 'two\nlines\t',
  code: "select '1'; -- $1",
  select: 'b\\',
  int: -2147483648,
  bigInt: '9007199254740993',
  float: 0.1 + 0.2,
  decimal: '0.1000000000000000000000000000001',
  currency: '-12.30',
  quantity: '99.999',
  check: true,
  date: '2024-02-29',
  time: '23:59:59.999999',
  instant: '2024-07-01T22:30:00.123456Z',
  wallClock: '2024-03-31T02:30:00',
  duration: 'P1Y2M3DT4H5M6.000007S',
  dateRange: { start: '2024-01-01', end: '2024-01-31' },
  json: { a: [1, null, { 'b"': 'ü' }], long: JSON.rawJSON('9007199254740993') },
  attach: {
    id: 'f1',
    name: 'plan ü.pdf',
    size: 12,
    type: 'application/pdf',
    url: 'https://files.example/plan.pdf',
  },
  link: 'C/1',
}

const writeJson = (name, value) =>
  writeFileSync(join(folder, name), `${JSON.stringify(value, null, 2)}\n`)

function dataOf(result) {
  if (!result.success) throw new Error(result.error)
  return result.data
}

const save = async (client, doctype, args) =>
  dataOf(await client.runAction(doctype, 'save', [args]))

async function storeAsAdministrator(client) {
  await save(client, 'customer', { data: { code: 'C/1', name: 'Bólido', city: 'Madrid' } })
  await save(client, 'customer', { data: { code: 'C2', name: 'Oslo Roofs' } })
  await save(client, 'price', { data: { customer: 'C/1', product: 'Moss', rate: '1.90' } })
  await save(client, 'settings', { data: { company: 'Sedum & Sons' } })
  await save(client, 'specimen', { data: SPECIMEN })
  await save(client, 'specimen', { data: {} })
}

/** Leaves SO-0001 submitted, SO-0002 and SO-0003 as drafts, and SO-0004 deleted. */
async function storeOrders(client) {
  const contract = await client.uploadFile(
    new File([CONTRACT], 'contract ü.txt', { type: 'text/plain' }),
  )
  const items = [
    { product: 'Moss', qty: 2, rate: '2.00' },
    { product: 'Fern', qty: '0.5', rate: '3.50' },
    { product: 'Ivy', rate: '7.00' },
  ]
  const order = await save(client, 'sales-order', { data: { customer: 'C/1', items, contract } })
  const [moss, fern, ivy] = order.items.map((item) => item._id)
  const patch = { update: [{ id: moss, data: { qty: 3 } }], delete: [ivy], order: [fern, moss] }
  await save(client, 'sales-order', { id: order._id, data: { items: patch } })
  dataOf(await client.runAction('sales-order', 'submit', [order._id]))

  const requests = []
  for (const method of ['runAction', 'runBulkAction']) {
    const args = [{ data: { customer: 'C2', reference: method, items: [items[0]] } }]
    const requestId = `the id of ${method}`
    const data = dataOf(await client[method]('sales-order', 'save', args, { requestId }))
    requests.push({ method, args, requestId, data })
  }

  // With the last number gone from the table, only the counter knows that it was given.
  const deleted = await save(client, 'sales-order', { data: { customer: 'C2' } })
  dataOf(await client.runAction('sales-order', 'delete', [deleted._id]))
  return { requests, deletedId: deleted._id, attachment: { url: contract.url, text: CONTRACT } }
}

async function readRecords(client) {
  const records = []
  for (const doctype of DOCTYPES) {
    for (const { _id: id } of await client.getRecords(doctype)) {
      const data = await client.getRecord(doctype, id, { includeNested: true })
      records.push({ doctype, id, data, history: await client.getHistory(doctype, id) })
    }
  }
  return records
}

async function writeExports(client) {
  mkdirSync(join(folder, 'exports'))
  for (const doctype of ['customer', 'sales-order', 'specimen']) {
    for (const format of ['csv', 'json', 'xlsx']) {
      const response = await client.exportRecords(doctype, { format })
      writeFileSync(join(folder, 'exports', `${doctype}.${format}`), await response.bytes())
    }
  }
}

async function signIn(endpoint) {
  const response = await fetch(new URL('/_stonecrop/auth/sign-in', endpoint), {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify(USER),
  })
  return response.headers.getSetCookie()[0].split(';')[0]
}

/** Plain statements, without psql's own commands or the settings that differ between versions. */
function dump(url) {
  const text = execFileSync('pg_dump', ['--inserts', '--no-owner', '--no-privileges', url], {
    encoding: 'utf8',
  })
  return text
    .replace(/^(?:--|\\(?:un)?restrict |SET |SELECT pg_catalog\.set_config).*\n/gm, '')
    .replace(/;\n{2,}/g, ';\n\n')
    .trimStart()
}

async function recordDatabase() {
  await using cluster = await startCluster(join(scratch, 'data'))
  const options = {
    cwd: folder,
    env: {
      DATABASE_URL: cluster.url,
      STONECROP_AUTH_SECRET: SECRET,
      STONECROP_FILES_DIR: join(folder, 'files'),
    },
  }
  await using server = await startServer(root, options)
  const { endpoint } = server
  const user = async (args, input) =>
    (await runCommand(root, ['user', ...args], { ...options, input })).trim()
  await user(['add', ADMINISTRATOR, '--role', 'Administrator', '--passwordless'])
  await user(
    ['add', USER.email, '--name', 'Ada', '--role', 'Sales', '--password-stdin'],
    USER.password,
  )
  const administratorKey = await user(['key', ADMINISTRATOR])
  const apiKey = await user(['key', USER.email, '--name', 'Reports'])
  const administrator = new StonecropClient({
    endpoint,
    headers: { 'x-api-key': administratorKey },
  })
  const seller = new StonecropClient({ endpoint, headers: { 'x-api-key': apiKey } })

  await storeAsAdministrator(administrator)
  const { requests, deletedId, attachment } = await storeOrders(seller)
  await writeExports(administrator)
  writeJson('expected.json', {
    recordedAt: new Date(),
    secret: SECRET,
    administratorKey,
    user: { ...USER, apiKey, cookie: await signIn(endpoint) },
    attachment,
    requests,
    records: await readRecords(administrator),
    deletedOrder: {
      id: deletedId,
      history: await administrator.getHistory('sales-order', deletedId),
    },
  })
  writeFileSync(join(folder, 'database.sql'), dump(cluster.url))
}

async function recordGeneratedDoctypes() {
  const cwd = join(folder, 'generated')
  mkdirSync(cwd)
  const tables = [
    'create table plants (id serial primary key, name text not null, height integer);',
    'create table pots (id serial primary key, litres numeric(4, 1));',
  ]
  writeFileSync(join(cwd, 'tables.sql'), `${tables.join('\n')}\n`)
  await runCommand(root, ['generate', '--ddl', 'tables.sql', '-o', 'doctypes'], { cwd })
}

async function recordSavedView() {
  const { openBrowser } = await importReleased('test/support/browser.ts')
  const { bundlePlainVue, mountIn } = await importReleased('test/support/plain-vue.ts')
  await using browser = await openBrowser()
  const page = await mountIn(
    await browser.newPage(),
    await bundlePlainVue('production'),
    PLAN_LIST,
    setUpPlanList,
  )
  const click = (role, name) => page.getByRole(role, { name, exact: true }).click()
  async function chooseForColumn(column, item) {
    await click('button', `Options for ${column}`)
    await page.getByRole('menuitem', { name: item }).click()
  }
  async function enter(name, text) {
    await page.getByRole('textbox', { name, exact: true }).fill(text)
    await page.keyboard.press('Enter')
  }

  await openPlanList(page)
  await chooseForColumn('Owner', 'Hide')
  await chooseForColumn('Budget', 'Sort descending')
  await chooseForColumn('Budget', 'Filter…')
  await page.getByLabel('Condition').selectOption('gte')
  await enter('Value', '10')
  await page.waitForFunction(() => window.lastListOptions.filters)
  await click('button', 'Views')
  await enter('Name of this view', 'Large')
  writeJson('local-storage.json', await page.evaluate(() => ({ ...localStorage })))
}

try {
  for (const name of ['exports', 'files', 'generated']) {
    rmSync(join(folder, name), { recursive: true, force: true })
  }
  await recordDatabase()
  await recordGeneratedDoctypes()
  await recordSavedView()
} finally {
  rmSync(scratch, { recursive: true, force: true })
}

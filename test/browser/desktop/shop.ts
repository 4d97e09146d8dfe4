import { afterAll, afterEach, beforeAll, expect } from 'vitest'
import { buildOnce, createLinkedApp, startOutput } from '../../support/apps.ts'
import { openBrowser, visit } from '../../support/browser.ts'
import { createDatabase } from '../../support/database.ts'
import { doctype, field, link, table } from '../../support/doctypes.ts'
import { tempFolder } from '../../support/files.ts'
import { cli } from '../../support/processes.ts'

export const PASSWORD = 'correct horse'
const READABLE = { permissions: [{ role: 'Sales', can: ['read'] }] }

const GRAPHQL = {
  context: ['server/graphql/execution/context.ts'],
  schemas: { local: { type: 'local', path: 'server/graphql/schema.ts', roles: ['Sales'] } },
}

const FILES = {
  'doctypes/customer.json': doctype(
    'Customer',
    [
      field('id', 'Int'),
      field('name', 'Data', { required: true }),
      field('city'),
      field('since', 'Date'),
      field('limit', 'Decimal', { options: { scale: 5 } }),
    ],
    { ...READABLE, titleField: 'name', defaultOrder: 'name' },
  ),
  'doctypes/product.json': doctype(
    'Product',
    [field('id'), field('name'), field('price', 'Currency')],
    READABLE,
  ),
  'doctypes/line.json': doctype('Line', [
    link('product', 'product', { required: true }),
    field('qty', 'Decimal', { default: 1, options: { scale: 5 } }),
    field('rate', 'Currency', { fetchFrom: 'product.price' }),
    field('amount', 'Currency', { formula: 'qty * rate' }),
  ]),
  'doctypes/order.json': doctype(
    'Order',
    [
      field('number', 'Data', { series: 'O-{###}', readOnly: true }),
      link('customer', 'customer'),
      field('due', 'Date'),
      field('status', 'Select'),
      table('lines', 'line'),
      field('total', 'Currency', { formula: 'sum(lines.amount)' }),
      field('sentAt', 'Datetime'),
      field('memo'),
      field('margin', 'Int', { options: { big: true } }),
      field('extra', 'JSON'),
    ],
    {
      defaultOrder: 'number',
      workflow: {
        states: ['Draft', 'Submitted', 'Approved'],
        lockedStates: ['Submitted', 'Approved'],
        actions: {
          submit: { allowedStates: ['Draft'], nextState: 'Submitted', confirm: true },
          approve: { allowedStates: ['Submitted'], nextState: 'Approved' },
        },
      },
      permissions: [
        {
          role: 'Sales',
          can: ['read', 'create', 'update', 'submit'],
          where: { createdBy: '$user.id' },
          except: ['margin'],
        },
      ],
    },
  ),
  'doctypes/note.json': doctype('Note', [
    field('text', 'Data', { buttons: [{ action: 'translate' }] }),
  ]),
  'app/components/NoteList.vue':
    "<script setup>defineProps(['meta', 'list', 'columns', 'open', 'create', 'goToPage'])</script><template><h1>Own {{ meta.label }}</h1><button v-for=\"note in list.records\" @click=\"open(note)\">{{ note.text }}</button></template>",
  'app/components/NewNote.vue':
    "<script setup>defineProps(['meta', 'form', 'schema', 'run', 'back'])</script><template><button @click=\"form.set('text', 'Quick'), run('save')\">Jot</button></template>",
  'app/graphql/products.gql': `fragment Priced on Product { id name price }
    query Products($first: Int = 10) { allProducts(first: $first, orderBy: ID_ASC) { nodes { ...Priced } } }
    query Greeting { hello shout: hello @upper stonecropMe { id } }
    mutation Rename($id: JSON!, $name: JSON!) { stonecropAction(doctype: "product", action: "save", args: { id: $id, data: { name: $name } }) { success error code } }
    subscription ProductChanges { stonecropChanges(doctype: "product") { id action } }`,
  'app/pages/typed.vue': `<script setup>
    const { data, error, pending } = await useAsyncGraphQLQuery('Products')
    const { data: change } = useGraphQLSubscription('ProductChanges')
    const cache = useGraphQLCache(), user = useStonecropUser()
    const { mutate } = useGraphQLMutation('Rename', {
      onMutate({ name }) {
        const before = cache.read('Products')
        cache.write('Products', {}, ({ allProducts }) => ({ allProducts: { nodes: [{ name }, ...allProducts.nodes.slice(1)] } }))
        return before
      },
      onError: (_error, _variables, before) => cache.write('Products', {}, before),
      onSuccess: () => cache.invalidate('Products'),
    })
    if (import.meta.client) window.typed = { cache, user, mutate, useAsyncGraphQLQuery, useGraphQLQuery }
  </script><template><h1>{{ data?.allProducts.nodes[0].name ?? error?.code }}</h1><p>{{ change?.stonecropChanges.id }}</p></template>`,
  'server/api/greeting.ts':
    "import { documentsMap } from '#graphql/registry'\nexport default defineEventHandler(async event => ({ ...await useGraphQLOperation(event, 'Greeting'), kind: documentsMap.Priced.kind }))",
  'server/graphql/execution/context.ts':
    'export default defineGraphQLContext(event => ({ path: event.path }))',
  'server/graphql/schema.ts':
    "import { buildSchema } from 'graphql'\nexport const schema = buildSchema('type Query { hello: String! }')\nschema.getQueryType()!.getFields().hello!.resolve = (_root, _args, { path }) => `Hello, ${path}`",
  'server/stonecrop/directives.ts':
    "registerDirective('upper', value => String(value).toUpperCase())",
  'app/pages/about.vue': '<template><h1>About</h1></template>',
  'app/plugins/overrides.ts': `export default defineNuxtPlugin(({ vueApp }) => {
    const names = ['update', 'blur', 'save', 'button', 'row:select', 'page']
    configureStonecrop(vueApp, {
      pages: { note: { list: defineAsyncComponent(() => import('../components/NoteList.vue')), create: defineAsyncComponent(() => import('../components/NewNote.vue')) } },
      on: Object.fromEntries(names.map(name => [name, payload => (window.heard ??= []).push([name, payload])])),
    })
    if (useCookie('restyled').value) configureStonecrop(vueApp, {
      strings: { save: 'Speichern' },
      buttons: { save: ({ label }) => h('button', \`Own \${label}\`) },
      layout: { header: ({ title }, { slots }) => h('header', [h('h1', \`Own \${title}\`), slots.default()]) },
    })
  })`,
}

/** Serves the shop to a file's tests, with an Administrator and a seller. A test fails if a page of its has a fault. */
export function useShop(env = {}) {
  const shop = { tolerated: undefined }
  beforeAll(async () => {
    shop.output = await buildOnce('shop', () =>
      createLinkedApp({ stonecrop: { graphql: GRAPHQL } }, FILES),
    )
    shop.db = await createDatabase()
    shop.env = {
      DATABASE_URL: shop.db.url,
      STONECROP_AUTH_SECRET: 'a secret of thirty-two characters',
      ...env,
    }
    shop.app = await startOutput(shop.output, shop.env)
    shop.browser = await openBrowser()
    const { output } = await cli(
      ['user', 'add', 'root@example.com', '--role', 'Administrator', '--database', shop.db.url],
      { cwd: tempFolder() },
    )
    const signIn = async (email, password) =>
      (await shop.app.api.send('auth/sign-in', { email, password })).headers
        .getSetCookie()[0]
        .split(';')[0]
    shop.cookies = { root: await signIn('root@example.com', /Password: (\S+)/.exec(output)[1]) }
    shop.admin = shop.app.api.as({ cookie: shop.cookies.root })
    await shop.admin.send('users/add', {
      email: 'sales@example.com',
      roles: ['Sales'],
      password: PASSWORD,
    })
    shop.cookies.sales = await signIn('sales@example.com', PASSWORD)
    await shop.admin.createAll('customer', [
      { id: 0, name: 'Walk-in', city: 'Oslo' },
      { id: 1, name: 'Bólido', city: 'Madrid' },
      { id: 2, name: 'Oslo Roofs', city: 'Bergen' },
    ])
    await shop.admin.createAll('product', [
      { id: 'A', name: 'Moss', price: 2 },
      { id: 'B', name: 'Fern', price: 3.5 },
      { id: 'C', name: 'Ivy', price: 0 },
    ])
  })
  afterEach(async () => {
    await Promise.all(pages.splice(0).map((page) => page.close()))
    expect(shop.browser.faults.splice(0).filter((fault) => !shop.tolerated?.test(fault))).toEqual(
      [],
    )
    shop.tolerated = undefined
  })
  afterAll(async () => {
    await Promise.all([shop.app?.stop(), shop.browser?.close()])
    await shop.db?.drop()
  })

  const pages = []
  shop.open = async (path, { as = 'root', cookies = [], app = shop.app, ...options } = {}) => {
    const page = await shop.browser.newPage(options)
    pages.push(page)
    await page.context().addCookies(
      [shop.cookies[as] ?? [], cookies]
        .flat()
        .map((cookie) => cookie.split(/=(.*)/))
        .map(([name, value]) => ({ name, value, url: app.url })),
    )
    page.status = (await visit(page, app.url + path)).status()
    return page
  }
  return shop
}

export const box = (page, name) => page.getByRole('textbox', { name, exact: true })
export const button = (page, name) => page.getByRole('button', { name, exact: true })

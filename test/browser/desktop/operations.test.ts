import { expect, it } from 'vitest'
import { heading, visit } from '../../support/browser.ts'
import { useShop } from './shop.ts'

const shop = useShop()
const rename = (name) => shop.admin.update('product', 'A', { name })

it('runs an operation in a server route, with its context, directive and local schema, as the caller', async () => {
  const ask = async (cookie) =>
    (await shop.app.api.request('api/greeting', { headers: { cookie } })).json()
  expect(await ask(shop.cookies.sales)).toEqual({
    data: {
      hello: 'Hello, /api/greeting',
      shout: 'HELLO, /API/GREETING',
      stonecropMe: { id: 'sales@example.com' },
    },
    error: null,
    kind: 'fragment',
  })
  expect(await ask('')).toMatchObject({
    data: null,
    error: { code: 'UNAUTHENTICATED', message: 'Sign in to use "hello".' },
  })
})

it('renders a query on the server as the visitor, with an error of the same shape', async () => {
  const html = async (cookie) =>
    (await shop.app.api.request('typed', { headers: { cookie } })).text()
  expect([await html(shop.cookies.sales), await html('')]).toEqual([
    expect.stringContaining('<h1>Moss</h1>'),
    expect.stringContaining('<h1>UNAUTHENTICATED</h1>'),
  ])
})

it('shows an optimistic edit, takes it back when it is refused, and hears a subscription', async () => {
  const seller = await shop.open('/typed', { as: 'sales' })
  const held = Promise.withResolvers()
  await seller.route('**/graphql', (route) => held.promise.then(() => route.continue()))
  const refused = seller.evaluate(() => window.typed.mutate({ id: 'A', name: 'Hopeful' }))
  await expect.poll(() => heading(seller)).toBe('Hopeful')
  held.resolve()
  expect([await refused, await heading(seller)]).toMatchObject([
    { data: null, error: { code: 'FORBIDDEN' } },
    'Moss',
  ])

  const admin = await shop.open('/typed')
  expect(
    await admin.evaluate(() => window.typed.mutate({ id: 'A', name: 'Lichen' })),
  ).toMatchObject({ data: { stonecropAction: { success: true } }, error: null })
  expect(await heading(admin)).toBe('Lichen')
  await expect.poll(() => seller.textContent('p')).toBe('A')
})

it('follows each cache policy, keeps results over a reload, and drops them for another user', async () => {
  shop.tolerated = /net::ERR_/
  const page = await shop.open('/typed')
  const ask = (policy, first = 1, ttl = 0) =>
    page.evaluate(
      async (args) => {
        const { data, error } = (window.last = await window.typed.useAsyncGraphQLQuery(
          'Products',
          { first: args.first },
          { cache: args },
        ))
        return data.value?.allProducts.nodes[0].name ?? error.value.code
      },
      { policy, first, ttl },
    )
  const stored = () => page.evaluate(() => JSON.stringify(localStorage))

  await rename('One')
  expect(await ask('cache-first')).toBe('One')
  await rename('Two')
  expect([await ask('cache-first'), await ask('no-cache', 2), await ask('swr')]).toEqual([
    'One',
    'Two',
    'One',
  ])
  await expect
    .poll(() => page.evaluate(() => window.last.data.value.allProducts.nodes[0].name))
    .toBe('Two')
  await rename('Three')
  expect(await ask('network-first')).toBe('Three')
  await page.route('**/graphql', (route) => route.abort())
  expect([
    await ask('network-first'),
    await ask('no-cache', 2),
    (await page.evaluate(() => window.typed.useGraphQLQuery('Products'))).error.code,
  ]).toEqual(['Three', 'NETWORK', 'NETWORK'])
  await page.unroute('**/graphql')

  await rename('Four')
  await visit(page, page.url())
  expect(await ask('cache-first')).toBe('Three')
  await page.context().clearCookies()
  await page.evaluate(() => window.typed.user.refresh())
  await expect.poll(() => heading(page)).toBe('UNAUTHENTICATED')
  expect([await ask('cache-first'), await stored()]).toEqual([
    'UNAUTHENTICATED',
    expect.not.stringContaining('Three'),
  ])
})

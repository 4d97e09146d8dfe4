import { afterAll, beforeAll, expect, it } from 'vitest'
import { startApi } from '../support/api.ts'
import { doctype, field } from '../support/doctypes.ts'

let api
const titles = async (text, args) => (await api.search(text, args)).map((hit) => hit.title)

beforeAll(async () => {
  api = await startApi([
    doctype('Customer', [field('name'), field('city')], { searchFields: ['name', 'city'] }),
    doctype('Product', [
      field('id'),
      field('name'),
      field('sku', 'Data', { searchOperator: 'startsWith', caseSensitive: true }),
      field('ean', 'Data', { searchOperator: 'matches' }),
    ]),
  ])
  await api.createAll(
    'Customer',
    [
      ['Primrose Farm', 'Oslo'],
      ['Wild Rose', 'Tromsø'],
      ['Bólido', 'Gießen'],
      ['100% Peat', 'Rosenheim'],
      ['ΟΔΟΣ', 'Łódź'],
    ].map(([name, city]) => ({ name, city })),
  )
  await api.createAll('Product', [
    { id: 'p1', name: 'Rosé', sku: 'RS-1', ean: '4006' },
    { id: 'p2', name: 'Rosemary', sku: 'X-RS' },
  ])
})
afterAll(() => api.close())

it("searches one field of a filter's choosing in the same way", async () => {
  const names = async (doctype, filters) =>
    (await api.list(doctype, { filters })).map((record) => record.name)
  expect([
    await names('Customer', { city: { search: 'ROSE' } }),
    await names('Customer', { name: { search: 'lido bo' } }),
  ]).toEqual([['100% Peat'], ['Bólido']])
  expect(await names('Product', { sku: { search: 'RS' } })).toEqual(['Rosé'])
})

it("ranks across doctypes: the whole title, its start, a word's start, any part, another field", async () => {
  expect(await titles('ROSE')).toEqual([
    'Rosé',
    'Rosemary',
    'Wild Rose',
    'Primrose Farm',
    '100% Peat',
  ])
  expect(await api.search('rose', { doctypes: ['product'], limit: 1 })).toEqual([
    { doctype: 'Product', id: 'p1', title: 'Rosé' },
  ])
})

it.each([
  ['bolido', ['Bólido']],
  ['BO\u0301LIDO', ['Bólido']],
  ['giessen', ['Bólido']],
  ['tromso wild', ['Wild Rose']],
  ['lodz οδος', ['ΟΔΟΣ']],
  ['%', ['100% Peat']],
  ['_', []],
  [' ', []],
  ['RS', ['Rosé']],
  ['rs-', []],
  ['4006', ['Rosé']],
  ['400', []],
])('finds %j', async (text, expected) => expect(await titles(text)).toEqual(expected))

it('narrows a list and its count', async () => {
  const args = { search: 'rose', filters: { city: { not: 'Oslo' } }, orderBy: 'name' }
  expect([
    (await api.list('Customer', args)).map((row) => row.name),
    await api.count('Customer', args),
  ]).toEqual([['100% Peat', 'Wild Rose'], 2])
})

it('uses the index of a table that we manage', async () => {
  await api.db.sql(
    'insert into customer (name) select md5(n::text) from generate_series(1, 5000) n',
  )
  await api.db.sql('vacuum analyze customer')
  const [{ text, values }] = await api.statementsOf(() =>
    api.search('bolido', { doctypes: ['Customer'] }),
  )
  expect((await api.db.column(`explain ${text}`, values)).join()).toContain(
    'Bitmap Index Scan on customer_search_idx',
  )
})

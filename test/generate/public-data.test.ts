import { expect, it } from 'vitest'
import { convertSchema } from '../../src/generate/index.ts'
import { dumpOf, generate, restore } from '../support/adoption.ts'
import { startApi } from '../support/api.ts'
import { createDatabase } from '../support/database.ts'

async function adopt(db, dump) {
  await restore(db, dump)
  const shape = await db.shape()
  const { doctypes } = await generate(['--database', db.url])
  return { ...(await startApi(Object.values(doctypes), { db })), doctypes, shape }
}

/** What a database and its dump must agree on. */
const essenceOf = ({ slug, primaryKey, links, fields }) => ({
  slug,
  primaryKey,
  links,
  fields: fields.map(({ fieldname, fieldtype, options, multiple }) => ({
    fieldname,
    fieldtype,
    options,
    multiple,
  })),
})
const bySlug = (doctypes) =>
  Object.fromEntries(
    doctypes
      .filter(({ readOnly }) => !readOnly)
      .map((doctype) => [doctype.slug, essenceOf(doctype)]),
  )

it('adopts Northwind, and gives the known answers', async (context) => {
  const dump = dumpOf(context, 'northwind')
  await using db = await createDatabase()
  await using api = await adopt(db, dump)

  expect(Object.keys(api.doctypes)).toHaveLength(14)
  expect(
    Object.values(api.doctypes)
      .flatMap(({ fields }) => fields)
      .filter((field) => field.fieldtype === 'Link'),
  ).toHaveLength(13)
  expect(
    await Promise.all(
      ['orders', 'order_details', 'customers', 'products'].map((name) => api.count(name)),
    ),
  ).toEqual([830, 2155, 91, 77])
  expect((await api.get('orders', 10248)).order_details).toHaveLength(3)
  expect((await api.get('customers', 'ALFKI', { includeNested: ['orders'] })).orders).toHaveLength(
    6,
  )
  expect(
    await api.count('orders', {
      filters: { customer_id: { company_name: { startsWith: 'Alfreds' } } },
    }),
  ).toBe(6)
  expect(await api.aggregate('order_details', { metrics: ['sum:quantity'] })).toEqual([
    { 'sum:quantity': 51_317 },
  ])
  expect(await api.count('orders', { filters: { shipped_date: null } })).toBe(21)
  expect(await api.count('employees', { filters: { reports_to: 2 } })).toBe(5)
  expect(await api.search('bolido')).toEqual([
    { doctype: 'Customers', id: 'BOLID', title: 'Bólido Comidas preparadas' },
  ])
  expect(await api.get('order_details', '["10248","11"]')).toMatchObject({
    _titles: { product_id: 'Queso Cabrales' },
  })
  expect(
    await api.query(
      '{ allOrders { totalCount } customerByCustomerId(customerId: "ALFKI") { ordersByCustomerId { totalCount } } }',
    ),
  ).toEqual({
    allOrders: { totalCount: 830 },
    customerByCustomerId: { ordersByCustomerId: { totalCount: 6 } },
  })

  const ids = new Set()
  for (let after; after !== null;) {
    const page = await api.page('order_details', {
      orderBy: 'order_id.shipped_date_DESC,quantity',
      limit: 400,
      after,
    })
    page.data.forEach((row) => ids.add(row._id))
    after = page.cursor
  }
  expect(ids.size).toBe(2155)

  expect(await api.update('categories', 1, { picture: '\\x00ff' })).toMatchObject({
    picture: '\\x00ff',
  })
  expect(await db.shape()).toEqual(api.shape)
  expect(bySlug(convertSchema(dump))).toEqual(bySlug(Object.values(api.doctypes)))
})

it('adopts Pagila, and gives the known answers', async (context) => {
  const dump = dumpOf(context, 'pagila')
  await using db = await createDatabase()
  await using api = await adopt(db, dump)

  expect(
    Object.values(api.doctypes)
      .map(({ readOnly }) => Boolean(readOnly))
      .sort(),
  ).toEqual([...Array(15).fill(false), ...Array(8).fill(true)])
  expect(await api.aggregate('payment', { metrics: ['count', 'sum:amount'] })).toEqual([
    { count: 16_049, 'sum:amount': '67416.51' },
  ])
  expect(
    Object.fromEntries(
      (await api.aggregate('film', { groupBy: ['rating'], metrics: ['count'] })).map(
        ({ rating, count }) => [rating, count],
      ),
    ),
  ).toEqual({ G: 178, PG: 194, 'PG-13': 223, R: 195, 'NC-17': 210 })
  expect(await api.get('film', 1, { includeNested: ['film_actors'] })).toMatchObject({
    title: 'ACADEMY DINOSAUR',
    special_features: ['Deleted Scenes', 'Behind the Scenes'],
    film_actors: { length: 10 },
  })
  expect(await api.count('film', { filters: { special_features: { has: 'Trailers' } } })).toBe(535)
  expect(await api.count('rental', { filters: { return_date: null } })).toBe(183)

  expect(
    await api.query(
      '{ allFilms(condition: { rating: PG_13 }) { totalCount } filmByFilmId(filmId: 3) { rating releaseYear } }',
    ),
  ).toEqual({
    allFilms: { totalCount: 223 },
    filmByFilmId: { rating: 'NC_17', releaseYear: (await api.get('film', 3)).release_year },
  })

  const [payment] = await api.list('payment', { limit: 1 })
  expect(await api.update('payment', payment._id, { amount: '1.25' })).toMatchObject({
    amount: '1.25',
    payment_id: payment.payment_id,
  })
  const film = await api.create('film', {
    title: 'Moss Story',
    language_id: 1,
    special_features: ['Trailers'],
  })
  expect(film).toMatchObject({
    film_id: 1001,
    rental_rate: '4.99',
    rating: 'G',
    fulltext: expect.stringContaining('moss'),
  })
  await expect(api.list('rental_by_category')).rejects.toThrow(/refresh/i)
  expect(await db.shape()).toEqual(api.shape)
  expect(bySlug(convertSchema(dump))).toEqual(bySlug(Object.values(api.doctypes)))
})

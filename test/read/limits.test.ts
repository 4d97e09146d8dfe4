import { getIntrospectionQuery } from 'postgraphile/graphql'
import { afterAll, beforeAll, expect, it } from 'vitest'
import { startApi } from '../support/api.ts'
import { doctype, field, link, table } from '../support/doctypes.ts'

const DOCTYPES = [doctype('Item', [field('id', 'Int'), link('parent', 'item')])]
const repeat = (times, make) => Array.from({ length: times }, (_, index) => make(index))
const nest = (times, wrap, inner) => (times === 0 ? inner : wrap(nest(times - 1, wrap, inner)))
const overLimit = (name) => ({ code: 'LIMIT', message: expect.stringContaining(`limits.${name}`) })

let api
beforeAll(async () => {
  api = await startApi(DOCTYPES)
  await api.db.sql('insert into item (id, parent) select n, 1 from generate_series(1, 1100) n')
})
afterAll(() => api.close())

it('gives 50 rows by default and 1,000 at most, in typed queries too', async () => {
  expect([
    (await api.list('Item')).length,
    (await api.list('Item', { limit: 1000 })).length,
  ]).toEqual([50, 1000])
  const data = await api.query(
    '{ a: allItems { nodes { id } } b: allItems(last: 2) { nodes { id } } c: itemById(id: 1) { itemsByParent { nodes { id } pageInfo { hasNextPage } } } }',
  )
  expect([
    data.a.nodes.length,
    data.b.nodes,
    data.c.itemsByParent.nodes.length,
    data.c.itemsByParent.pageInfo.hasNextPage,
  ]).toEqual([50, [{ id: 1099 }, { id: 1100 }], 50, true])
})

it.each([
  ['maxPageSize', () => api.list('Item', { limit: 1001 })],
  ['maxPageSize', () => api.search('x', { limit: 1001 })],
  [
    'maxPageSize',
    () => api.query('query ($size: Int = 1001) { allItems(last: $size) { nodes { id } } }'),
  ],
  ['linkDepth', () => api.get('Item', 1, { fields: [`${'parent.'.repeat(11)}id`] })],
  ['linkDepth', () => api.list('Item', { orderBy: `${'parent.'.repeat(11)}id` })],
  ['filterDepth', () => api.list('Item', { filters: nest(11, (inner) => ({ NOT: inner }), {}) })],
  [
    'filterDepth',
    () => api.list('Item', { filters: { id: nest(1000, (inner) => ({ not: inner }), 1) } }),
  ],
  ['terms', () => api.list('Item', { filters: { OR: repeat(500, (id) => ({ id })) } })],
  ['terms', () => api.search(repeat(500, String).join(' '))],
  [
    'graphqlDepth',
    () =>
      api.query(
        `{ itemById(id: 1) { ${nest(14, (inner) => `itemByParent { ${inner} }`, 'id')} } }`,
      ),
  ],
  ['aliases', () => api.query(`{ ${repeat(101, (index) => `a${index}: __typename`).join(' ')} }`)],
  [
    'aliases',
    () =>
      api.query(
        `{ ...f30 } fragment f0 on Query { a: __typename } ${repeat(30, (index) => `fragment f${index + 1} on Query { ...f${index} ...f${index} }`).join(' ')}`,
      ),
  ],
  ['graphqlFields', () => api.query(`{ ${'__typename '.repeat(20_000)} }`)],
  [
    'totalRows',
    () =>
      api.query(
        '{ allItems(first: 1000) { nodes { itemsByParent(first: 1000) { nodes { id } } } } }',
      ),
  ],
  ['bodyBytes', () => api.query('{ __typename }', { filler: 'x'.repeat(11 * 1024 * 1024) })],
])('refuses a request past %s before any SQL runs', async (name, request) => {
  expect(
    await api.statementsOf(() => expect(request()).rejects.toMatchObject(overLimit(name))),
  ).toEqual([])
})

it('refuses a body past the limit that gives no length, and one that is not JSON', async () => {
  const send = async (body) =>
    (
      await (
        await api.request('graphql', {
          method: 'POST',
          headers: { 'content-type': 'application/json' },
          body,
          duplex: 'half',
        })
      ).json()
    ).errors[0].extensions
  expect([
    await send(new Blob(['x'.repeat(11 * 1024 * 1024)]).stream()),
    await send('{ "query": '),
  ]).toMatchObject([{ code: 'LIMIT' }, { code: 'VALIDATION' }])
})

it('lets introspection through', async () => {
  expect((await api.query(getIntrospectionQuery())).__schema.queryType.name).toBe('Query')
})

it('takes other limits, and counts nested rows', async () => {
  await using small = await startApi(
    [doctype('Box', [field('id', 'Int'), table('boxes', 'box')])],
    { limits: { totalRows: 5, maxPageSize: 2 } },
  )
  await small.createAll('Box', [{ id: 1, boxes: repeat(6, (index) => ({ id: index + 2 })) }])
  expect(await small.list('Box')).toHaveLength(2)
  await expect(small.get('Box', 1)).rejects.toMatchObject(overLimit('totalRows'))
})

it('ends a statement that runs too long, typed or not', async () => {
  await using slow = await startApi([doctype('Slow', [field('id', 'Int')], { readOnly: true })], {
    sql: 'create view slow as select 1 as id from pg_sleep(20)',
    limits: { statementMs: 1500 },
  })
  await Promise.all(
    [slow.list('Slow'), slow.query('{ allSlows { totalCount } }')].map((request) =>
      expect(request).rejects.toMatchObject(overLimit('statementMs')),
    ),
  )
})

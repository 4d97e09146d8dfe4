import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest'
import { applicationOf } from '../../runtime/server/graphql/schemas.ts'
import { Shortcuts } from '../../runtime/server/graphql/shortcut/shortcut.ts'
import { registerFetchHandler } from '../../runtime/server/index.ts'
import { startApi } from '../support/api.ts'
import { doctype, field, link, table } from '../support/doctypes.ts'

const many = (target, backlink, fetch) => ({ target, cardinality: 'noneOrMany', backlink, fetch })
const DOCTYPES = [
  doctype('Customer', [field('id'), field('name')], {
    links: {
      orders: many('order', 'customer'),
      calls: many('call', 'customer', { method: 'lazy' }),
    },
  }),
  doctype('Call', [field('id'), link('customer', 'customer')]),
  doctype(
    'Order',
    [
      field('id'),
      link('customer', 'customer'),
      table('lines', 'line', { fetch: { method: 'sync', limit: 3 } }),
    ],
    {
      links: { customer: { target: 'customer', cardinality: 'atMostOne' } },
    },
  ),
  doctype('Line', [field('id'), field('extra', 'JSON'), table('batches', 'batch')]),
  doctype('Batch', [field('id')]),
  doctype('Report', [field('id')], {
    links: { latest: many('call', 'report', { method: 'custom', handler: 'latestCalls' }) },
  }),
  doctype('Folder', [field('id'), table('folders', 'folder')]),
]

let api
beforeAll(async () => {
  registerFetchHandler(
    'latestCalls',
    async (pgClient, parent, { name }) =>
      (
        await pgClient.query({
          text: 'select id, $1::text as asked from call',
          values: [`${parent.id}.${name}`],
        })
      ).rows,
  )
  api = await startApi(DOCTYPES)
  await api.create('Customer', { id: 'c', name: 'Tre Colli', calls: [{ id: 'k' }] })
  await api.createAll('Order', [
    { id: 'short', customer: 'c', lines: [{ id: 'z', batches: [{ id: 'b' }] }, { id: 'a' }] },
    { id: 'long', customer: 'c', lines: ['1', '2', '3', '4'].map((id) => ({ id })) },
    { id: 'odd', lines: [{ id: 'o', extra: Array.from({ length: 9 }, () => ({ _id: 1 })) }] },
  ])
  await api.create('Report', { id: 'r' })
  await api.create('Folder', { id: '1', folders: [{ id: '2', folders: [{ id: '3' }] }] })
})
afterAll(() => api.close())

describe('nested links', () => {
  it('follows lists by default, but not single or lazy links, and gives titles', async () => {
    expect(await api.get('Order', 'short')).toMatchObject({
      _id: 'short',
      customer: 'c',
      _titles: { customer: 'Tre Colli' },
      lines: [
        { id: 'z', batches: [{ id: 'b' }] },
        { id: 'a', batches: [] },
      ],
    })
    const customer = await api.get('Customer', 'c')
    expect([customer.orders.length, customer.calls]).toEqual([2, undefined])
  })

  it('obeys includeNested and maxDepth, and ends cycles', async () => {
    expect(await api.get('Order', 'short', { includeNested: false })).not.toHaveProperty('lines')
    expect((await api.list('Order'))[0]).not.toHaveProperty('lines')
    const { customer } = await api.get('Order', 'short', { includeNested: true })
    expect([customer.name, customer.orders, customer.calls]).toEqual([
      'Tre Colli',
      undefined,
      undefined,
    ])
    const named = await api.get('Customer', 'c', { includeNested: ['calls'] })
    expect([named.calls.length, named.orders]).toEqual([1, undefined])
    expect((await api.get('Order', 'short', { maxDepth: 1 })).lines[0]).not.toHaveProperty(
      'batches',
    )
    expect(await api.get('Folder', '1')).toMatchObject({
      folders: [{ folders: [{ id: '3', folders: [] }] }],
    })
  })

  it('picks fields by dotted paths', async () => {
    expect(
      await api.list('Order', {
        filters: { id: 'short' },
        options: { fields: ['customer.name', 'lines.id'] },
      }),
    ).toEqual([
      {
        _id: 'short',
        _titles: { customer: 'Tre Colli' },
        customer: { _id: 'c', _titles: {}, name: 'Tre Colli' },
        lines: ['z', 'a'].map((id) => ({ _id: id, _titles: {}, id })),
      },
    ])
    await expect(api.get('Order', 'short', { fields: ['lines.qty'] })).rejects.toThrow(
      'Line has no field "qty"',
    )
  })

  it('cuts a list at its limit, and names it', async () => {
    expect(await api.read('Order', 'long')).toMatchObject({
      data: { lines: [{ id: '1' }, { id: '2' }, { id: '3' }] },
      truncatedLinks: ['lines'],
    })
    expect((await api.read('Customer', 'c')).truncatedLinks).toEqual(['orders.lines'])
    expect(
      (await api.page('Order', { filters: { id: 'long' }, options: { includeNested: true } }))
        .truncatedLinks,
    ).toEqual(['lines'])
    expect(await api.read('Order', 'odd')).toMatchObject({
      data: { lines: [{ extra: { length: 9 } }] },
      truncatedLinks: [],
    })
  })

  it('gives a custom handler the client, the parent and the link', async () => {
    expect((await api.get('Report', 'r')).latest).toEqual([{ id: 'k', asked: 'r.latest' }])
    expect(await api.get('Report', 'r', { includeNested: false })).not.toHaveProperty('latest')
  })

  it('answers null for a record that is not there', async () => {
    expect(await api.read('Order', 'absent')).toEqual({ data: null, truncatedLinks: [] })
  })
})

describe('statements', () => {
  it.each([
    [
      'a record with all its links',
      () =>
        api.get('Customer', 'c', {
          includeNested: ['calls', 'orders.lines.batches', 'orders.customer'],
        }),
    ],
    [
      'a page with titles, filtered and ordered across links',
      () =>
        api.page('Order', {
          filters: { lines: { some: {} } },
          orderBy: 'customer.name',
          search: 'o',
        }),
    ],
    ['a count alone', () => api.count('Order')],
    [
      'an aggregate',
      () => api.aggregate('Order', { groupBy: ['customer.name'], metrics: ['count'] }),
    ],
    ['a search of every doctype', () => api.search('tre')],
  ])('reads %s in one, prepared and outside a transaction', async (_what, read) => {
    expect(await api.statementsOf(read)).toMatchObject([
      { name: expect.any(String), text: expect.stringMatching(/^\s*select/) },
    ])
  })

  it('batches the records of one request, in order', async () => {
    const ids = ['long', 'absent', 'short', 'long']
    let data
    const statements = await api.statementsOf(async () => {
      data = await api.query(
        `{ ${ids.map((id, index) => `r${index}: stonecropRecord(doctype: "Order", id: "${id}") { data }`).join(' ')} }`,
      )
    })
    expect([
      statements.length,
      ...Object.values(data).map((result) => result.data?.lines.length),
    ]).toEqual([1, 3, undefined, 2, 3])
  })

  it('shares one between reads that differ only in their values, and keeps a bounded number', async () => {
    const statementOf = async (filters) =>
      (await api.statementsOf(() => api.list('Order', { filters })))[0].name
    expect(await statementOf({ id: { in: ['a'] } })).toBe(
      await statementOf({ id: { in: ['b', 'c'] } }),
    )
    expect(await statementOf({ id: 'a' })).not.toBe(await statementOf({ customer: 'a' }))

    const { compiled } = applicationOf(api.schema).backend
    for (let start = 0; start < 2100; start += 50) {
      await api.query(
        `{ ${Array.from({ length: 50 }, (_, index) => `r${index}: stonecropRecords(doctype: "${['Order', 'Call', 'Batch'][index % 3]}", limit: ${Math.floor((start + index) / 3)}) { hasMore }`).join(' ')} }`,
      )
    }
    expect(compiled.size).toBe(2000)
  })
})

describe('a request for one record or page, which is answered without Grafast', () => {
  it.each([
    ['stonecropRecord(doctype: "order", id: "short") { doctype record: data truncatedLinks }'],
    ['one: stonecropRecord(doctype: "Order", id: "long") { data truncatedLinks }'],
    ['stonecropRecord(doctype: "Nothing", id: "x") { data }'],
    [
      'stonecropRecords(doctype: "Order", limit: 2, options: { includeNested: ["customer"] }) { doctype data hasMore cursor truncatedLinks }',
    ],
    ['stonecropRecords(doctype: "Order", filters: { id: "none" }) { data hasMore cursor }'],
    ['stonecropRecords(doctype: "Order", limit: 5000) { data }'],
    ['stonecropRecords(doctype: $missing) { data }', '($missing: String!)', {}, false],
    [
      'stonecropRecord(doctype: $type, id: $id) { data }',
      '($type: String!, $id: String!)',
      { type: 'Order', id: 7 },
      false,
    ],
    [
      'stonecropRecords(doctype: $type, limit: $limit) { data }',
      '($type: String!, $limit: Int)',
      { type: 'Order', limit: 1.5 },
      false,
    ],
    [
      'stonecropRecords(doctype: $type, limit: $limit) { data }',
      '($type: String!, $limit: Int)',
      { type: 'Order', limit: null },
    ],
    [
      'stonecropRecords(doctype: $type, limit: $limit) { data }',
      '($type: String!, $limit: Int = 1)',
      { type: 'Order' },
    ],
    [
      'stonecropRecords(doctype: "Order", filters: { id: $id }) { data }',
      '($id: JSON)',
      { id: 'short' },
    ],
  ])(
    'gets what Grafast gives for %s %s %j',
    async (selection, definitions = '', variables = {}, isSound = true) => {
      using taken = vi.spyOn(Shortcuts.prototype, 'take')
      const answers = []
      for (const text of [selection, `... { ${selection} }`]) {
        const { data, errors } = await api.graphql(`query ${definitions} { ${text} }`, variables)
        answers.push({
          data,
          errors: errors?.map(({ message, path, extensions }) => ({ message, path, extensions })),
        })
      }
      expect(answers[0]).toEqual(answers[1])
      expect(taken.mock.results.map(({ value }) => value !== undefined)).toEqual([isSound, false])
    },
  )

  it('does not pass by a plugin that has a say in requests', async () => {
    const refuse = {
      name: 'Refuse',
      grafserv: {
        middleware: {
          processGraphQLRequestBody: (next, { body }) =>
            Object.assign(body, { query: '{ __typename }' }) && next(),
        },
      },
    }
    await using guarded = await startApi([doctype('Note', [field('text')])], {
      preset: { plugins: [refuse] },
    })
    expect(await guarded.query('{ stonecropRecords(doctype: "Note") { data } }')).toEqual({
      __typename: 'Query',
    })
  })
})

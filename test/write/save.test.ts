import { afterAll, beforeAll, describe, expect, it } from 'vitest'
import { startApi } from '../support/api.ts'
import { doctype, field, link, table } from '../support/doctypes.ts'
import { repeat, SHOP, stock } from './shop.ts'

let api
const namesOf = (order) => order.items.map((item) => item.name).join('')
const orderOf = (names) =>
  api.create('Order', { items: [...names].map((name) => ({ name, rate: 1 })) })
const rowCounts = () =>
  api.db.column(
    'select count(*) from "order" union all select count(*) from item union all select count(*) from extra union all select count(*) from stonecrop.record_history',
  )

beforeAll(async () => stock((api = await startApi(SHOP))))
afterAll(() => api.close())

describe('save and delete', () => {
  it('creates, changes only what is named, upserts and deletes', async () => {
    expect(await api.save('Customer', { id: 'u', data: { city: 'Oslo' } })).toMatchObject({
      success: false,
      code: 'NOT_FOUND',
    })
    expect(
      (await api.save('Customer', { id: 'u', data: { city: 'Oslo' }, upsert: true })).data,
    ).toMatchObject({ _id: 'u', city: 'Oslo', createdBy: 'Administrator' })
    expect(
      (
        await api.act('Customer', 'save', {
          id: 'u',
          data: { email: 'u@example.com' },
          upsert: true,
        })
      ).data,
    ).toMatchObject({ city: 'Oslo', email: 'u@example.com' })
    expect((await api.act('Customer', 'delete', ['u'])).success).toBe(true)
    expect(await api.get('Customer', 'u')).toBeNull()
  })

  it.each([[[]], [[null]], [[{}]], [undefined], [['']], [['absent']], [[{ data: { id: 'c' } }]]])(
    'refuses to delete with the arguments %j',
    async (args) => {
      expect((await api.act('Customer', 'delete', args)).code).toMatch(/VALIDATION|NOT_FOUND/)
      expect(await api.get('Customer', 'c')).not.toBeNull()
    },
  )

  it('saves a parent, its children and theirs whole or not at all, with every error on its path', async () => {
    const before = await rowCounts()
    const { code, fieldErrors } = await api.save('Order', {
      data: { nope: 1, items: [{}, { qty: 0 }, { extras: [{ fee: 1 }, {}] }] },
    })
    expect([code, Object.keys(fieldErrors).sort()]).toEqual([
      'VALIDATION',
      ['items.1.qty', 'items.2.extras.1.fee', 'nope'],
    ])
    expect(
      (await api.save('Order', { data: { items: [{ product: 'rose' }, { product: 'absent' }] } }))
        .fieldErrors,
    ).toEqual({ 'items.1.product': expect.stringContaining('"absent"') })
    expect(await rowCounts()).toEqual(before)
  })

  it('runs as many statements for 200 lines as for 2', async () => {
    const statementsFor = async (lines) =>
      (
        await api.statementsOf(() =>
          api.create('Order', {
            items: repeat(lines, () => ({ product: 'rose', extras: [{ fee: 1 }] })),
          }),
        )
      ).length
    expect(await statementsFor(200)).toBe(await statementsFor(2))
  })

  it('takes back a record as it was read, and writes nothing for it', async () => {
    const order = await api.create('Order', {
      customer: 'c',
      items: [{ product: 'rose', extras: [{ fee: 1 }] }],
    })
    const statements = await api.statementsOf(async () =>
      expect(await api.update('Order', order._id, order)).toEqual(order),
    )
    expect(statements.filter(({ text }) => /^\s*(?:insert|update|delete)/.test(text))).toEqual([])
  })

  it('names the field of a duplicate, and what links to a record in use', async () => {
    expect(await api.save('Customer', { data: { email: 'c@example.com' } })).toMatchObject({
      code: 'VALIDATION',
      fieldErrors: { email: 'Another Customer already has the Email "c@example.com".' },
    })
    await api.create('Order', { customer: 'c' })
    expect(await api.act('Customer', 'delete', ['c'])).toMatchObject({
      code: 'IN_USE',
      error: expect.stringContaining('Order (Customer)'),
    })
  })

  it('touches one row of a table with a composite key', async () => {
    await using other = await startApi([
      doctype('Cell', [field('x', 'Int'), field('y', 'Int'), field('value')], {
        primaryKey: ['x', 'y'],
      }),
    ])
    await other.createAll('Cell', [
      { x: 1, y: 1 },
      { x: 1, y: 2 },
      { x: 2, y: 1 },
    ])
    const versions = () => other.db.column('select xmin::text from cell order by x, y')
    const before = await versions()
    await other.update('Cell', '["1","2"]', { value: 'changed' })
    expect((await versions()).map((version, index) => version === before[index])).toEqual([
      true,
      false,
      true,
    ])
    await other.act('Cell', 'delete', ['["1","1"]'])
    expect(await other.db.column('select value from cell order by x, y')).toEqual(['changed', null])
  })
})

describe('bulk actions', () => {
  it('are all or nothing, and name the item that failed', async () => {
    expect(
      await api.bulk('Customer', 'save', [
        { data: { id: 'b1' } },
        { data: { id: 'b2', email: 'c@example.com' } },
      ]),
    ).toMatchObject({ success: false, fieldErrors: { '1.email': expect.any(String) } })
    expect(await api.get('Customer', 'b1')).toBeNull()
    await api.createAll('Customer', [{ id: 'b1' }, { id: 'b2' }])
    expect((await api.bulk('Customer', 'delete', ['b1', 'absent'])).code).toBe('NOT_FOUND')
    expect((await api.bulk('Customer', 'delete', ['b1', { id: 'b2' }])).data).toEqual([
      { _id: 'b1' },
      { _id: 'b2' },
    ])
  })

  it('refuse more rows than the limit', async () => {
    expect(
      (
        await api.bulk(
          'Customer',
          'save',
          repeat(10_001, () => ({})),
        )
      ).code,
    ).toBe('LIMIT')
    expect((await api.save('Order', { data: { items: repeat(10_001, () => ({})) } })).code).toBe(
      'LIMIT',
    )
  })
})

describe('child rows', () => {
  it('follow a patch, and keep their order through a later edit', async () => {
    const {
      _id,
      items: [a, b, c],
    } = await orderOf('ABC')
    expect(
      namesOf(await api.update('Order', _id, { items: { order: [c._id, a._id, b._id] } })),
    ).toBe('CAB')
    await api.update('Item', a._id, { qty: 2 })
    expect(namesOf(await api.get('Order', _id))).toBe('CAB')
    expect(
      (await api.list('Order', { filters: { _id }, options: { includeNested: true } })).map(
        namesOf,
      ),
    ).toEqual(['CAB'])
    expect(
      await api.update('Order', _id, {
        items: {
          create: [{ name: 'D', rate: 5 }],
          update: [{ id: c._id, data: { name: 'E' } }],
          delete: [b._id],
        },
      }),
    ).toMatchObject({ total: '8.00', items: [{ name: 'E' }, { name: 'A' }, { name: 'D' }] })
  })

  it('follow an array, which is the whole list', async () => {
    const {
      _id,
      items: [a, , c],
    } = await orderOf('ABC')
    expect(
      (
        await api.update('Order', _id, {
          items: [{ _id: c._id }, { name: 'N' }, { id: a.id, qty: 3 }],
        })
      ).items,
    ).toMatchObject([{ _id: c._id }, { name: 'N' }, { _id: a._id, name: 'A', qty: 3 }])
  })

  it('number 1,201 when one is added to 1,200, which an array cannot replace', async () => {
    const { _id, items } = await api.create('Order', { items: repeat(1200, () => ({ rate: 1 })) })
    expect(
      (await api.save('Order', { id: _id, data: { items: [...items, { rate: 1 }] } })).code,
    ).toBe('LIMIT')
    expect((await api.update('Order', _id, { items: { create: [{ rate: 1 }] } })).total).toBe(
      '1201.00',
    )
    expect(await api.count('Item', { filters: { order_id: _id } })).toBe(1201)
  })

  it('move between parents, whose totals follow, and cannot be reached through the wrong one', async () => {
    const [from, to] = [await orderOf('AB'), await orderOf('C')]
    expect(
      (await api.save('Order', { id: to._id, data: { items: { delete: [from.items[0]._id] } } }))
        .code,
    ).toBe('NOT_FOUND')
    expect(
      namesOf(await api.update('Order', to._id, { items: { connect: [from.items[0]._id] } })),
    ).toBe('CA')
    expect(await api.get('Order', from._id)).toMatchObject({
      total: '1.00',
      items: [{ name: 'B' }],
    })
    expect(
      (await api.update('Order', from._id, { items: { disconnect: [from.items[1]._id] } })).total,
    ).toBe('0.00')
    expect((await api.get('Item', from.items[1]._id)).order_id).toBeNull()
  })

  it('of a link that is not owned are never removed by an array', async () => {
    const { _id } = await api.create('Customer', { orders: [{ note: 'first' }] })
    await api.update('Customer', _id, { orders: [{ note: 'second' }] })
    const { orders } = await api.get('Customer', _id, { includeNested: ['orders'] })
    expect(orders.map((order) => order.note)).toEqual(['first', 'second'])
    await api.update('Customer', _id, { orders: { disconnect: [orders[0]._id] } })
    expect((await api.get('Order', orders[0]._id)).customer).toBeNull()
  })
})

describe('computed fields', () => {
  it('fills defaults, fetches and formulas in order, whatever the caller sends', async () => {
    expect(
      await api.create('Order', {
        total: 1,
        items: [
          { product: 'rose', qty: 3, amount: 0, extras: [{ fee: '0.05' }] },
          { product: 'fern', rate: 3 },
        ],
      }),
    ).toMatchObject({
      status: 'Draft',
      total: '10.55',
      gross: '12.55',
      items: [
        { rate: '2.50', amount: '7.55' },
        { qty: 1, rate: '3.00' },
      ],
    })
  })

  it('fetches again only when the link changes', async () => {
    const {
      items: [{ _id }],
    } = await api.create('Order', { items: [{ product: 'rose', rate: 9 }] })
    expect((await api.update('Item', _id, { qty: 2, product: 'rose' })).rate).toBe('9.00')
    expect((await api.update('Item', _id, { product: 'fern' })).rate).toBe('4.00')
  })

  it('keeps totals right when a grandchild is saved or deleted on its own', async () => {
    const order = await orderOf('A')
    const extra = await api.create('Extra', { fee: 10, item_id: order.items[0]._id })
    expect(await api.get('Order', order._id)).toMatchObject({ total: '11.00', gross: '13.09' })
    await api.act('Extra', 'delete', [extra._id])
    expect((await api.get('Order', order._id)).total).toBe('1.00')
  })
})

it('enforces readOnly, readOnlyWhen, requiredWhen and cardinality', async () => {
  await using other = await startApi([
    doctype(
      'Claim',
      [
        field('code', 'Data', { readOnly: true }),
        field('isFinal', 'Check'),
        field('amount', 'Int', { readOnlyWhen: 'isFinal' }),
        field('reason', 'Data', { requiredWhen: 'amount > 100' }),
        table('receipts', 'receipt', { required: true }),
        link('watchers', 'person', { multiple: true }),
      ],
      { links: { cover: { target: 'cover', cardinality: 'atMostOne', owned: true } } },
    ),
    doctype('Receipt', [field('name')]),
    doctype('Cover', [field('name')]),
    doctype('Person', [field('id')]),
  ])
  const errorsOf = async (args) => Object.keys((await other.save('Claim', args)).fieldErrors ?? {})
  expect((await errorsOf({ data: { code: 'X', amount: 101 } })).sort()).toEqual([
    'code',
    'reason',
    'receipts',
  ])
  const { _id: id, receipts } = await other.create('Claim', {
    amount: 5,
    isFinal: true,
    receipts: [{}],
    cover: { name: 'one' },
  })
  expect(await errorsOf({ id, data: { amount: 6 } })).toEqual(['amount'])
  expect(await errorsOf({ id, data: { amount: 6, isFinal: false } })).toEqual([])
  expect(await errorsOf({ id, data: { receipts: [] } })).toEqual(['receipts'])
  expect(await errorsOf({ id, data: { cover: { create: [{}] } } })).toEqual(['cover'])
  expect(await errorsOf({ id, data: { watchers: ['nobody'] } })).toEqual(['watchers'])
  expect((await other.act('Receipt', 'delete', [receipts[0]._id])).code).toBe('VALIDATION')
})

import { afterAll, beforeAll, describe, expect, it } from 'vitest'
import { registerHandler, registerHooks } from '../../runtime/server/index.ts'
import { doctype, field, link, table } from '../support/doctypes.ts'
import { startGuardedApi } from '../support/users.ts'

const MINE = { createdBy: '$user.id' }
const DOCTYPES = [
  doctype('Customer', [field('id'), field('name'), field('region'), field('discount', 'Int')], {
    permissions: [{ role: 'Sales', can: ['read', 'update'], where: { region: '$user.regions' } }],
  }),
  doctype(
    'Order',
    [
      link('customer', 'customer'),
      field('discount', 'Int', { fetchFrom: 'customer.discount' }),
      field('note'),
      field('cost', 'Int'),
      table('items', 'item'),
      field('total', 'Int', { formula: 'sum(items.price)' }),
      field('margin', 'Int', { formula: 'total - cost', min: -1000 }),
    ],
    {
      workflow: {
        states: ['Draft', 'Sent', 'Approved'],
        actions: {
          send: { allowedStates: ['Draft'], nextState: 'Sent', condition: 'count(items) > 0' },
          approve: { allowedStates: ['Sent'], nextState: 'Approved', handler: 'approve' },
          tally: { handler: 'tally' },
        },
      },
      permissions: [
        {
          role: 'Sales',
          can: ['read', 'send', 'tally'],
          where: MINE,
          except: ['cost', 'margin', 'items.buyPrice'],
        },
        {
          role: 'Sales',
          can: ['create', 'update', 'delete'],
          where: { ...MINE, status: 'Draft', total: { lte: 100 } },
          except: ['cost', 'items.buyPrice'],
        },
        { role: 'Manager', can: ['read', 'approve', 'tally'] },
        { role: 'Clerk', can: ['read'] },
        { role: 'Clerk', can: ['update'], except: ['customer', 'discount', 'cost', 'items'] },
      ],
    },
  ),
  doctype('Item', [field('price', 'Int'), field('buyPrice', 'Int')]),
  doctype('Enquiry', [field('text'), field('isSpam', 'Check')], {
    permissions: [{ role: 'Guest', can: ['create'], except: ['isSpam'] }],
  }),
  doctype('Folder', [field('id'), table('folders', 'folder')], {
    permissions: [{ role: 'Sales', can: ['read', 'create', 'update'], where: MINE }],
  }),
]

let api, ada, bob, manager, clerk
const codeOf = async (answer) => (await answer).code
const orderOf = (caller, data) => caller.create('Order', { items: [{ price: 10 }], ...data })

beforeAll(async () => {
  registerHandler('approve', (_args, { record }) => void (record.cost = 1))
  registerHandler('tally', (_args, { stonecrop }) => stonecrop.count('Order'))
  api = await startGuardedApi(DOCTYPES)
  ;[ada, bob, manager, clerk] = [
    api.by('ada', 'Sales', { regions: ['north', 'west'] }),
    api.by('bob', 'Sales'),
    api.by('max', 'Manager'),
    api.by('cy', 'Clerk'),
  ]
  await api.createAll('Customer', [
    { id: 'n', name: 'Near', region: 'north', discount: 5 },
    { id: 's', name: 'Secret', region: 'south', discount: 40 },
    { id: 'x' },
  ])
})
afterAll(() => api.close())

describe('rows', () => {
  it('allows nothing by default, and does not tell what exists', async () => {
    expect([
      await codeOf(api.guest.save('Order', {})),
      await codeOf(manager.save('Order', {})),
      await codeOf(manager.save('Nothing', {})),
    ]).toEqual(['UNAUTHENTICATED', 'FORBIDDEN', 'FORBIDDEN'])
    const { _id: id } = await orderOf(ada)
    for (const [action, args] of [
      ['save', { id, data: { note: 'x' }, base: { note: 'y' } }],
      ['delete', [id]],
      ['send', [id]],
    ]) {
      expect(await bob.act('Order', action, args)).toEqual({
        success: false,
        code: 'NOT_FOUND',
        error: `There is no Order "${id}".`,
        data: null,
        fieldErrors: null,
      })
    }
    expect(await codeOf(bob.bulk('Order', 'delete', [(await orderOf(bob))._id, id]))).toBe(
      'NOT_FOUND',
    )
  })

  it('holds a rule before and after a write', async () => {
    expect(await codeOf(ada.save('Customer', { id: 'n', data: { region: 'south' } }))).toBe(
      'FORBIDDEN',
    )
    expect((await ada.update('Customer', 'n', { region: 'west' })).region).toBe('west')
    expect(
      await codeOf(ada.save('Customer', { id: 's', data: { region: 'north' }, upsert: true })),
    ).toBe('NOT_FOUND')
    expect(await codeOf(ada.save('Order', { data: { items: [{ price: 101 }] } }))).toBe('FORBIDDEN')
    const {
      items: [item],
      _id: id,
    } = await orderOf(ada)
    expect(await codeOf(ada.save('Item', { id: item._id, data: { price: 101 } }))).toBe('FORBIDDEN')
    await ada.act('Order', 'send', [id])
    expect([
      await codeOf(ada.save('Order', { id, data: { note: 'late' } })),
      await codeOf(ada.act('Item', 'delete', [item._id])),
    ]).toEqual(['FORBIDDEN', 'FORBIDDEN'])
  })

  it.each([[undefined], [null], [{ not: null }], [[null]], [[]]])(
    'opens no row for the claim %j',
    async (regions) => {
      expect(await api.by('eve', 'Sales', { regions }).list('Customer')).toEqual([])
    },
  )

  it('lets a Guest create what they cannot read', async () => {
    expect(await api.guest.create('Enquiry', { text: 'Hello', isSpam: null })).toEqual({
      _id: expect.any(String),
    })
    expect(await codeOf(api.guest.save('Enquiry', { data: { isSpam: true } }))).toBe(
      'UNAUTHENTICATED',
    )
  })
})

describe('fields', () => {
  it('refuses a hidden one in data or base, whatever its value', async () => {
    const {
      _id: id,
      items: [item],
    } = await orderOf(ada)
    await api.update('Order', id, { cost: 7, items: [{ _id: item._id, buyPrice: 3 }] })
    for (const args of [
      { data: { cost: 7 } },
      { data: { cost: 8 } },
      { base: { cost: 7 } },
      { data: { items: [{ _id: item._id, buyPrice: 3 }] } },
      { data: { items: { create: [{ buyPrice: 1 }] } } },
    ]) {
      expect(await codeOf(ada.save('Order', { id, ...args }))).toBe('FORBIDDEN')
    }
    expect(await codeOf(ada.save('Item', { id: item._id, data: { buyPrice: 4 } }))).toBe(
      'FORBIDDEN',
    )
    expect(
      (await ada.save('Order', { id, base: { items: [{ _id: item._id, buyPrice: 99 }] } })).success,
    ).toBe(true)

    const conflict = await ada.save('Order', {
      id,
      data: { note: 'x', cost: null },
      base: { note: 'old' },
    })
    expect([conflict.code, JSON.stringify(conflict)]).toEqual([
      'CONFLICT',
      expect.not.stringMatching(/cost|margin|buyPrice/),
    ])
    await ada.update('Order', id, { ...(await ada.get('Order', id)), note: 'whole', cost: null })
    expect(await api.get('Order', id)).toMatchObject({
      note: 'whole',
      cost: 7,
      items: [{ buyPrice: 3 }],
    })
  })

  it('does not quote a hidden value in an error', async () => {
    const { _id: id } = await orderOf(ada)
    await api.update('Order', id, { cost: 1005 })
    const answer = await ada.save('Order', { id, data: { items: [] } })
    expect([answer.code, JSON.stringify(answer)]).toEqual([
      'VALIDATION',
      expect.not.stringMatching(/1005|argin/),
    ])
  })

  it('lets a caller change some fields, and send the others back as they are', async () => {
    const order = await clerk.get('Order', (await orderOf(ada, { customer: 'n' }))._id)
    const {
      _id: id,
      items: [item],
    } = order
    expect((await clerk.update('Order', id, { ...order, note: 'filed' })).note).toBe('filed')
    for (const data of [
      { discount: 9 },
      { customer: null },
      { items: [] },
      { items: [item, {}] },
      { items: [{ ...item, price: 1 }] },
    ])
      expect(await codeOf(clerk.save('Order', { id, data }))).toBe('FORBIDDEN')
    expect(await codeOf(clerk.save('Item', { id: item._id, data: { price: 1 } }))).toBe('FORBIDDEN')
  })

  it("does not bind the app's own hooks", async () => {
    registerHooks('Order', {
      beforeWrite: ({ record }) =>
        void (record.note === 'hook' && record.items.push({ price: 1, buyPrice: 2 })),
    })
    expect(
      (await api.get('Order', (await orderOf(ada, { note: 'hook' }))._id)).items,
    ).toMatchObject([{ price: 10 }, { buyPrice: 2 }])
  })
})

describe('links', () => {
  it('treats an unreadable target as one that is not there', async () => {
    const [hidden, absent] = await Promise.all(
      ['s', 'z'].map((customer) => ada.save('Order', { data: { customer } })),
    )
    expect([hidden.code, hidden.error.replace('"s"', '"z"')]).toEqual(['VALIDATION', absent.error])
    expect(await codeOf(ada.save('Order', { data: { customer: { connect: 's' } } }))).toBe(
      'VALIDATION',
    )
    expect(
      await codeOf(ada.save('Order', { data: { customer: { _id: 's', name: 'Mine now' } } })),
    ).toBe('NOT_FOUND')
    expect(
      await codeOf(ada.save('Order', { data: { customer: { name: 'New', region: 'north' } } })),
    ).toBe('FORBIDDEN')
  })

  it('shows nothing of the unreadable customer of a readable order, which can still be saved', async () => {
    const { _id: id } = await orderOf(ada)
    await api.update('Order', id, { customer: 's' })
    const answers = await Promise.all(
      [ada, manager].flatMap((caller) => [
        caller.get('Order', id, { includeNested: ['customer'] }),
        caller.list('Order'),
        caller.search('secret'),
        caller.history('Order', id),
        caller.query(`{ orderById(id: "${id}") { customerByCustomer { name region } } }`),
      ]),
    )
    expect(
      JSON.stringify([answers, await ada.update('Order', id, { customer: 's', note: 'x' })]),
    ).not.toMatch(/Secret|south/)
  })

  it('does not let a child be put under, or taken from, a record that the rules deny', async () => {
    const [mine, theirs] = [await orderOf(ada), await orderOf(bob)]
    const sent = await orderOf(ada)
    await ada.act('Order', 'send', [sent._id])
    for (const {
      _id: id,
      items: [item],
    } of [theirs, sent]) {
      for (const attempt of [
        ada.save('Item', { data: { order_id: id } }),
        ada.save('Item', { id: mine.items[0]._id, data: { order_id: id } }),
        ada.save('Item', { id: item._id, data: { order_id: mine._id } }),
        ada.save('Order', { id: mine._id, data: { items: { connect: [item._id] } } }),
      ])
        expect(await codeOf(attempt)).toMatch(/FORBIDDEN|NOT_FOUND|VALIDATION/)
    }
    expect(await codeOf(ada.save('Item', { data: { price: 1 } }))).toBe('FORBIDDEN')
    expect(
      (
        await ada.update('Order', (await orderOf(ada))._id, {
          items: { connect: [mine.items[0]._id] },
        })
      ).total,
    ).toBe(20)
    expect((await ada.create('Item', { order_id: mine._id, price: 3 })).price).toBe(3)
  })

  it('makes a tree of one doctype follow its root', async () => {
    await ada.create('Folder', { id: 'a', folders: [{ id: 'a1' }] })
    await bob.create('Folder', { id: 'b' })
    await api.create('Folder', { id: 'a2', folder_id: 'a1' })
    await ada.create('Folder', { id: 'a3', folder_id: 'a2' })
    expect(
      await Promise.all(
        [ada, bob].map(async (caller) => (await caller.list('Folder')).map((folder) => folder.id)),
      ),
    ).toEqual([['a', 'a1', 'a2', 'a3'], ['b']])
    expect(await codeOf(bob.save('Folder', { data: { folder_id: 'a1' } }))).toBe('VALIDATION')
  })
})

describe('actions', () => {
  it('need their own right, and the right to update for any edits', async () => {
    const { _id: id } = await orderOf(ada, { items: [] })
    expect([
      await ada.actions('Order', id),
      await manager.actions('Order', id),
      await bob.actions('Order', id),
    ]).toEqual([['save', 'delete', 'tally'], ['tally'], null])
    expect(
      (await ada.act('Order', 'send', [{ id, data: { items: [{ price: 1 }] } }])).data.status,
    ).toBe('Sent')
    expect([await ada.actions('Order', id), await manager.actions('Order', id)]).toEqual([
      ['tally'],
      ['approve', 'tally'],
    ])
    expect(await codeOf(ada.act('Order', 'approve', [id]))).toBe('FORBIDDEN')
    for (const data of [{ note: 'x' }, { items: [] }])
      expect(await codeOf(manager.act('Order', 'approve', [{ id, data }]))).toBe('FORBIDDEN')
    expect((await manager.act('Order', 'approve', [id])).data).toMatchObject({
      status: 'Approved',
      cost: 1,
    })
  })

  it('read as their user, and run with no record only under a rule with no where', async () => {
    const { _id } = await orderOf(bob)
    expect((await bob.act('Order', 'tally', [_id])).data).toBe(
      await api.count('Order', { filters: { createdBy: 'bob' } }),
    )
    expect([
      await codeOf(bob.act('Order', 'tally')),
      (await manager.act('Order', 'tally')).data,
    ]).toEqual(['FORBIDDEN', await api.count('Order')])
  })

  it('keep request ids apart by user', async () => {
    const [first, second] = await Promise.all(
      [ada, bob].map((caller) => caller.act('Order', 'save', [{}], 'same')),
    )
    expect([first.data.createdBy, second.data.createdBy]).toEqual(['ada', 'bob'])
  })
})

it('describes only what the caller may read and do', async () => {
  const meta = await ada.meta('Order')
  expect(JSON.stringify([meta, await ada.meta('Item')])).not.toMatch(
    /cost|margin|buyPrice|approve\b|\$user/,
  )
  expect(meta.can).toEqual(['read', 'create', 'update', 'delete', 'send', 'tally'])
  expect(
    (await clerk.meta('Order')).fields
      .filter((each) => !each.readOnly)
      .map((each) => each.fieldname),
  ).toEqual(['id', 'note'].concat('total', 'margin'))
  const slugsOf = async (caller) =>
    (await caller.query('{ stonecropAllMeta { slug } }')).stonecropAllMeta.map((each) => each.slug)
  expect([await slugsOf(manager), await slugsOf(api.guest)]).toEqual([['order', 'item'], []])
  await expect(ada.query('{ __type(name: "Order") { fields { name } } }')).rejects.toMatchObject({
    code: 'FORBIDDEN',
  })
})

it("keeps the history of an earlier record with the same id from its successor's reader", async () => {
  await api.create('Customer', { id: 'again', name: 'Earlier', region: 'south' })
  await api.act('Customer', 'delete', ['again'])
  expect(await ada.history('Customer', 'again')).toEqual([])
  await api.create('Customer', { id: 'again', name: 'Later', region: 'north' })
  expect(await ada.history('Customer', 'again')).toMatchObject([
    { changes: { name: { new: 'Later' } } },
  ])
})

it('answers two users at once with their own rows, from one statement each', async () => {
  const callers = Array.from({ length: 60 }, (_, index) => (index % 2 ? 'ada' : 'bob'))
  let lists
  const statements = await api.statementsOf(
    async () => (lists = await Promise.all(callers.map((id) => api.by(id, 'Sales').list('Order')))),
  )
  expect(lists.map((list) => [...new Set(list.map((order) => order.createdBy))].join())).toEqual(
    callers,
  )
  expect([statements.length, new Set(statements.map((statement) => statement.name)).size]).toEqual([
    60, 1,
  ])
})

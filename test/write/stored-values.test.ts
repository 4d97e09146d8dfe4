import { describe, expect, it } from 'vitest'
import { registerHandler, registerHooks } from '../../runtime/server/index.ts'
import { startApi } from '../support/api.ts'
import { createDatabase } from '../support/database.ts'
import { doctype, field, link, table } from '../support/doctypes.ts'
import { transferOf } from '../support/transfer.ts'
import { repeat } from './shop.ts'

describe('a locked record whose formulas have changed since', () => {
  const invoiceAt = (rate) => [
    doctype(
      'Invoice',
      [
        field('id'),
        field('paid', 'Int', { default: 0 }),
        table('lines', 'line'),
        field('tax', 'Int', { formula: `sum(lines.net) * ${rate}` }),
        field('due', 'Int', { formula: 'sum(lines.net) + tax - paid' }),
      ],
      {
        workflow: {
          states: ['Draft', 'Posted'],
          lockedStates: ['Posted'],
          actions: {
            post: { nextState: 'Posted' },
            remind: { stateless: true },
            pay: { stateless: true, handler: 'pay' },
          },
        },
      },
    ),
    doctype('Line', [
      field('net', 'Int'),
      field('isShipped', 'Check'),
      field('gross', 'Int', { formula: `net * (1 + ${rate})` }),
    ]),
  ]

  async function startAtNewRate(db) {
    registerHandler('pay', (_args, { record }) => {
      record.paid += 500
      record.lines[0].isShipped = true
    })
    await using before = await startApi(invoiceAt(0.2), { db })
    await before.createAll(
      'Invoice',
      ['posted', 'draft'].map((id) => ({ id, lines: [{ net: 1000 }] })),
    )
    await before.act('Invoice', 'post', ['posted'])
    return await startApi(invoiceAt(0.3), { db })
  }

  it('keeps its values through an action', async () => {
    await using db = await createDatabase()
    await using api = await startAtNewRate(db)
    expect((await api.act('Invoice', 'remind', ['posted'])).data).toMatchObject({
      tax: 200,
      due: 1200,
    })
  })

  it('keeps them through an import that repeats it', async () => {
    await using db = await createDatabase()
    await using api = await startAtNewRate(db)
    expect(await transferOf(api).load('Invoice', 'id,paid\nposted,0')).toMatchObject({
      success: true,
      unchanged: 1,
    })
    expect((await api.get('Invoice', 'posted')).tax).toBe(200)
  })

  it("computes again only what a handler's change affects", async () => {
    await using db = await createDatabase()
    await using api = await startAtNewRate(db)
    expect((await api.act('Invoice', 'pay', ['posted'])).data).toMatchObject({
      tax: 200,
      due: 700,
      lines: [{ isShipped: true, gross: 1200 }],
    })
  })

  it('is the only kind to keep them', async () => {
    await using db = await createDatabase()
    await using api = await startAtNewRate(db)
    expect((await api.act('Invoice', 'post', ['draft'])).data.tax).toBe(300)
  })
})

describe('an id that a caller gives', () => {
  const TICKET = doctype('Ticket', [field('id', 'Int'), field('text')])
  const nextId = async (api) => (await api.create('Ticket', {})).id

  it.each([
    ['an Int', {}, 2_147_483_647],
    ['an Int, nearly', {}, 2_147_483_646],
    ['a big Int', { options: { big: true } }, '9223372036854775807'],
  ])('does not use up the ids of %s', async (_what, settings, id) => {
    await using api = await startApi([doctype('Ticket', [field('id', 'Int', settings)])])
    await api.create('Ticket', { id })
    expect([Number(await nextId(api)), Number(await nextId(api))]).toEqual([1, 2])
  })

  it('does not move the sequence in a dry run', async () => {
    await using api = await startApi([TICKET])
    expect(
      (await transferOf(api).load('Ticket', 'id\n5000\n2147483647', { dryRun: true })).success,
    ).toBe(true)
    expect(await nextId(api)).toBe(1)
  })

  it('is not given again to a later row of a dry run', async () => {
    await using api = await startApi([TICKET])
    expect(
      await transferOf(api).load('Ticket', 'id,text\n,a\n1,b\n2,c', { dryRun: true }),
    ).toMatchObject({ success: true, created: 3 })
  })

  it.each([
    ['a save', (api) => api.create('Ticket', {})],
    ['an import', (api) => transferOf(api).load('Ticket', 'text\nNext')],
  ])('is stepped over by %s when the sequence gets there', async (_what, create) => {
    await using api = await startApi([TICKET])
    const half = 2 ** 30
    await api.createAll('Ticket', [
      ...repeat(50, (index) => ({ id: half - 1 + index })),
      { id: 2_147_483_647 },
    ])
    await create(api)
    expect(await api.db.column('select max(id) from ticket where id < 2147483647')).toEqual([
      half + 49,
    ])
  })
})

describe('rows that trade unique values', () => {
  const bookingWith = (seat, parent) => [
    doctype('Booking', [field('id'), table('guests', 'guest', { backlink: 'booking' })]),
    doctype('Guest', [field('id'), link('booking', 'booking', parent), seat], {
      indexes: [{ fields: ['booking', 'seat'], unique: true }],
    }),
  ]
  const REQUIRED = { required: true }
  const seatsOf = (booking) => booking.guests.map((guest) => guest.seat)

  it.each([
    ['optional', field('seat', 'Int'), [1, 2, 3]],
    ['required', field('seat', 'Int', { required: true, min: 1 }), [1, 2, 3]],
    ['required and bounded', field('seat', 'Int', { required: true, min: 1, max: 6 }), [4, 5, 6]],
    ['short text', field('seat', 'Data', { required: true, max: 3 }), ['1A', '1B', '1C']],
    [
      'a choice',
      field('seat', 'Select', { required: true, options: ['a', 'b', 'c', 'd'] }),
      ['a', 'b', 'c'],
    ],
    ['a date', field('seat', 'Date', REQUIRED), ['2025-01-01', '2025-01-02', '2025-01-03']],
  ])('are saved where the field is %s', async (_what, seat, [first, second, third]) => {
    await using api = await startApi(bookingWith(seat, REQUIRED))
    const guestsAt = (seats) => seats.map((value, index) => ({ id: `g${index}`, seat: value }))
    await api.create('Booking', { id: 'b', guests: guestsAt([first, second, third]) })
    expect(
      seatsOf(await api.update('Booking', 'b', { guests: guestsAt([second, first, third]) })),
    ).toEqual([second, first, third])
    expect(
      seatsOf(await api.update('Booking', 'b', { guests: guestsAt([first, third, second]) })),
    ).toEqual([first, third, second])
  })

  it('are saved in a bulk action, and history has no passing value', async () => {
    await using api = await startApi([
      doctype('Room', [field('id'), field('code', 'Data', { required: true, unique: true })]),
    ])
    await api.createAll('Room', [
      { id: 'a', code: 'A' },
      { id: 'b', code: 'B' },
    ])
    expect(
      (
        await api.bulk('Room', 'save', [
          { id: 'a', data: { code: 'B' } },
          { id: 'b', data: { code: 'A' } },
        ])
      ).error,
    ).toBeNull()
    expect((await api.history('Room', 'a'))[0].changes).toEqual({ code: { old: 'A', new: 'B' } })
  })

  it('are still refused if two end up alike', async () => {
    await using api = await startApi(bookingWith(field('seat', 'Int')))
    const guestsAt = (seats) => seats.map((seat, index) => ({ id: `g${index}`, seat }))
    await api.create('Booking', { id: 'b', guests: guestsAt([1, 2, 3]) })
    expect(
      (await api.save('Booking', { id: 'b', data: { guests: guestsAt([2, 1, 1]) } })).code,
    ).toBe('VALIDATION')
    expect(seatsOf(await api.get('Booking', 'b'))).toEqual([1, 2, 3])
  })
})

describe('beforeWrite of a child table', () => {
  const DOCTYPES = [
    doctype(
      'Cart',
      [
        field('id', 'Int'),
        field('mode'),
        table('entries', 'entry'),
        field('total', 'Int', { formula: 'sum(entries.price)' }),
      ],
      { workflow: { actions: { pack: { handler: 'pack' } } } },
    ),
    doctype('Entry', [
      field('name'),
      field('price', 'Int'),
      field('runs', 'Int', { default: 0 }),
      table('wraps', 'wrap'),
    ]),
    doctype('Wrap', [field('runs', 'Int', { default: 0 })]),
  ]
  const countRun = ({ record }) => void record.runs++

  registerHooks('Cart', {
    beforeWrite({ record }) {
      if (record.mode === 'add') record.entries.push({ name: 'Gift', price: null })
      if (record.mode === 'rename') record.entries[0].name = 'Gift'
    },
  })
  registerHooks('Entry', {
    beforeWrite(context) {
      countRun(context)
      if (context.record.name !== 'Gift') return
      context.record.price = 5
      context.record.wraps.push({})
    },
  })
  registerHooks('Wrap', { beforeWrite: countRun })
  registerHandler('pack', (_args, { record }) => void record.entries.push({ name: 'Gift' }))

  it("runs once for a row that the parent's hook adds, and for one that its own hook adds", async () => {
    await using api = await startApi(DOCTYPES)
    expect(await api.create('Cart', { mode: 'add', entries: [{ price: 1 }] })).toMatchObject({
      total: 6,
      entries: [{ runs: 1 }, { runs: 1, wraps: [{ runs: 1 }] }],
    })
  })

  it("runs for a stored row that the parent's hook changes", async () => {
    await using api = await startApi(DOCTYPES)
    const { id } = await api.create('Cart', { entries: [{ price: 1 }] })
    expect(await api.update('Cart', id, { mode: 'rename' })).toMatchObject({
      total: 5,
      entries: [{ runs: 2 }],
    })
  })

  it('runs for a row that a handler adds', async () => {
    await using api = await startApi(DOCTYPES)
    const { id } = await api.create('Cart', {})
    expect((await api.act('Cart', 'pack', [id])).data).toMatchObject({
      total: 5,
      entries: [{ runs: 1 }],
    })
  })

  it('ends in a refusal if each row adds another below it', async () => {
    registerHooks('Branch', { beforeWrite: ({ record }) => void record.branches.push({}) })
    await using api = await startApi([doctype('Branch', [table('branches', 'branch')])])
    expect((await api.save('Branch', { data: {} })).code).toBe('LIMIT')
  })
})

it('holds few locks in an import whose hook upserts once a row', async () => {
  let locks = 0
  registerHooks('Reading', {
    async afterWrite({ record, stonecrop, pgClient }) {
      await stonecrop.save('Meter', {
        id: record.meter,
        data: { last: record.value },
        upsert: true,
      })
      const { rows } = await pgClient.query({
        text: "select count(*)::int from pg_locks where pid = pg_backend_pid() and locktype in ('advisory', 'transactionid')",
      })
      locks = Math.max(locks, rows[0].count)
    },
  })
  await using api = await startApi([
    doctype('Reading', [field('meter'), field('value', 'Int')]),
    doctype('Meter', [field('id'), field('last', 'Int')]),
  ])
  expect(
    await transferOf(api).load(
      'Reading',
      `meter,value\n${repeat(300, (index) => `m${index},1`).join('\n')}`,
    ),
  ).toMatchObject({ success: true, created: 300 })
  expect(await api.count('Meter')).toBe(300)
  // PostgreSQL has room for 64 for each connection.
  expect(locks).toBeLessThan(64)
})

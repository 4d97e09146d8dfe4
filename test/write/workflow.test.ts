import { afterAll, afterEach, beforeAll, describe, expect, it, vi } from 'vitest'
import { createPoolApi } from '../../runtime/server/app/server-api.ts'
import { applicationOf } from '../../runtime/server/graphql/schemas.ts'
import {
  registerBuiltinHandlers,
  registerHandler,
  registerHooks,
  StonecropError,
} from '../../runtime/server/index.ts'
import { log } from '../../runtime/server/log.ts'
import { startApi } from '../support/api.ts'
import { doctype, field, table } from '../support/doctypes.ts'
import { SHOP, stock } from './shop.ts'

const DOCTYPES = [
  ...SHOP,
  doctype('Ticket', [field('title')], {
    workflow: {
      id: 'ticket',
      initial: 'open',
      states: {
        done: { type: 'final' },
        open: { on: { NEXT: 'review' } },
        review: { on: { NEXT: 'done', REJECT: { target: 'open' } } },
      },
    },
  }),
  doctype(
    'Job',
    [field('name', 'Data', { required: true }), field('result'), field('size', 'Int', { max: 5 })],
    {
      workflow: {
        states: ['New', 'Run'],
        actions: {
          run: { handler: 'runJob', nextState: 'Run', args: { speed: 'fast' } },
          report: { handler: 'report' },
          complete: { handler: 'validateRequiredFields' },
          typed: { handler: 'validateFieldTypes' },
          idle: { handler: 'noop' },
        },
      },
      managed: false,
    },
  ),
  doctype('Basket', [
    field('name'),
    table('fruits', 'fruit'),
    field('count', 'Int', { formula: 'count(fruits)' }),
  ]),
  doctype('Fruit', [field('name')]),
]

let api
const draft = () => api.create('Order', { customer: 'c', items: [{ product: 'rose' }] })

beforeAll(async () => {
  registerBuiltinHandlers()
  await stock(
    (api = await startApi(DOCTYPES, {
      sql: 'create table job (id uuid primary key, name text, result text, size int, status text)',
    })),
  )
})
afterAll(() => api.close())
afterEach(() => vi.restoreAllMocks())

describe('workflows', () => {
  it('checks required fields and the condition with the edits that an action carries', async () => {
    const { _id: id } = await api.create('Order', {})
    expect(await api.act('Order', 'submit', [id])).toMatchObject({
      code: 'VALIDATION',
      fieldErrors: { customer: 'Customer is required for Submit.' },
    })
    expect(await api.act('Order', 'submit', [{ id, data: { customer: 'c' } }])).toMatchObject({
      code: 'STATE',
      error: expect.stringContaining('total > 0'),
    })
    expect((await api.get('Order', id)).customer).toBeNull()
    expect(
      (await api.act('Order', 'submit', [{ id, data: { customer: 'c', items: [{ rate: 1 }] } }]))
        .data,
    ).toMatchObject({ status: 'Submitted', customer: 'c', total: '1.00' })
  })

  it('lets only actions change the state', async () => {
    const { _id: id } = await draft()
    expect(
      (await api.save('Order', { id, data: { status: 'Closed' } })).fieldErrors.status,
    ).toContain('only by an action')
    expect((await api.save('Order', { data: { status: 'Closed' } })).code).toBe('VALIDATION')
    expect((await api.act('Order', 'close', [id])).code).toBe('STATE')
    expect(await api.act('Order', 'sumbit', [id])).toMatchObject({
      code: 'NOT_FOUND',
      error: expect.stringContaining('"submit"'),
    })
  })

  it('locks a record and its children, but not its actions', async () => {
    const {
      _id: id,
      items: [item],
    } = await draft()
    const other = await draft()
    expect(await api.actions('Order', id)).toEqual(['save', 'delete', 'submit'])
    await api.act('Order', 'submit', [id])
    expect([await api.actions('Order', id), await api.actions('Item', item._id)]).toEqual([
      ['close', 'remind'],
      [],
    ])
    for (const attempt of [
      api.save('Order', { id, data: { note: 'x' } }),
      api.act('Order', 'delete', [id]),
      api.act('Order', 'close', [{ id, data: { note: 'x' } }]),
      api.save('Item', { id: item._id, data: { name: 'x' } }),
      api.act('Item', 'delete', [item._id]),
      api.save('Item', { data: { order_id: id } }),
      api.save('Extra', { data: { fee: 0, item_id: item._id } }),
      api.save('Order', { id: other._id, data: { items: { connect: [item._id] } } }),
    ])
      expect((await attempt).code).toBe('STATE')
    expect((await api.act('Order', 'remind', [id])).data.status).toBe('Submitted')
    expect((await api.act('Order', 'close', [id])).data.status).toBe('Closed')
  })

  it('runs an XState config', async () => {
    const { _id, status } = await api.create('Ticket', {})
    const states = [status]
    for (const event of ['REJECT', 'NEXT', 'reject', 'NEXT', 'NEXT', 'NEXT'])
      states.push(
        await api.act('Ticket', event, [_id]).then(({ data, code }) => code ?? data.status),
      )
    expect(states).toEqual(['open', 'STATE', 'review', 'open', 'review', 'done', 'STATE'])
  })
})

describe('handlers', () => {
  it('get the arguments as sent, and work on other doctypes in the same transaction', async () => {
    registerHandler(
      'runJob',
      async (args, { record, stonecrop, pgClient, user, doctype, args: settings }) => {
        await stonecrop.save('Customer', { data: { id: 'by-job' } })
        await stonecrop
          .save('Customer', { data: { id: 'c' } })
          .catch((error) => (record.result = error.code))
        const { rows } = await pgClient.query({
          text: "select id from customer where id = 'by-job'",
        })
        return {
          args,
          settings,
          user: user.id,
          doctype: doctype.name,
          inside: rows.length,
          outside: await api.count('Customer', { filters: { id: 'by-job' } }),
        }
      },
    )
    const { _id } = await api.create('Job', { name: 'a' })
    expect((await api.act('Job', 'run', [_id, 'more'])).data).toEqual({
      args: [_id, 'more'],
      settings: { speed: 'fast' },
      user: 'Administrator',
      doctype: 'Job',
      inside: 1,
      outside: 0,
    })
    expect([await api.get('Job', _id), await api.get('Customer', 'by-job')]).toMatchObject([
      { status: 'Run', result: 'VALIDATION' },
      { id: 'by-job' },
    ])
  })

  it('leave no row, history or used request id when they throw, and show only an id', async () => {
    const logged = vi.spyOn(log, 'error').mockImplementation(() => {})
    registerHandler('runJob', async (_args, { stonecrop }) => {
      await stonecrop.save('Customer', { data: { id: 'lost' } })
      throw new Error('the secret reason')
    })
    const { _id: id } = await api.create('Job', { name: 'a' })
    const { code, error } = await api.act('Job', 'run', [{ id, data: { name: 'b' } }], 'once')
    expect([code, error.includes('secret')]).toEqual(['INTERNAL', false])
    expect(logged.mock.calls[0][0]).toContain(/[\da-f]{12}/.exec(error)[0])
    expect([
      await api.get('Customer', 'lost'),
      await api.history('Customer', 'lost'),
      await api.history('Job', id),
    ]).toMatchObject([null, [], [{ action: 'create' }]])

    registerHandler('runJob', () => {})
    expect((await api.act('Job', 'run', [id], 'once')).data).toMatchObject({
      name: 'a',
      status: 'Run',
    })
  })

  it('refuse with field errors, and can run with no record', async () => {
    registerHandler('report', ([{ year }]) => {
      if (!year)
        throw new StonecropError('VALIDATION', 'Name a year.', {
          fieldErrors: { year: 'Missing.' },
        })
      return year + 1
    })
    expect(await api.act('Job', 'report', [{}])).toMatchObject({
      success: false,
      error: 'Name a year.',
      fieldErrors: { year: 'Missing.' },
    })
    expect((await api.act('Job', 'report', [{ year: 2024 }])).data).toBe(2025)
  })

  it('that are built in judge a record as it is stored', async () => {
    const [id] = await api.db.column(
      'insert into job (id, size) values (gen_random_uuid(), 9) returning id',
    )
    const errors = await Promise.all(
      ['complete', 'typed', 'idle'].map(async (action) =>
        Object.keys((await api.act('Job', action, [id])).fieldErrors ?? {}),
      ),
    )
    expect(errors).toEqual([['name'], ['size'], []])
  })

  it('that are missing are reported at start', async () => {
    const warned = vi.spyOn(log, 'warn').mockImplementation(() => {})
    await (
      await startApi([
        doctype('Memo', [], { workflow: { actions: { send: { handler: 'sendMemo' } } } }),
      ])
    ).close()
    expect(warned).toHaveBeenCalledWith(
      expect.stringMatching(/Memo\.json.*"sendMemo", which is not registered/),
    )
  })
})

it('runs hooks around each write, through a parent too', async () => {
  const logged = vi.spyOn(log, 'error').mockImplementation(() => {})
  const calls = []
  registerHooks('Basket', {
    beforeWrite: ({ record, operation }) =>
      void (operation === 'create' && record.fruits.push({ name: 'free' })),
  })
  registerHooks('fruit', {
    beforeWrite({ record }) {
      record.name = record.name.toLowerCase()
    },
    afterWrite({ record, previous, operation }) {
      if (record.name === 'rotten') throw new StonecropError('VALIDATION', 'Not that one.')
      calls.push(`${operation} ${previous?.name} ${record.name}`)
    },
    async afterCommit({ record }) {
      calls.push(`committed ${record.name} ${await api.count('Fruit')}`)
      throw new Error('The mail server is down.')
    },
  })
  const basket = await api.create('Basket', { fruits: [{ name: 'PEAR' }] })
  expect(basket).toMatchObject({ count: 2, fruits: [{ name: 'pear' }, { name: 'free' }] })
  expect(calls.splice(0)).toEqual([
    'create undefined pear',
    'create undefined free',
    'committed pear 2',
    'committed free 2',
  ])
  expect(logged).toHaveBeenCalledTimes(2)

  expect(
    (await api.save('Fruit', { id: basket.fruits[0]._id, data: { name: 'ROTTEN' } })).error,
  ).toBe('Not that one.')
  await api.act('Basket', 'delete', [basket._id])
  expect(calls).toEqual([
    'delete pear pear',
    'delete free free',
    'committed pear 0',
    'committed free 0',
  ])
})

it("keeps who did what, with old and new values, past the record's end", async () => {
  const functions = createPoolApi(async () => applicationOf(api.schema))
  await expect(functions.count('Order')).rejects.toMatchObject({ code: 'UNAUTHENTICATED' })
  const ada = functions.as({ id: 'ada', roles: [] }).asAdministrator()
  const {
    _id: id,
    items: [item],
  } = await ada.save('Order', { data: { note: 'a', items: [{ rate: 2 }] } })
  await api.update('Item', item._id, { qty: 2 })
  await ada.save('Order', { id, data: { note: 'b' } })
  expect(await api.history('Item', item._id)).toMatchObject([
    { action: 'save', changes: { qty: { old: 1, new: 2 } } },
    { action: 'create' },
  ])
  await ada.delete('Order', id)

  const history = await api.history('Order', id)
  expect(history).toMatchObject([
    { user: 'ada', action: 'delete', changes: { note: { old: 'b', new: null } } },
    { user: 'ada', action: 'save' },
    {
      user: 'Administrator',
      action: 'save',
      changes: {
        total: { old: '2.00', new: '4.00' },
        items: { rows: [{ _id: item._id, action: 'update' }] },
      },
    },
    { user: 'ada', action: 'create', at: expect.stringMatching(/^\d{4}-.*Z$/) },
  ])
  expect(history[1].changes).toEqual({ note: { old: 'a', new: 'b' } })
  expect(await ada.getHistory('Order', id, { limit: 2, offset: 1 })).toEqual(history.slice(1, 3))
})

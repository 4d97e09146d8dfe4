import { afterAll, beforeAll, expect, it } from 'vitest'
import { registerHandler, registerHooks } from '../../runtime/server/index.ts'
import { startApi } from '../support/api.ts'
import { doctype, field } from '../support/doctypes.ts'
import { repeat, SHOP, stock } from './shop.ts'

let api
const inParallel = (times, make) => Promise.all(repeat(times, make))

beforeAll(async () =>
  stock(
    (api = await startApi([
      ...SHOP,
      doctype('Account', [field('id'), field('visits', 'Int', { default: 0 })], {
        workflow: { actions: { visit: { handler: 'visitBoth' } } },
      }),
    ])),
  ),
)
afterAll(() => api.close())

it('gives 50 parallel creations 50 numbers, past those that an import took', async () => {
  await api.db.sql('insert into "order" (id, number) values (gen_random_uuid(), \'SO-002\')')
  await api.create('Order', { number: 'SO-030' })
  const numbers = (await inParallel(50, () => api.create('Order', {})))
    .map((order) => order.number)
    .sort()
  expect(numbers).toEqual(
    repeat(52, (index) => `SO-${String(index + 1).padStart(3, '0')}`).filter(
      (number) => number !== 'SO-002' && number !== 'SO-030',
    ),
  )
})

it('lets one of 20 parallel submits through', async () => {
  const { _id } = await api.create('Order', { customer: 'c', items: [{ rate: 1 }] })
  const answers = await inParallel(20, () => api.act('Order', 'submit', [_id]))
  expect(answers.map((answer) => answer.code).sort()).toEqual([...repeat(19, () => 'STATE'), null])
  expect((await api.history('Order', _id)).map((entry) => entry.action)).toEqual([
    'submit',
    'create',
  ])
})

it('makes one record and one transition of requests that are sent twice at once', async () => {
  const [first, second] = await inParallel(2, () =>
    api.act(
      'Order',
      'save',
      [{ data: { note: 'twice', customer: 'c', items: [{ rate: 1 }] } }],
      'click-1',
    ),
  )
  expect([first.success, second, await api.count('Order', { filters: { note: 'twice' } })]).toEqual(
    [true, first, 1],
  )
  expect(
    await inParallel(2, () => api.act('Order', 'submit', [first.data._id], 'click-2')),
  ).toMatchObject([{ success: true }, { success: true }])
  expect(await api.history('Order', first.data._id)).toHaveLength(2)
})

it('keeps two edits of different fields, and answers a second edit of one with the current record', async () => {
  const {
    _id: id,
    items: [item],
  } = await api.create('Order', { items: [{ rate: '1.50' }] })
  const edit = (name, value) =>
    api.save('Order', { id, data: { [name]: value }, base: { [name]: null } })
  expect(await Promise.all([edit('note', 'mine'), edit('memo', 'theirs')])).toMatchObject([
    { success: true },
    { success: true },
  ])
  expect(await edit('note', 'late')).toMatchObject({
    code: 'CONFLICT',
    data: { note: 'mine', memo: 'theirs' },
    fieldErrors: { note: expect.any(String) },
  })

  const editRate = (rate) =>
    api.save('Order', {
      id,
      data: { items: { update: [{ id: item._id, data: { rate }, base: { rate: 1.5 } }] } },
    })
  expect((await editRate(2)).success).toBe(true)
  expect(await editRate(3)).toMatchObject({
    code: 'CONFLICT',
    fieldErrors: { 'items.0.rate': expect.any(String) },
  })
})

it('keeps a total right while its rows are added and changed in parallel, from both sides', async () => {
  const { _id, items } = await api.create('Order', { items: repeat(10, () => ({ rate: 1 })) })
  await inParallel(30, (index) =>
    [
      () => api.create('Item', { order_id: _id, rate: 10 }),
      () => api.update('Order', _id, { items: { create: [{ rate: 100 }] } }),
      () => api.update('Item', items[(index - 2) / 3]._id, { qty: 2 }),
    ][index % 3](),
  )
  expect((await api.get('Order', _id)).total).toBe('1120.00')
})

it('upserts one record from parallel requests', async () => {
  const answers = await inParallel(10, (index) =>
    api.save('Customer', { id: 'same', upsert: true, data: { city: `${index}` } }),
  )
  expect(answers.map((answer) => answer.error)).toEqual(repeat(10, () => null))
})

it('retries a deadlock, and runs the hooks after the commit once', async () => {
  await api.createAll('Account', [{ id: 'a' }, { id: 'b' }])
  const bothLocked = Promise.withResolvers()
  const [attempts, committed] = [[], []]
  registerHooks('Account', {
    afterCommit: ({ record, action }) => void committed.push(`${action} ${record.id}`),
  })
  registerHandler('visitBoth', async (_args, { record, stonecrop }) => {
    if (attempts.push(record.id) === 2) bothLocked.resolve()
    await bothLocked.promise
    record.visits++
    await stonecrop.save('Account', { id: record.id === 'a' ? 'b' : 'a', data: {} })
  })
  expect(
    await Promise.all(['a', 'b'].map((id) => api.act('Account', 'visit', [id]))),
  ).toMatchObject([{ data: { visits: 1 } }, { data: { visits: 1 } }])
  expect([attempts.length > 2, committed.sort()]).toEqual([true, ['visit a', 'visit b']])
})

it('gives up on a deadlock that keeps coming back', async () => {
  let attempts = 0
  registerHandler(
    'visitBoth',
    (_args, { pgClient }) =>
      attempts++ < 99 && pgClient.query({ text: 'do $$ begin raise deadlock_detected; end $$' }),
  )
  expect([(await api.act('Account', 'visit', ['a'])).code, attempts]).toEqual(['CONFLICT', 5])
})

import { createPinia } from 'pinia'
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest'
import { createSSRApp, h, ref } from 'vue'
import { renderToString } from 'vue/server-renderer'
import { StonecropClient } from '../../runtime/client/index.ts'
import StonecropPlugin, { useStonecropList, useStonecropRecord } from '../../runtime/core/index.ts'
import { startApi } from '../support/api.ts'
import { doctype, field, link, table } from '../support/doctypes.ts'
import { appWith } from '../support/vue.ts'

const DOCTYPES = [
  doctype('Product', [field('id'), field('price', 'Currency')], { defaultOrder: 'id' }),
  doctype('Line', [
    field('name'),
    link('product', 'product'),
    field('qty', 'Int', { default: 1, min: 0 }),
    field('rate', 'Currency', { fetchFrom: 'product.price' }),
    field('amount', 'Currency', { formula: 'qty * rate' }),
  ]),
  doctype(
    'Order',
    [
      field('title', 'Data', { required: true }),
      field('memo'),
      table('lines', 'line'),
      field('total', 'Currency', { formula: 'sum(lines.amount)' }),
    ],
    {
      workflow: {
        states: ['Draft', 'Sent'],
        lockedStates: ['Sent'],
        actions: { send: { allowedStates: ['Draft'], nextState: 'Sent', condition: 'total > 0' } },
      },
    },
  ),
]

let api
const clientWith = (options) => new StonecropClient({ endpoint: api.endpoint, ...options })
const inApp = (composable, options) => appWith({ client: clientWith(options) }).use(composable)
const open = (id, options) => inApp(() => useStonecropRecord('Order', id), options)
const namesOf = (record) => record.lines.map((line) => line.name)

beforeAll(async () => {
  api = await startApi(DOCTYPES)
  await api.createAll(
    'product',
    ['a', 'b', 'c', 'd', 'e'].map((id, index) => ({ id, price: index + 1.5 })),
  )
})
afterAll(() => api.close())

describe('useStonecropRecord', () => {
  it('takes a new record through errors, live totals and a save to an action', async () => {
    const { record, set, errors, save, run, id, actions, changedFields, isDirty, canSave } =
      await open()
    expect([isDirty.value, errors.value, (await save()).code, errors.value]).toEqual([
      false,
      {},
      'VALIDATION',
      { title: 'Title is required.' },
    ])
    set('title', 'First')
    set('lines', [{ product: 'b', qty: -1 }])
    expect([errors.value, changedFields.value]).toEqual([
      { 'lines.0.qty': 'Qty must be at least 0, not -1.' },
      ['title', 'lines'],
    ])
    set('lines.0.qty', 3)
    await expect.poll(() => record.value.total).toBe('7.50')

    await Promise.all([save(), save()])
    expect([await api.list('order'), isDirty.value]).toMatchObject([
      [{ _id: id.value, total: '7.50' }],
      false,
    ])
    expect(actions.value.map((action) => action.name)).toEqual(['send'])
    set('lines.0.qty', 0)
    expect(actions.value).toEqual([])
    set('lines.0.qty', 4)
    await run('send')
    expect([record.value, canSave.value]).toMatchObject([{ status: 'Sent', total: '10.00' }, false])
  })

  it('keeps edits to different fields, and on a conflict the typed value', async () => {
    const { _id } = await api.create('order', { title: 'Shared', lines: [{ name: 'A' }] })
    const [mine, theirs] = await Promise.all([open(_id), open(_id)])
    theirs.set('memo', 'Theirs')
    mine.set('title', 'Mine')
    expect([await theirs.save(), await mine.save(), mine.record.value]).toMatchObject([
      { success: true },
      { success: true },
      { title: 'Mine', memo: 'Theirs' },
    ])

    for (const [form, value] of [
      [theirs, 5],
      [mine, 6],
    ])
      form.record.value = {
        ...form.record.value,
        memo: `Memo ${value}`,
        lines: [{ ...form.record.value.lines[0], qty: value }],
      }
    expect([await theirs.save(), await mine.save()]).toMatchObject([
      { success: true },
      { code: 'CONFLICT' },
    ])
    expect(mine.conflicts.value).toMatchObject([
      { path: 'memo', mine: { memo: 'Memo 6' }, theirs: { memo: 'Memo 5' } },
      { path: 'lines.0.qty' },
    ])
    mine.resolveConflict('memo', 'theirs')
    await mine.save()
    expect(await api.get('order', _id)).toMatchObject({ memo: 'Memo 5', lines: [{ qty: 6 }] })
  })

  it('holds all of 1,200 lines, and adds one', async () => {
    const { _id } = await api.create('order', {
      title: 'Long',
      lines: Array.from({ length: 1200 }, (_, index) => ({ name: String(index) })),
    })
    const { record, set, save } = await open(_id)
    set('lines.1200', { name: 'Added' })
    await save()
    expect([
      namesOf(record.value).slice(-2),
      await api.count('line', { filters: { order_id: _id } }),
    ]).toEqual([['1199', 'Added'], 1201])
  })

  it('keeps the order of lines, with a new one among them', async () => {
    const { _id } = await api.create('order', {
      title: 'Ordered',
      lines: ['A', 'B', 'C'].map((name) => ({ name })),
    })
    const { record, set, save } = await open(_id)
    const [a, b, c] = record.value.lines
    set('lines', [c, { name: 'N' }, a, b])
    await save()
    set('lines.2.qty', 9)
    await save()
    expect([namesOf(record.value), namesOf(await api.get('order', _id))]).toEqual([
      ['C', 'N', 'A', 'B'],
      ['C', 'N', 'A', 'B'],
    ])
  })

  it('keeps what is typed while a save is on its way', async () => {
    const { record, set, save, changedFields } = await open(undefined, {
      fetch(url, init) {
        if (init.body.includes('stonecropAction'))
          [
            ['memo', 'Meanwhile'],
            ['lines.0.qty', 8],
          ].forEach((edit) => set(...edit))
        return fetch(url, init)
      },
    })
    record.value = { ...record.value, title: 'Quick', lines: [{ name: 'A' }] }
    await save()
    expect([record.value, changedFields.value]).toMatchObject([
      { memo: 'Meanwhile', lines: [{ _id: expect.any(String), qty: 8 }] },
      ['memo', 'lines'],
    ])
  })

  it('keeps two forms on one record apart, and follows what the app puts into the tree', async () => {
    const { _id } = await api.create('order', { title: 'Twice', lines: [{ product: 'a' }] })
    const { use, stonecrop } = appWith({ client: clientWith() })
    const [first, second] = [
      await use(() => useStonecropRecord('Order', _id)),
      await use(() => useStonecropRecord('Order', _id)),
    ]
    first.set('memo', 'First')
    second.discard()
    expect([first.record.value.memo, second.record.value.memo]).toEqual(['First', null])
    stonecrop.addRecord('order', _id, { memo: 'Saved by the app' })
    await expect
      .poll(() => [first.stored.value.memo, first.record.value.title, first.isDirty.value])
      .toEqual(['Saved by the app', 'Twice', false])
    await stonecrop.getRecordById('order', _id).triggerTransition('send')
    await expect
      .poll(() => [first.stored.value.status, first.canSave.value])
      .toEqual(['Sent', false])
  })

  it('reports a missing record', async () => {
    expect((await open('absent')).error.value).toMatchObject({
      code: 'NOT_FOUND',
      message: 'There is no Order "absent".',
    })
  })
})

describe('useStonecropList', () => {
  const idsOf = (list) => list.records.value.map((record) => record.id).join('')

  it('pages, and starts again when its filters change', async () => {
    const filters = ref({})
    const list = await inApp(() =>
      useStonecropList('Product', () => ({ filters: filters.value, pageSize: 2 })),
    )
    expect([idsOf(list), list.hasMore.value]).toEqual(['ab', true])
    list.page.value = 3
    await expect
      .poll(() => [idsOf(list), list.hasMore.value, list.count.value])
      .toEqual(['e', false, 5])
    filters.value = { price: { gt: 3 } }
    await expect.poll(() => [idsOf(list), list.page.value, list.count.value]).toEqual(['cd', 1, 3])
  })

  it('never lets a slow answer replace a newer one', async () => {
    const [search, slow] = [ref(''), Promise.withResolvers()]
    const client = {
      getMeta: async () => DOCTYPES[0],
      getRecords: vi.fn(async (_doctype, options) =>
        options.search === 'slow' ? slow.promise : [{ id: options.search }],
      ),
    }
    const list = await appWith({ client }).use(() =>
      useStonecropList('Product', () => ({ search: search.value })),
    )
    search.value = 'slow'
    await expect.poll(() => client.getRecords.mock.calls.length).toBe(2)
    search.value = 'new'
    await expect.poll(() => idsOf(list)).toBe('new')
    slow.resolve([{ id: 'old' }])
    await new Promise((resolve) => setTimeout(resolve))
    expect([idsOf(list), list.isLoading.value]).toEqual(['new', false])
  })

  it('saves edits with their base, and runs an action on the selected records', async () => {
    await api.createAll(
      'product',
      ['x', 'y', 'z'].map((id) => ({ id, price: 1 })),
    )
    const list = await inApp(() => useStonecropList('Product', { filters: { id: { gte: 'x' } } }))
    await api.update('product', 'y', { price: 2 })
    const results = await Promise.all(
      [
        ['x', '3.00'],
        ['x', '4.00'],
      ].map(([id, price]) => list.update([{ id, data: { price } }])),
    )
    await api.update('product', 'y', { price: 7 })
    expect([...results, await list.update([{ id: 'y', data: { price: 5 } }])]).toMatchObject([
      { success: true },
      { success: true },
      { code: 'CONFLICT' },
    ])
    expect(list.records.value.map((record) => record.price)).toEqual(['4.00', '7.00', '1.00'])
    list.selected.value = ['x', 'z']
    await list.runBulkAction('delete')
    expect([idsOf(list), list.selected.value]).toEqual(['y', []])
  })
})

it('does not fetch again what the server has rendered', async () => {
  const useBoth = () => [
    useStonecropList('Product', { pageSize: 1 }),
    useStonecropRecord('Product', 'b'),
  ]
  const textOf = ([list, form]) => `${list.records.value[0].price} ${form.record.value.price}`
  const onServer = createPinia()
  const Page = {
    setup() {
      const both = useBoth()
      return () => h('p', textOf(both))
    },
  }
  expect(
    await renderToString(
      createSSRApp(Page).use(onServer).use(StonecropPlugin, { client: clientWith() }),
    ),
  ).toBe('<p>1.50 2.50</p>')

  const [inBrowser, send] = [createPinia(), vi.fn(fetch)]
  inBrowser.state.value = JSON.parse(JSON.stringify(onServer.state.value))
  const both = createSSRApp(Page)
    .use(inBrowser)
    .use(StonecropPlugin, { client: clientWith({ fetch: send }) })
    .runWithContext(useBoth)
  expect(textOf(both)).toBe('1.50 2.50')
  await expect.poll(() => both[0].count.value).toBeGreaterThan(0)
  expect(send.mock.calls.map(([, init]) => init.body)).toEqual([
    expect.stringContaining('{ count }'),
  ])
})

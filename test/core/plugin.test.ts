import { describe, expect, it, vi } from 'vitest'
import { createSSRApp, h, resolveComponent } from 'vue'
import { createMemoryHistory, createRouter } from 'vue-router'
import { renderToString } from 'vue/server-renderer'
import StonecropPlugin, {
  Doctype,
  getStonecrop,
  Registry,
  useStonecrop,
} from '../../runtime/core/index.ts'
import { field, link, table } from '../support/doctypes.ts'
import { appWith, createBlindApp } from '../support/vue.ts'

const PLAN = { name: 'Plan', fields: [field('title')] }
const fetchRecord = async ({ slug }, id) =>
  id === 'absent' ? null : { id, title: `${slug} ${id}` }

describe('the plugin', () => {
  it('reads through fetchRecord and fetchRecords', async () => {
    const { stonecrop } = appWith({
      fetchRecord,
      fetchRecords: async () => [{ id: 0, title: 'Zero' }],
    })
    await Promise.all([
      stonecrop.getRecord(Doctype.fromObject(PLAN), 'p'),
      stonecrop.getRecords('plan'),
    ])
    expect([
      stonecrop.getStore().get('plan.p.title'),
      stonecrop.getRecordById('Plan', '0').get('title'),
    ]).toEqual(['plan p', 'Zero'])
  })

  it('falls back to /<slug>/<id> with no client', async () => {
    using stub = vi
      .spyOn(globalThis, 'fetch')
      .mockResolvedValue(Response.json({ title: 'By REST' }))
    expect([await appWith().stonecrop.getRecord('Plan', 'a/b'), stub.mock.calls]).toEqual([
      { title: 'By REST' },
      [['/plan/a%2Fb']],
    ])
  })

  it('takes a registry, a router and components, and calls back after mounting', async () => {
    const [registry, router, onRouterInitialized, Badge] = [
      new Registry(),
      createRouter({ history: createMemoryHistory(), routes: [] }),
      vi.fn(),
      vi.fn(() => h('b')),
    ]
    const app = createBlindApp(() => h(resolveComponent('Badge'))).use(StonecropPlugin, {
      registry,
      router,
      components: { Badge },
      autoInitializeRouter: true,
      onRouterInitialized,
    })
    expect(onRouterInitialized).not.toHaveBeenCalled()
    app.mount({})
    expect([Badge.mock.calls.length, ...onRouterInitialized.mock.calls]).toEqual([
      1,
      [registry, app.runWithContext(getStonecrop)],
    ])
    registry.addDoctype(Doctype.fromObject(PLAN), { component: Badge })
    expect(router.resolve('/plan/7')).toMatchObject({
      params: { recordId: '7' },
      meta: { doctype: PLAN, schema: PLAN.fields },
    })
  })

  it('gives each render on a server its own state', async () => {
    const Page = {
      setup() {
        const { formData } = useStonecrop({ doctype: PLAN, recordId: 'mine' })
        return () => h('p', formData.value.title)
      },
    }
    const render = (name) =>
      renderToString(
        createSSRApp(Page).use(StonecropPlugin, { fetchRecord: async () => ({ title: name }) }),
      )
    expect([...(await Promise.all(['Ada', 'Bo'].map(render))), getStonecrop()]).toEqual([
      '<p>Ada</p>',
      '<p>Bo</p>',
      undefined,
    ])
  })
})

describe('useStonecrop', () => {
  it('gives the instance and the log alone, and says when the plugin is missing', () => {
    const { use, stonecrop } = appWith()
    const base = use(() => useStonecrop())
    expect([
      base.stonecrop.value === stonecrop,
      base.operationLog === stonecrop.operationLog,
      base.formData,
    ]).toEqual([true, true, undefined])
    expect(() => useStonecrop()).toThrow(/app\.use\(StonecropPlugin\)/)
  })

  it.each([
    ['a Doctype', Doctype.fromObject(PLAN)],
    ['plain JSON', PLAN],
  ])('binds a record of %s to the tree', async (_name, doctype) => {
    const { use, stonecrop } = appWith({ fetchRecord })
    const { formData, provideHSTPath, handleHSTChange, operationLog } = use(() =>
      useStonecrop({ doctype, recordId: 'a.b' }),
    )
    await expect.poll(() => formData.value.title).toBe('plan a.b')
    handleHSTChange({ fieldname: 'title', value: 'Changed' })
    expect(stonecrop.getStore().get(provideHSTPath('title'))).toBe('Changed')
    formData.value = { ...formData.value, owner: 'Ada' }
    operationLog.undo()
    expect(formData.value).toEqual({ id: 'a.b', title: 'Changed' })
  })

  it('starts a new record empty', () => {
    const { formData, handleHSTChange, provideHSTPath } = appWith().use(() =>
      useStonecrop({ doctype: PLAN }),
    )
    handleHSTChange({ fieldname: 'title', value: 'Fresh' })
    expect([formData.value, provideHSTPath('title')]).toEqual([
      { title: 'Fresh' },
      'plan.new.title',
    ])
  })

  it('loads a slug through getMeta once, and reports what is missing', async () => {
    const getMeta = vi.fn(async ({ segments }) =>
      segments[0] === 'plan' ? Doctype.fromObject(PLAN) : undefined,
    )
    const { use } = appWith({ getMeta, fetchRecord })
    const { isLoading, error, resolvedDoctype, formData } = use(() =>
      useStonecrop({ doctype: 'plan', recordId: '1' }),
    )
    expect([isLoading.value, resolvedDoctype.value]).toEqual([true, undefined])
    await expect.poll(() => isLoading.value).toBe(false)
    expect([error.value, resolvedDoctype.value.schema, formData.value.title]).toEqual([
      null,
      PLAN.fields,
      'plan 1',
    ])

    const failed = [{ doctype: 'plan', recordId: 'absent' }, { doctype: 'plot' }].map((options) =>
      use(() => useStonecrop(options)),
    )
    await expect
      .poll(() => failed.map((state) => state.error.value?.message))
      .toEqual(['There is no Plan "absent".', 'There is no doctype "plot".'])
    expect(getMeta.mock.calls.flat()).toEqual([
      { path: '/plan', segments: ['plan'] },
      { path: '/plot', segments: ['plot'] },
    ])
  })
})

it('resolves Links, child tables and declared links for a form, and ends at a cycle', () => {
  const registry = new Registry()
  const links = {
    address: { target: 'address', cardinality: 'one' },
    parent: { target: 'sales-order', cardinality: 'atMostOne' },
  }
  for (const config of [
    {
      slug: 'sales-order',
      fields: [
        field('number'),
        link('territory', 'territory', { label: 'Territory' }),
        table('lines', 'Line'),
      ],
      links,
    },
    { name: 'Line', fields: [field('qty', 'Int')] },
    { name: 'Address', schema: [field('city')] },
  ])
    registry.addDoctype(Doctype.fromObject(config))
  expect(registry.resolveSchema(registry.registry['sales-order'])).toEqual([
    field('number'),
    { fieldname: 'territory', component: 'AFormLink', doctype: 'territory', label: 'Territory' },
    { fieldname: 'lines', component: 'ATable', schema: [field('qty', 'Int')] },
    { fieldname: 'address', component: 'AForm', schema: [field('city')] },
  ])
  expect([registry.getDoctype('SalesOrder').doctype, registry.getDoctype('constructor')]).toEqual([
    'sales-order',
    undefined,
  ])
})

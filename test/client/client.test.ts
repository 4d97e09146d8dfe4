import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest'
import { ref } from 'vue'
import { StonecropClient } from '../../runtime/client/index.ts'
import { Doctype, Registry } from '../../runtime/core/index.ts'
import { doctype, field, link, table } from '../support/doctypes.ts'
import { startGuardedApi } from '../support/users.ts'
import { appWith } from '../support/vue.ts'

const DOCTYPES = [
  doctype(
    'Recipe',
    [
      field('name'),
      field('photo', 'Attach'),
      table('tasks', 'recipe-task'),
      link('supersededBy', 'recipe'),
    ],
    {
      workflow: {
        states: ['Draft', 'Live'],
        actions: { submit: { allowedStates: ['Draft'], nextState: 'Live' } },
      },
      permissions: [{ role: 'Cook', can: ['read'], except: ['photo'] }],
    },
  ),
  doctype('Recipe Task', [field('name'), table('steps', 'step')]),
  doctype('Step', [field('name')]),
]
const headersOf = (role) => ({ 'x-user': JSON.stringify({ id: role, roles: [role] }) })

let api, client, soup
const clientWith = (options) =>
  new StonecropClient({ endpoint: api.endpoint, headers: headersOf('Administrator'), ...options })

beforeAll(async () => {
  api = await startGuardedApi(DOCTYPES)
  client = clientWith({ registry: new Map() })
  soup = await api.create('recipe', {
    name: 'Soup',
    tasks: [{ name: 'Chop', steps: [{ name: 'Leeks' }] }],
  })
})
afterAll(() => api.close())

describe('on a real server', () => {
  it('caches metadata until it is cleared, or the caller changes', async () => {
    const [send, headers] = [vi.fn(fetch), ref(headersOf('Administrator'))]
    const counting = clientWith({ fetch: send, headers })
    const fieldsNow = async () => [
      (await counting.getMeta({ doctype: 'Recipe' })).fields.some(
        ({ fieldname }) => fieldname === 'photo',
      ),
      send.mock.calls.length,
    ]
    expect([
      await fieldsNow(),
      await fieldsNow(),
      counting.clearMetaCache(),
      await fieldsNow(),
    ]).toEqual([[true, 1], [true, 1], undefined, [true, 2]])
    headers.value = headersOf('Cook')
    expect(await fieldsNow()).toEqual([false, 3])
    expect((await client.getAllMeta()).map((meta) => meta.slug).sort()).toEqual([
      'recipe',
      'recipe-task',
      'step',
    ])
  })

  it('reads a record flat, or with the links that are asked for', async () => {
    const read = (options) => client.getRecord({ name: 'Recipe' }, soup._id, options)
    expect(await read()).not.toHaveProperty('tasks')
    expect(await read({ includeNested: true })).toMatchObject({
      tasks: [{ name: 'Chop', steps: [{ name: 'Leeks' }] }],
    })
    for (const options of [{ includeNested: ['tasks'] }, { includeNested: true, maxDepth: 1 }])
      expect(Object.keys((await read(options)).tasks[0])).not.toContain('steps')
    expect(await client.getRecord('Recipe', crypto.randomUUID())).toBeNull()
  })

  it('lists, counts, sums up, searches and acts', async () => {
    const {
      data: [stew],
    } = await client.runBulkAction('Recipe', 'save', [
      { data: { name: 'Stew' } },
      { data: { name: 'Salad' } },
    ])
    expect(await client.getActions('Recipe', stew._id)).toEqual(
      expect.arrayContaining(['submit', 'save']),
    )
    expect(await client.runAction({ name: 'Recipe' }, 'submit', [stew._id])).toMatchObject({
      success: true,
      data: { status: 'Live' },
      error: null,
    })
    expect(await client.runAction('Recipe', 'submit', { id: stew._id })).toMatchObject({
      success: false,
      code: 'STATE',
    })
    expect(
      await client.getRecords(
        { name: 'Recipe' },
        { filters: { status: 'Draft' }, orderBy: 'name', limit: 20, offset: 1 },
      ),
    ).toMatchObject([{ name: 'Soup' }])
    const { cursor, hasMore } = await client.getPage('Recipe', { orderBy: 'name', limit: 2 })
    expect([
      hasMore,
      await client.getRecords('Recipe', { orderBy: 'name', after: cursor }),
    ]).toMatchObject([true, [{ name: 'Stew' }]])
    expect(await client.count('Recipe', { search: 'sal' })).toBe(1)
    expect(await client.aggregate('Recipe', { groupBy: ['status'], metrics: ['count'] })).toEqual([
      { status: 'Draft', count: 2 },
      { status: 'Live', count: 1 },
    ])
    expect(await client.search('stew')).toEqual([
      { doctype: 'Recipe', id: stew._id, title: 'Stew' },
    ])
    expect((await client.getHistory('Recipe', stew._id)).map((entry) => entry.action)).toEqual([
      'submit',
      'create',
    ])
    expect(await client.getMe()).toMatchObject({ roles: ['Administrator'] })
    expect(
      await client.uploadFile(new File(['hot'], 'soup.txt', { type: 'text/plain' })),
    ).toMatchObject({ name: 'soup.txt', size: 3 })
  })

  it('runs raw GraphQL, and throws the code of a failed read', async () => {
    expect(await client.query('query { allSteps { nodes { name } } }')).toEqual({
      allSteps: { nodes: [{ name: 'Leeks' }] },
    })
    expect(
      await client.mutate(
        'mutation ($args: JSON) { stonecropAction(doctype: "recipe", action: "save", args: $args) { success } }',
        { args: { id: soup._id, data: {} } },
      ),
    ).toEqual({ stonecropAction: { success: true } })
    await expect(clientWith({ headers: () => ({}) }).getRecords('Recipe')).rejects.toMatchObject({
      name: 'StonecropError',
      code: 'UNAUTHENTICATED',
    })
    await expect(clientWith({ endpoint: `${api.endpoint}/typo` }).getMe()).rejects.toThrow(
      /Check the endpoint/,
    )
  })

  it('serves a Stonecrop instance', async () => {
    const registry = new Registry()
    registry.addDoctype(Doctype.fromObject(DOCTYPES[0]))
    const { stonecrop } = appWith({ registry })
    stonecrop.setClient(client)
    await stonecrop.getRecord(registry.registry.recipe, soup._id)
    expect([
      stonecrop.getRecordById('recipe', soup._id).get('name'),
      stonecrop.getRecordState('recipe', soup._id),
    ]).toEqual(['Soup', 'Draft'])
    expect(await stonecrop.dispatchAction({ name: 'plot' }, 'SUBMIT', ['1'])).toMatchObject({
      success: false,
      error: expect.stringContaining('no doctype "plot"'),
    })
  })

  it('acts once when the answer to an action is lost', async () => {
    const send = vi
      .fn(fetch)
      .mockImplementationOnce((...args) =>
        fetch(...args).then(() => Promise.reject(new TypeError('Connection reset'))),
      )
    expect(
      await clientWith({ fetch: send }).runAction('Recipe', 'save', [{ data: { name: 'Once' } }]),
    ).toMatchObject({ success: true })
    expect([
      send.mock.calls.length,
      await api.count('recipe', { filters: { name: 'Once' } }),
    ]).toEqual([2, 1])
  })
})

describe('requests in flight', () => {
  function heldClient(options) {
    const { promise, resolve: release } = Promise.withResolvers()
    const send = vi.fn((...args) => promise.then(() => fetch(...args)))
    return { held: clientWith({ fetch: send, ...options }), send, release }
  }

  it('are shared, each reader with a copy of its own, and one can leave', async () => {
    const { held, send, release } = heldClient()
    const leaving = new AbortController()
    const [first, ...others] = [{ signal: leaving.signal }, {}, {}].map((options) =>
      held.getRecord('Recipe', soup._id, options),
    )
    await expect.poll(() => send.mock.calls.length).toBe(1)
    leaving.abort()
    await expect(first).rejects.toMatchObject({ name: 'AbortError' })
    release()
    const [second, third] = await Promise.all(others)
    expect([second.name, second === third, send.mock.calls.length]).toEqual(['Soup', false, 1])
  })

  it('time out, and are then cut', async () => {
    const { held, send } = heldClient({ timeoutMs: 20 })
    await expect(held.getMe()).rejects.toMatchObject({ name: 'TimeoutError' })
    await expect.poll(() => send.mock.calls[0][1].signal.aborted).toBe(true)
  })
})

import { extendSchema } from 'postgraphile/utils'
import { afterAll, beforeAll, describe, expect, inject, it, vi } from 'vitest'
import {
  createDebugPlugin,
  registerOperationHooks,
  StonecropError,
} from '../../runtime/server/index.ts'
import { Shortcuts } from '../../runtime/server/graphql/shortcut/shortcut.ts'
import { log } from '../../runtime/server/log.ts'
import { doctype, field, link } from '../support/doctypes.ts'
import { startGuardedApi } from '../support/users.ts'

const DOCTYPES = [
  doctype('Wage', [field('id', 'Int'), field('gross', 'Int')]),
  doctype('Stonecrop Setting', [field('id', 'Int'), link('wage', 'wage')]),
  doctype(
    'Task',
    [field('id', 'Int'), field('owner'), link('parent', 'task'), link('next', 'task')],
    { permissions: [{ role: 'Staff', can: ['read'], where: { owner: '$user.id' } }] },
  ),
]

/** Hides a field from an analysis that keeps one field for each response key. */
const decoy = (key) => `... on Node { ... on Wage { ${key}: __typename } }`

async function startWithRows(settings) {
  const api = await startGuardedApi(DOCTYPES, settings)
  await api.create('Wage', { id: 1, gross: 5000 })
  await api.create('Stonecrop Setting', { id: 1, wage: 1 })
  await api.createAll('Task', [
    { id: 1, owner: 'ada' },
    { id: 2, owner: 'bob' },
  ])
  return api
}

it('takes the shortcut for a plain read, unless this run has closed it', async () => {
  await using api = await startWithRows()
  const take = vi.spyOn(Shortcuts.prototype, 'take')
  await api.get('Task', 1)
  expect(take.mock.results[0].value === undefined).toBe(Boolean(inject('isShortcutClosed')))
})

describe('a field that shares its response key', () => {
  let api, ada
  beforeAll(async () => {
    api = await startWithRows({ limits: { totalRows: 100 } })
    ada = api.by('ada', 'Staff')
  })
  afterAll(() => api.close())

  it('is refused to a Guest', async () => {
    await expect(
      api.guest.query(`{ a: allWages { nodes { gross } } ${decoy('a')} }`),
    ).rejects.toMatchObject({ code: 'UNAUTHENTICATED' })
  })

  it('gives only the rows of the rule', async () => {
    expect(await ada.query(`{ a: allTasks { nodes { id } } ${decoy('a')} }`)).toEqual({
      a: { nodes: [{ id: 1 }] },
    })
  })

  it('does not open introspection', async () => {
    await expect(
      ada.query(`{ a: __schema { types { name } } ${decoy('a')} }`),
    ).rejects.toMatchObject({ code: 'FORBIDDEN' })
  })

  it('counts toward the rows of the request', async () => {
    await expect(
      ada.query(`{ a: allTasks(first: 101) { nodes { id } } ${decoy('a')} }`),
    ).rejects.toMatchObject({ code: 'LIMIT' })
  })

  it('is not held against the caller if it is skipped', async () => {
    const query =
      'query ($skip: Boolean!) { allWages @skip(if: $skip) { totalCount } allTasks { totalCount } }'
    expect(await ada.query(query, { skip: true })).toEqual({ allTasks: { totalCount: 1 } })
    await expect(ada.query(query, { skip: false })).rejects.toMatchObject({ code: 'FORBIDDEN' })
  })

  it('is judged anew for each caller and each operation of a document', async () => {
    const query = 'query Wages { allWages { totalCount } } query Me { stonecropMe { id } }'
    const run = async (caller, operationName) =>
      (await caller.post({ query, operationName })).json()
    expect(await run(api, 'Wages')).toEqual({ data: { allWages: { totalCount: 1 } } })
    expect(await run(ada, 'Me')).toEqual({ data: { stonecropMe: { id: 'ada' } } })
    expect(await run(ada, 'Wages')).toMatchObject({
      errors: [{ extensions: { code: 'FORBIDDEN' } }],
    })
  })

  it.each([
    'stonecropSettingById(id: 1) { wageByWage { gross } }',
    `stonecropSetting(nodeId: "${btoa('["StonecropSetting",1]')}") { id }`,
    'node(nodeId: "query") { ... on Query { allWages { totalCount } } }',
  ])('is no way in for a Guest: %s', async (selection) => {
    await expect(api.guest.query(`{ ${selection} }`)).rejects.toMatchObject({
      code: 'UNAUTHENTICATED',
    })
  })

  it('cannot multiply through fragments into more fields than can be planned', async () => {
    const fragments = Array.from(
      { length: 12 },
      (_, level) =>
        `fragment f${level} on Task { taskByParent { ...f${level + 1} } taskByNext { ...f${level + 1} } }`,
    )
    const query = `{ taskById(id: 1) { ...f0 } } ${fragments.join(' ')} fragment f12 on Task { id }`
    await expect(ada.query(query)).rejects.toMatchObject({
      code: 'LIMIT',
      message: expect.stringContaining('limits.terms'),
    })
  })
})

it('serves a doctype whose name is that of one of our fields, under the rules', async () => {
  await using api = await startGuardedApi(
    ['Stonecrop Record', 'Stonecrop Me', 'Stonecrop History'].map((name) =>
      doctype(name, [field('id', 'Int')]),
    ),
  )
  await api.create('Stonecrop Record', { id: 1 })
  expect(await api.query('{ stonecropRecordRecordById(id: 1) { id } }')).toEqual({
    stonecropRecordRecordById: { id: 1 },
  })
  expect((await api.guest.me()).id).toBeNull()
  await expect(
    api.guest.query('{ stonecropRecordRecordById(id: 1) { id } }'),
  ).rejects.toMatchObject({ code: 'UNAUTHENTICATED' })
})

it('logs the plans of our own fields only', async () => {
  await using api = await startWithRows({ preset: { plugins: [createDebugPlugin()] } })
  const info = vi.spyOn(log, 'info')
  await api.query('{ stonecropSettingById(id: 1) { id } stonecropMe { id } }')
  expect(info.mock.calls.flat()).toEqual([expect.stringContaining('Query.stonecropMe')])
})

describe("a plan of the app's own that reads a doctype's table", () => {
  const plugin = extendSchema(({ pgResources }) => ({
    typeDefs: 'extend type StonecropCaller { task(id: Int!): Task }',
    objects: {
      StonecropCaller: { plans: { task: (_caller, { $id }) => pgResources.task.get({ id: $id }) } },
    },
  }))

  it('follows the rules below one of our fields', async () => {
    await using api = await startWithRows({ preset: { plugins: [plugin] } })
    const query = '{ stonecropMe { mine: task(id: 1) { id } theirs: task(id: 2) { id } } }'
    expect(await api.by('ada', 'Staff').query(query)).toEqual({
      stonecropMe: { mine: { id: 1 }, theirs: null },
    })
    expect(await api.query(query)).toEqual({ stonecropMe: { mine: { id: 1 }, theirs: { id: 2 } } })
  })

  it("reads nothing on a connection that has no caller's rules", async () => {
    // It puts the service's own connections back, after the session's were bound.
    const stock = new WeakMap()
    const forgetful = {
      name: 'ForgetfulPlugin',
      after: ['StonecropPlugin'],
      grafast: {
        middleware: {
          prepareArgs(next, { args: { contextValue } }) {
            stock.set(contextValue, contextValue.withPgClient)
            return next()
          },
          execute(next, { args: { contextValue } }) {
            contextValue.withPgClient = stock.get(contextValue)
            return next()
          },
        },
      },
    }
    await using api = await startWithRows({ preset: { plugins: [forgetful] } })
    expect(await api.by('ada', 'Staff').query('{ allTasks { nodes { id } } }')).toEqual({
      allTasks: { nodes: [] },
    })
  })
})

// Last, since hooks cannot be taken away again.
describe('operation hooks', () => {
  let api
  beforeAll(async () => {
    registerOperationHooks('allTasks', {
      beforeQuery: () => Promise.reject(new StonecropError('FORBIDDEN', 'Not today.')),
    })
    registerOperationHooks('taskById', {
      afterQuery: ({ result }) => ({ ...result, owner: 'withheld' }),
    })
    api = await startWithRows()
  })
  afterAll(() => api.close())

  it.each([
    `a: allTasks { totalCount } ${decoy('a')}`,
    'node(nodeId: "query") { ... on Query { allTasks { totalCount } } }',
  ])('run before %s', async (selection) => {
    await expect(api.query(`{ ${selection} }`)).rejects.toThrow('Not today.')
  })

  it('run after a field that is reached through `node`', async () => {
    expect(
      await api.query('{ node(nodeId: "query") { ... on Query { taskById(id: 1) { owner } } } }'),
    ).toEqual({ node: { taskById: { owner: 'withheld' } } })
  })

  it('do not run for a field that is skipped', async () => {
    expect(await api.query('{ allTasks @include(if: false) { totalCount } __typename }')).toEqual({
      __typename: 'Query',
    })
  })
})

// Calls every root field and every route as restricted callers, and looks for marked values in all that comes back.
// A new root field or route fails here until it has calls of its own.
import { getNamedType, isLeafType, isObjectType } from 'postgraphile/graphql'
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest'
import { createBuilderRoutes } from '../../runtime/server/http/routes/builder.ts'
import { addRoutes, listRoutes } from '../../runtime/server/http/router.ts'
import { sourcesOf } from '../support/doctypes.ts'
import { everyByteOf, MARKED_DOCTYPES, marksIn, startMarkedWorld } from '../support/marked-world.ts'

const NAMES = [...MARKED_DOCTYPES.map(({ name }) => name), 'Nothing']
const IDS = {
  Bank: ['x'],
  Wage: ['1'],
  'Stonecrop Setting': ['1'],
  Employee: ['ada', 'boss'],
  Note: ['boss-open', 'boss-private'],
  Deal: ['mine', 'theirs'],
  Claim: ['old'],
  Nothing: ['x'],
}
const RECORDS = NAMES.flatMap((doctype) =>
  [...IDS[doctype], 'absent'].map((id) => ({ doctype, id })),
)
const fieldsOf = (name) =>
  MARKED_DOCTYPES.find((each) => each.name === name)?.fields.map(({ fieldname }) => fieldname) ?? [
    'id',
  ]
const ACROSS = {
  Employee: ['bank.name', 'manager.iban', 'manager.salary'],
  Deal: ['employee.iban'],
  Claim: ['employee.salary'],
}
const PATHS = NAMES.flatMap((doctype) =>
  [...fieldsOf(doctype), ...(ACROSS[doctype] ?? [])].map((path) => ({ doctype, path })),
)
const OPTIONS = [
  undefined,
  { includeNested: true },
  { includeNested: ['manager.notes', 'bank', 'deals', 'wages'] },
  { includeNested: ['employee.bank'] },
  { fields: ['salry'] },
]
const RESULT = '{ success data error code fieldErrors }'

const EMPLOYEE_EDITS = [
  { data: {} },
  { data: { name: 'Twin' } },
  { data: { days: -100 } },
  { data: { iban: '' } },
  { data: { iban: 'Her own' } },
  { data: { salary: 'much', bank: 'none' } },
  { data: { manager: { _id: 'twin', name: 'Boss' } } },
  { data: { days: 1 }, base: { name: 'Stale' } },
  { base: { iban: 'guess', salary: 1 } },
  { base: { notes: [] } },
  { data: { notes: [{ _id: 'boss-private' }] } },
  { data: { notes: { update: [{ id: 'boss-private', base: { text: 'guess' } }] } } },
  { data: { notes: { connect: ['ada-private'] } } },
  { data: { notes: { create: [{ id: 'boss-private' }] } } },
  { data: { notes: { order: ['boss-open'] } } },
  { data: { deals: { update: [{ id: 'theirs', data: { value: 'x' } }] } } },
]
const ACTIONS = [
  ...['save', 'echo', 'fine', 'misfile', 'audit'].flatMap((action) =>
    EMPLOYEE_EDITS.map((edit) => ({ doctype: 'Employee', action, args: { id: 'boss', ...edit } })),
  ),
  ...[1, -20].flatMap((amount) =>
    ['ada', 'boss'].map((employee) => ({
      doctype: 'Claim',
      action: 'save',
      args: { data: { employee, amount } },
    })),
  ),
  ...RECORDS.flatMap(({ doctype, id }) => [
    { doctype, action: 'save', args: { id, data: {}, base: { id: 'stale' } } },
    { doctype, action: 'save', args: { id, data: { value: 'x' }, upsert: true } },
    { doctype, action: 'save', args: { data: { id } } },
    { doctype, action: 'nothing', args: id },
  ]),
  { doctype: 'Deal', action: 'win', args: 'theirs' },
  { doctype: 'Employee', action: 'delete', args: 'boss' },
  { doctype: 'Note', action: 'delete', args: 'boss-private' },
]
const IMPORTS = [
  ['Employee', [{ id: 'boss', iban: '' }]],
  ['Employee', [{ id: 'boss', salary: '', bank: '', bornOn: '' }]],
  [
    'Employee',
    [
      { id: 'boss', days: -100 },
      { id: 'twin', name: 'Boss' },
    ],
  ],
  ['Employee', [{ id: 'boss', notes: [] }]],
  [
    'Claim',
    [
      { employee: 'Boss', amount: -20 },
      { employee: 'ada', amount: 5 },
    ],
  ],
  ['Claim', [{ employee: 'ada', amount: 5, salary: '', left: '' }]],
  ['Deal', [{ id: 'theirs', title: '' }]],
  ['Wage', [{ id: 1, title: '' }]],
  ['Employee', 'no list'],
]

let api, contract, callers

const graphql = (query, variables) => (caller) =>
  caller.post({ query, variables }).then(everyByteOf)
const get = (path) => (caller) => caller.request(`_stonecrop/${path}`).then(everyByteOf)
const send = (path, ...bodies) =>
  [...bodies, 'no object'].map((body) => (caller) => caller.send(path, body).then(everyByteOf))
const withQuery = (path, doctype, options) =>
  `${path}?${new URLSearchParams({ doctype, options: JSON.stringify(options) })}`
const nodeIdOf = (...parts) => Buffer.from(JSON.stringify(parts)).toString('base64')

/** Changes hidden rows, and then one that every caller hears of who hears anything. */
const subscription = (root) => async (caller) => {
  const leaving = new AbortController()
  const headers = { 'content-type': 'application/json', accept: 'text/event-stream' }
  const response = await caller.request('graphql', {
    method: 'POST',
    headers,
    body: JSON.stringify({ query: `subscription { ${root} { doctype id action } }` }),
    signal: leaving.signal,
  })
  let heard = ''
  const hearing = (async () => {
    for await (const chunk of response.body) heard += Buffer.from(chunk)
  })().catch(() => {})
  const witness = await api.request('graphql', {
    method: 'POST',
    headers,
    body: JSON.stringify({
      query: 'subscription { stonecropChanges(doctype: "Stonecrop Setting") { id } }',
    }),
    signal: leaving.signal,
  })
  await api.update('Deal', 'MARK key', { title: `MARK ${Math.random()}` })
  await api.update('Note', 'MARK-ada', { text: `MARK ${Math.random()}` })
  await api.update('Stonecrop Setting', 1, { title: `MARK ${Math.random()}` })
  for await (const chunk of witness.body) if (Buffer.from(chunk).includes('event: next')) break
  await caller.me()
  leaving.abort()
  await hearing
  return heard
}

function selectionOf(type, depth) {
  const members = Object.values(type.getFields()).flatMap(({ name, type: inner }) => {
    const named = getNamedType(inner)
    if (isLeafType(named)) return name
    const isLink = !/Connection$|Edge$/.test(type.name)
    if (!isObjectType(named) || (isLink && depth === 0)) return []
    return `${name}${named.name.endsWith('Connection') ? '(first: 5)' : ''} ${selectionOf(named, isLink ? depth - 1 : depth)}`
  })
  return `{ ${members.join(' ')} }`
}

/** PostGraphile's own fields all have one of three forms. */
function typedCalls({ name, type, args, extensions: { stonecropDoctype } }) {
  const selection = selectionOf(getNamedType(type), 1)
  const order = args.find((arg) => arg.name === 'orderBy')
  if (order)
    return [
      graphql(`{ ${name}(after: "nonsense") { totalCount } }`),
      ...getNamedType(order.type)
        .getValues()
        .map((value) => graphql(`{ ${name}(first: 5, orderBy: ${value.name}) ${selection} }`)),
    ]
  const [key] = args
  const values = IDS[stonecropDoctype].map((id) => (String(key.type) === 'Int!' ? Number(id) : id))
  const given =
    key.name === 'nodeId'
      ? IDS[stonecropDoctype].map((id) => nodeIdOf(getNamedType(type).name, id))
      : values
  return given.map((value) =>
    graphql(
      `{ ${name}(${args.map((arg) => `${arg.name}: ${JSON.stringify(arg === key ? value : 1)}`).join()}) ${selection} }`,
    ),
  )
}

const action = (field, toVariables) =>
  ACTIONS.flatMap((call, index) => {
    const text = `mutation ($doctype: String!, $action: String!, $given: ${field === 'stonecropAction' ? 'JSON' : '[JSON!]!'}, $id: String) {
    ${field}(doctype: $doctype, action: $action, ${field === 'stonecropAction' ? 'args' : 'items'}: $given, requestId: $id) ${RESULT} }`
    const variables = {
      doctype: call.doctype,
      action: call.action,
      given: toVariables(call.args),
      id: `${field} ${index}`,
    }
    // The second time, one that succeeded is a replay.
    return [graphql(text, variables), graphql(text, variables)]
  })

const META =
  'name label description fields links workflow layout titleField searchFields defaultOrder computeOrder can states actions referrers'
const LIST =
  'query ($doctype: String!, $filters: JSON, $search: String, $orderBy: String, $options: JSON, $limit: Int) { stonecropRecords(doctype: $doctype, filters: $filters, search: $search, orderBy: $orderBy, options: $options, limit: $limit)'

/** With `isProof`, an Administrator must find marks by the same calls, which shows that they reach the data. */
const OWN_FIELDS = {
  nodeId: { calls: () => [graphql('{ nodeId }')] },
  node: {
    isProof: true,
    calls: () => [
      ...[['Wage', 1], ['Employee', 'boss'], ['Deal', 'theirs'], ['Nothing']].map((key) =>
        graphql(
          `{ node(nodeId: "${nodeIdOf(...key)}") { nodeId ... on Wage { title } ... on Employee { iban salary } ... on Deal { title } } }`,
        ),
      ),
      graphql('{ node(nodeId: "query") { ... on Query { allDeals { nodes { title } } } } }'),
      graphql('{ a: allWages { nodes { gross } } ... on Node { ... on Wage { a: __typename } } }'),
    ],
  },
  stonecropMeta: {
    calls: () =>
      NAMES.map((doctype) => graphql(`{ stonecropMeta(doctype: "${doctype}") { ${META} } }`)),
  },
  stonecropAllMeta: { calls: () => [graphql(`{ stonecropAllMeta { ${META} } }`)] },
  stonecropMe: { calls: () => [graphql('{ stonecropMe { id name roles rules } }')] },
  stonecropRecord: {
    isProof: true,
    calls: () =>
      RECORDS.flatMap((record) =>
        OPTIONS.flatMap((options) =>
          ['data truncatedLinks', 'data actions'].map((members) =>
            graphql(
              `query ($doctype: String!, $id: String!, $options: JSON) { stonecropRecord(doctype: $doctype, id: $id, options: $options) { ${members} } }`,
              { ...record, options },
            ),
          ),
        ),
      ),
  },
  stonecropRecords: {
    isProof: true,
    calls: () => [
      ...NAMES.flatMap((doctype) =>
        OPTIONS.map((options) => graphql(`${LIST} { data count } }`, { doctype, options })),
      ),
      ...PATHS.flatMap(({ doctype, path }) =>
        [
          { orderBy: path, limit: 1 },
          { orderBy: `${path}_DESC`, limit: 1 },
          { filters: { [path]: { gt: [] } } },
        ].map((args) => graphql(`${LIST} { data cursor } }`, { doctype, ...args })),
      ),
    ],
  },
  stonecropAggregate: {
    isProof: true,
    calls: () =>
      PATHS.flatMap(({ doctype, path }) =>
        [`groupBy: ["${path}"], metrics: ["count"]`, `metrics: ["max:${path}"]`].map((args) =>
          graphql(`{ stonecropAggregate(doctype: "${doctype}", ${args}) }`),
        ),
      ),
  },
  stonecropSearch: {
    isProof: true,
    calls: () =>
      ['a', 'deal', 'iban', ''].flatMap((text) =>
        ['null', ...NAMES.map((name) => `["${name}"]`)].map((doctypes) =>
          graphql(
            `{ stonecropSearch(text: "${text}", doctypes: ${doctypes}) { doctype id title } }`,
          ),
        ),
      ),
  },
  stonecropHistory: {
    isProof: true,
    calls: () =>
      RECORDS.map(({ doctype, id }) =>
        graphql(
          `{ stonecropHistory(doctype: "${doctype}", id: "${id}") { at user action changes } }`,
        ),
      ),
  },
  stonecropChanges: {
    isProof: true,
    calls: () =>
      ['Deal', 'Note', 'Nothing'].map((doctype) =>
        subscription(`stonecropChanges(doctype: "${doctype}")`),
      ),
  },
  stonecropChangesOf: {
    isProof: true,
    calls: () => [subscription(`stonecropChangesOf(doctypes: ${JSON.stringify(NAMES)})`)],
  },
  stonecropAction: {
    isProof: true,
    writes: true,
    calls: () => action('stonecropAction', (args) => [args]),
  },
  stonecropBulkAction: {
    isProof: true,
    writes: true,
    calls: () => action('stonecropBulkAction', (args) => [args]),
  },
}

const ROUTES = {
  'GET /health': { calls: () => [get('health')] },
  'GET /ready': { calls: () => [get('ready')] },
  'GET /files/': {
    isProof: true,
    calls: () => [contract.id, contract.id.slice(0, 18), 'absent'].map((id) => get(`files/${id}`)),
  },
  'POST /files': {
    calls: () =>
      ['plain.txt', ''].map((name) => (caller) => caller.upload(name, 'Plain').then(everyByteOf)),
  },
  'GET /export': {
    isProof: true,
    calls: () =>
      NAMES.flatMap((doctype) =>
        [
          { format: 'csv' },
          { format: 'json' },
          { format: 'xlsx' },
          { fields: ['salary'] },
          { orderBy: 'iban' },
          { format: 1 },
        ].map((options) => get(withQuery('export', doctype, options))),
      ),
  },
  'POST /import': {
    isProof: true,
    writes: true,
    calls: () =>
      IMPORTS.flatMap(([doctype, rows]) =>
        [true, false].map(
          (dryRun) => (caller) =>
            caller.send(withQuery('import', doctype, { dryRun }), rows).then(everyByteOf),
        ),
      ),
  },
  'GET /auth/methods': { calls: () => [get('auth/methods')] },
  'POST /auth/sign-in': {
    calls: () => send('auth/sign-in', { email: 'chief@example.com', password: 'not the one' }),
  },
  'POST /auth/sign-out': { calls: () => send('auth/sign-out', {}) },
  'POST /auth/password': {
    calls: () =>
      send('auth/password', { currentPassword: 'not the one', password: 'a new password' }),
  },
  'POST /auth/oidc': { calls: () => send('auth/oidc', {}) },
  'GET /auth/callback/oidc': { calls: () => [get('auth/callback/oidc?code=1&state=2')] },
  'GET /users': { isProof: true, calls: () => [get('users')] },
  'POST /users/add': {
    isProof: true,
    calls: () => send('users/add', { email: 'chief@example.com' }, { email: 'new@example.com' }),
  },
  'POST /users/change': {
    isProof: true,
    calls: () => send('users/change', { email: 'chief@example.com' }),
  },
  'POST /users/remove': {
    isProof: true,
    calls: () => send('users/remove', { email: 'new@example.com' }),
  },
  'POST /users/add-key': {
    isProof: true,
    calls: () => send('users/add-key', { email: 'chief@example.com' }),
  },
  'POST /users/remove-key': {
    isProof: true,
    calls: () => send('users/remove-key', { id: 'absent' }),
  },
  'GET /builder': { isProof: true, calls: () => [get('builder')] },
  'POST /builder/plan': { calls: () => send('builder/plan', {}) },
  'POST /builder/save': { calls: () => send('builder/save', { edits: [] }) },
}

function rootFields() {
  return [
    api.schema.getQueryType(),
    api.schema.getMutationType(),
    api.schema.getSubscriptionType(),
  ].flatMap((type) => Object.values(type.getFields()))
}

async function marksFoundBy(caller, calls) {
  const marks = []
  for (const call of calls) marks.push(...marksIn(await call(caller)))
  return marks
}

async function start() {
  ;({ api, contract, callers } = await startMarkedWorld())
  await api.send('users/add', { email: 'chief@example.com', name: 'MARK chief' })
}

beforeAll(async () => {
  vi.stubEnv('STONECROP_AUTH_SECRET', 'a secret that is long enough for the tests')
  addRoutes(
    createBuilderRoutes({
      sources: sourcesOf([
        ...MARKED_DOCTYPES,
        { name: 'Plan', description: 'MARK source', fields: [] },
      ]),
    }),
  )
  await start()
})
afterAll(() => api.close())

it('has calls for every root field', () => {
  const untyped = rootFields()
    .filter(({ extensions }) => !extensions.stonecropDoctype)
    .map(({ name }) => name)
  expect(untyped.sort()).toEqual(Object.keys(OWN_FIELDS).sort())
})

it('has calls for every route', () => {
  expect(listRoutes().sort()).toEqual(Object.keys(ROUTES).sort())
})

const TYPED_FIELDS = {
  isProof: true,
  calls: () =>
    rootFields()
      .filter(({ extensions }) => extensions.stonecropDoctype)
      .flatMap(typedCalls),
}

describe.each(Object.entries({ 'the typed fields': TYPED_FIELDS, ...OWN_FIELDS, ...ROUTES }))(
  '%s',
  (_name, { calls, isProof, writes }) => {
    // Writes may overwrite marks, so the next entry gets a new world.
    if (writes) afterAll(() => api.close().then(start))

    it('shows no mark to a restricted caller', async () => {
      const found = {}
      for (const [who, caller] of Object.entries(callers))
        found[who] = await marksFoundBy(caller, calls())
      expect(found).toEqual(Object.fromEntries(Object.keys(callers).map((who) => [who, []])))
    })

    if (!isProof) return
    it('shows marks to an Administrator', async () => {
      expect(await marksFoundBy(api, calls())).not.toEqual([])
    })
  },
)

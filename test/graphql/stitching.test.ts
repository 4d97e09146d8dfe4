import { once } from 'node:events'
import { createServer } from 'node:http'
import { json } from 'node:stream/consumers'
import { buildSchema, graphql } from 'postgraphile/graphql'
import { afterAll, beforeAll, expect, it } from 'vitest'
import { StonecropClient } from '../../runtime/client/index.ts'
import {
  defineGraphQLContext,
  registerDirective,
  registerOperationHooks,
} from '../../runtime/server/index.ts'
import { createStitchingPlugin } from '../../runtime/server/stitching/plugin.ts'
import { readRemoteSdl } from '../../src/codegen/remote-sdl.ts'
import { doctype, field } from '../support/doctypes.ts'
import { follow } from '../support/events.ts'
import { tempFolder } from '../support/files.ts'
import { startGuardedApi } from '../support/users.ts'

const REMOTE = buildSchema(`schema { query: Root, subscription: Ticks }
  type Root { node(id: ID!): Node, films(rating: Rating): [Film!]!, broken: String }
  type Ticks { tick: Int } enum Rating { GOOD BAD } interface Node { id: ID! } type Film implements Node { id: ID!, title: String, rating: Rating }`)
const FILMS = [{ __typename: 'Film', id: '1', title: 'Moss', rating: 'GOOD' }]
const ROOT = {
  node: () => FILMS[0],
  films: ({ rating = 'GOOD' }) => FILMS.filter((film) => film.rating === rating),
  broken: () => Promise.reject(new Error('The reel is torn.')),
}

const local = buildSchema(
  'type Query { tenant: String, crash: String } type Mutation { ping(text: String!): String } type Subscription { count: Int }',
)
local.getQueryType().getFields().tenant.resolve = (_root, _args, { tenant, stonecrop }) =>
  `${tenant} ${stonecrop.user.id}`
local.getQueryType().getFields().crash.resolve = () => Promise.reject(new Error('password=hunter2'))
local.getMutationType().getFields().ping.resolve = (_root, { text }) => text
local.getSubscriptionType().getFields().count.subscribe = async function* () {
  yield* [{ count: 1 }, { count: 2 }]
}

const [received, hooked, rootDir] = [[], [], tempFolder()]
const server = createServer(async (request, response) => {
  const { query, variables } = await json(request)
  received.push({ ...request.headers, query })
  response.end(
    JSON.stringify(
      await graphql({ schema: REMOTE, source: query, variableValues: variables, rootValue: ROOT }),
    ),
  )
})
let api, remote

beforeAll(async () => {
  await once(server.listen(0, '127.0.0.1'), 'listening')
  remote = {
    url: `http://127.0.0.1:${server.address().port}/`,
    headers: { 'x-key': 'ours' },
    roles: ['Viewer'],
    forwardHeaders: ['accept-language'],
  }
  const hooks = [
    {
      onRequest: (request, { tenant }) =>
        (request.extensions = { headers: { 'x-tenant': tenant } }),
      onResult: () => hooked.push('result'),
      onError: () => hooked.push('error'),
    },
  ]
  defineGraphQLContext(({ headers }) => ({
    tenant: headers.get('x-tenant') ?? 'north',
    stonecrop: 'not this',
  }))
  registerDirective('cut(length: Int = 2)', (value, { length }) => value.slice(0, length))
  const plugin = createStitchingPlugin({
    cinema: { ...remote, hooks, sdl: await readRemoteSdl('cinema', remote, rootDir) },
    local: { schema: local, roles: ['*'] },
  })
  api = await startGuardedApi(
    [
      doctype('Film', [field('id'), field('name'), field('cost', 'Int')], {
        permissions: [{ role: 'Viewer', can: ['read'], where: { name: 'Ours' }, except: ['cost'] }],
      }),
    ],
    { preset: { plugins: [plugin] } },
  )
  await api.createAll('film', [
    { id: 'a', name: 'Ours', cost: 5 },
    { id: 'b', name: 'Hidden' },
  ])
})
afterAll(() => api.close())

it('answers from three schemas at once, renames what clashes, and keeps the rules', async () => {
  const query = `query ($rating: Rating) { films(rating: $rating) { __typename title } cinemaNode(id: 1) { ... on CinemaFilm { rating } } tenant
    allFilms { nodes { name cost } } stonecropRecords(doctype: "film", filters: { id: { not: "x" } }) { count data } }`
  expect(await api.by('vic', 'Viewer').query(query, { rating: 'GOOD' })).toMatchObject({
    films: [{ __typename: 'CinemaFilm', title: 'Moss' }],
    cinemaNode: { rating: 'GOOD' },
    tenant: 'north vic',
    allFilms: { nodes: [{ name: 'Ours', cost: null }] },
    stonecropRecords: { count: 1, data: [{ id: 'a' }] },
  })
  const { __schema } = await api.query('{ __schema { subscriptionType { fields { name } } } }')
  expect(__schema.subscriptionType.fields.map(({ name }) => name).sort()).toEqual([
    'count',
    'stonecropChanges',
    'stonecropChangesOf',
  ])
})

it('is closed but to the roles that are named', async () => {
  received.length = 0
  await expect(
    api.guest.query('{ ...F } fragment F on Query { films { id } }'),
  ).rejects.toMatchObject({ code: 'UNAUTHENTICATED' })
  await expect(
    api.by('ann', 'Clerk').query('{ tenant cinemaNode(id: 1) { id } }'),
  ).rejects.toMatchObject({ code: 'FORBIDDEN' })
  await expect(api.guest.query('{ tenant allFilms { totalCount } }')).rejects.toMatchObject({
    code: 'UNAUTHENTICATED',
  })
  await expect(api.guest.query('{ __schema { types { name } } }')).rejects.toMatchObject({
    code: 'UNAUTHENTICATED',
  })
  await expect(
    api.as({ origin: 'http://other.example' }).query('mutation { ping(text: "x") }'),
  ).rejects.toMatchObject({ code: 'FORBIDDEN' })
  expect([received, await api.guest.query('mutation { ping(text: "x") }')]).toEqual([
    [],
    { ping: 'x' },
  ])
})

it("sends a remote its own headers, and of the caller's only those that are named", async () => {
  await api
    .as({
      ...api.headers,
      cookie: 'a=b',
      authorization: 'Bearer secret',
      'accept-language': 'nb',
      'x-tenant': 'south',
    })
    .query('{ films { id } }')
  expect(received.at(-1)).toMatchObject({
    'x-key': 'ours',
    'accept-language': 'nb',
    'x-tenant': 'south',
  })
  expect(['cookie', 'authorization', 'x-user'].filter((name) => name in received.at(-1))).toEqual(
    [],
  )
})

it('runs subscriptions of a local schema, and our own', async () => {
  const counts = []
  await new Promise((complete) =>
    new StonecropClient(api).subscribe(
      'subscription { count }',
      {},
      { next: ({ count }) => counts.push(count), complete },
    ),
  )
  const films = await follow(api, 'film')
  await api.update('film', 'b', { cost: 1 })
  expect([counts, await films.take()]).toEqual([[1, 2], ['save b']])
})

it('applies a directive once, to any field, and keeps it from a remote', async () => {
  expect(
    await api.query(
      'query ($n: Int) { films { title @cut } allFilms(first: 1) { nodes { name @cut(length: $n) ...N } } } fragment N on Film { name @cut(length: $n) whole: name }',
      { n: 3 },
    ),
  ).toEqual({ films: [{ title: 'Mo' }], allFilms: { nodes: [{ name: 'Our', whole: 'Ours' }] } })
  expect(received.at(-1).query).not.toContain('@cut')
  expect(
    await api.query('{ stonecropRecord(doctype: "film", id: "a") { doctype @cut(length: 1) } }'),
  ).toEqual({ stonecropRecord: { doctype: 'F' } })
})

it("runs hooks once for each root field, and hides a local crash but not a remote's own error", async () => {
  const seen = []
  registerOperationHooks('*', { beforeQuery: ({ field }) => void seen.push(field) })
  const { errors } = await api.graphql('{ crash broken stonecropMe { id } }')
  expect(seen.sort()).toEqual(['broken', 'crash', 'stonecropMe'])
  expect(errors.map(({ message }) => message).sort()).toEqual([
    expect.stringMatching(/^Something went wrong/),
    'The reel is torn.',
  ])
})

it('serves the rest while a remote is down, and builds on its last known schema', async () => {
  server.closeAllConnections()
  await once(server.close(), 'close')
  expect(await api.graphql('{ broken allFilms { totalCount } }')).toEqual({
    data: { broken: null, allFilms: { totalCount: 2 } },
    errors: [
      expect.objectContaining({
        path: ['broken'],
        message: expect.stringMatching(/^The service "cinema" did not answer/),
        extensions: { code: 'INTERNAL' },
      }),
    ],
  })
  expect([hooked.at(0), hooked.at(-1), await readRemoteSdl('cinema', remote, rootDir)]).toEqual([
    'result',
    'error',
    expect.stringContaining('type Film'),
  ])
  await expect(readRemoteSdl('cinema', remote, tempFolder())).rejects.toThrow(
    /"cinema" cannot be read. Cannot reach .*"sdl"/,
  )
})

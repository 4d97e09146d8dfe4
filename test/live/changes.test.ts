import { once } from 'node:events'
import { request } from 'node:http'
import { createClient } from 'graphql-sse'
import { extendSchema } from 'postgraphile/utils'
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest'
import { StonecropClient } from '../../runtime/client/index.ts'
import { defineStonecropUser } from '../../runtime/server/index.ts'
import { Subscriber } from '../../runtime/server/live/subscriber.ts'
import { startApi } from '../support/api.ts'
import { doctype, field, link, table } from '../support/doctypes.ts'
import { follow } from '../support/events.ts'
import { transferOf } from '../support/transfer.ts'
import { startGuardedApi } from '../support/users.ts'
import { repeat } from '../write/shop.ts'

const DOCTYPES = [
  doctype('Team', [field('id'), field('size', 'Int')]),
  doctype('Step', [field('id'), field('text')]),
  doctype(
    'Ticket',
    [field('id'), field('owner'), field('text'), link('team', 'team'), table('steps', 'step')],
    {
      workflow: { states: ['Open', 'Done'], actions: { finish: { nextState: 'Done' } } },
      permissions: [
        { role: 'Agent', can: ['read'], where: { owner: '$user.id' } },
        { role: 'Lead', can: ['read'], where: { team: { size: { in: '$user.sizes' } } } },
      ],
    },
  ),
]

describe('changes', () => {
  let api
  const listeners = () =>
    api.db.column(
      "select pid from pg_stat_activity where datname = current_database() and application_name = 'stonecrop listener'",
    )
  beforeAll(async () => {
    api = await startGuardedApi(DOCTYPES)
    await api.createAll('team', [
      { id: 'small', size: 2 },
      { id: 'large', size: 9 },
    ])
  })
  afterAll(() => api.close())

  it('come after the commit, for a doctype, a record and a child, to any graphql-sse client', async () => {
    const [all, one, steps] = [
      await follow(api, 'Ticket'),
      await follow(api, 'ticket', 'b'),
      await follow(api, 'step'),
    ]
    const opened = Promise.withResolvers()
    const stock = createClient({
      url: api.endpoint,
      headers: api.headers,
      on: { connected: opened.resolve },
    }).iterate({ query: 'subscription { stonecropChanges(doctype: "ticket") { doctype id } }' })
    await opened.promise
    await api.create('ticket', { id: 'a', steps: [{ id: 's' }] })
    expect(
      (await api.bulk('ticket', 'save', [{ data: { id: 'never' } }, { data: { id: 'a' } }]))
        .success,
    ).toBe(false)
    await api.create('ticket', { id: 'b' })
    await api.update('ticket', 'b', {})
    await api.update('step', 's', { text: 'x' })
    await api.act('ticket', 'finish', ['b'])
    await api.act('ticket', 'delete', ['a'])
    expect(await all.take(5)).toEqual(['create a', 'create b', 'save a', 'finish b', 'delete a'])
    expect([await one.take(2), await steps.take(3)]).toEqual([
      ['create b', 'finish b'],
      ['create s', 'save s', 'delete s'],
    ])
    expect((await stock.next()).value).toEqual({
      data: { stonecropChanges: { doctype: 'Ticket', id: 'a' } },
    })
    expect(await listeners()).toHaveLength(1)
    await stock.return()
  })

  it('reach only those who may read the row, or could before, in one statement for each shape of rules', async () => {
    const [ann, bob, lead, annsSteps] = await Promise.all([
      follow(api.by('ann', 'Agent'), 'ticket'),
      follow(api.by('bob', 'Agent'), 'ticket'),
      follow(api.by('lee', 'Lead', { sizes: [1, 9] }), 'ticket'),
      follow(api.by('ann', 'Agent'), 'step'),
    ])
    await Promise.all(repeat(20, (index) => follow(api.by(`other ${index}`, 'Agent'), 'ticket')))
    const statements = await api.statementsOf(async () => {
      await api.create('ticket', { id: 'c', owner: 'ann', team: 'large' })
      expect([await ann.take(), await lead.take()]).toEqual([['create c'], ['create c']])
    })
    expect(statements.filter(({ text }) => text.includes('with changed'))).toHaveLength(2)

    await api.create('ticket', {
      id: 'd',
      owner: 'nobody',
      team: 'small',
      steps: [{ id: 'hidden' }],
    })
    await api.update('ticket', 'c', { steps: [{ id: 'shown' }] })
    expect([await ann.take(), await annsSteps.take(), await lead.take()]).toEqual([
      ['save c'],
      ['create shown'],
      ['save c'],
    ])
    await api.update('ticket', 'c', { owner: 'bob', team: 'small' })
    expect([await ann.take(), await bob.take(), await lead.take()]).toEqual([
      ['save c'],
      ['save c'],
      ['save c'],
    ])
    await api.bulk('ticket', 'delete', ['c', 'd'])
    await api.createAll('ticket', [
      { id: 'e', owner: 'ann', team: 'large' },
      { id: 'f', owner: 'bob' },
    ])
    expect([await ann.take(), await bob.take(2), await lead.take()]).toEqual([
      ['create e'],
      ['delete c', 'create f'],
      ['create e'],
    ])
  })

  it('are refused to a caller with no right to the doctype, and outside an event stream', async () => {
    const [guest, agent] = [
      await follow(api.guest, 'ticket'),
      await follow(api.by('ann', 'Agent'), 'team'),
    ]
    await expect
      .poll(() => [guest.errors, agent.errors])
      .toEqual([['UNAUTHENTICATED'], ['FORBIDDEN']])
    await expect(
      api.query('subscription { stonecropChanges(doctype: "ticket") { id } }'),
    ).rejects.toThrow(/text\/event-stream/)
    const byUrl = await api.request(
      `graphql?query=${encodeURIComponent('mutation { stonecropAction(doctype: "team", action: "delete", args: ["small"]) { success } }')}`,
      { headers: { accept: 'text/event-stream' } },
    )
    expect(await byUrl.text()).toMatch(/by POST[^]*event: complete/)
  })

  it('are one refresh when they are many, and still nothing to those who may read none', async () => {
    const [all, ann] = [await follow(api, 'ticket'), await follow(api.by('ann', 'Agent'), 'ticket')]
    await api.createAll(
      'ticket',
      repeat(2000, (index) => ({ id: `many ${index}`, owner: index === 1500 ? 'ann' : 'bob' })),
    )
    expect([await all.take(), await ann.take()]).toEqual([['refresh null'], ['create many 1500']])
    await transferOf(api, { id: 'root', roles: ['Administrator'] }).load(
      'team',
      `size\n${'1\n'.repeat(100)}`,
      { dryRun: true },
    )
    await api.create('ticket', { id: 'x'.repeat(8000) })
    expect(await all.take()).toEqual(['refresh null'])
  })

  it('go on, after a refresh, when the database drops the connection, which closes with the last subscriber', async () => {
    const heard = []
    const stop = new StonecropClient(api).watchChanges('Team', ({ action }) => heard.push(action))
    const all = await follow(api, 'ticket')
    await vi.waitFor(
      async () =>
        expect([await api.create('team', {}), heard.length]).toEqual([
          expect.anything(),
          expect.toSatisfy(Boolean),
        ]),
      10_000,
    )
    await api.db.sql("notify stonecrop_change, 'not JSON'")
    await api.db.sql('select pg_terminate_backend($1)', await listeners())
    expect(await all.take()).toEqual(['refresh null'])
    await api.create('ticket', { id: 'after' })
    expect([await all.take(), heard.at(-1)]).toEqual([['create after'], 'refresh'])
    for (const end of [stop, all.stop]) end()
    await expect.poll(listeners).toEqual([])
  })

  it('end for a caller whose roles have changed', async () => {
    let roles = ['Agent']
    defineStonecropUser(() => ({ id: 'ann', roles }))
    vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] })
    const { errors } = await follow(api.guest, 'ticket')
    roles = []
    vi.advanceTimersByTime(15_000)
    await expect
      .poll(() => errors)
      .toEqual(['FORBIDDEN'])
      .finally(() => vi.useRealTimers())
  })
})

describe('a subscriber who does not read', () => {
  it('holds a bounded number of events', async () => {
    const subscriber = new Subscriber({}, [{ name: 'A' }], undefined, () => {})
    for (let id = 0; id < 203; id++) subscriber.push([{ id }])
    expect((await subscriber.next()).value).toEqual({ doctype: 'A', id: null, action: 'refresh' })
  })

  it('is cut off, and their subscription ends', async () => {
    const ended = Promise.withResolvers()
    async function* flood() {
      try {
        for (;;) yield await new Promise((resolve) => setTimeout(resolve, 1, 'x'.repeat(100_000)))
      } finally {
        ended.resolve('ended')
      }
    }
    await using api = await startApi([DOCTYPES[0]], {
      preset: {
        plugins: [
          extendSchema({
            typeDefs: 'extend type Subscription { flood: String }',
            objects: {
              Subscription: { plans: { flood: { subscribe: flood, resolve: (text) => text } } },
            },
          }),
        ],
      },
    })
    const [response] = await once(
      request(`${api.endpoint}?query=subscription{flood}`, {
        headers: { accept: 'text/event-stream' },
      }).end(),
      'response',
    )
    expect(await ended.promise).toBe('ended')
    await expect(once(response.resume(), 'end')).rejects.toThrow('aborted')
  })
})

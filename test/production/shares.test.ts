// One caller against the rest.
import { describe, expect, it, onTestFinished, vi } from 'vitest'
import { clientAddressOf } from '../../runtime/server/identity/address.ts'
import { doctype, field, link, table } from '../support/doctypes.ts'
import { transferOf } from '../support/transfer.ts'
import { startGuardedApi } from '../support/users.ts'

const OPEN = ['Guest', 'Staff'].map((role) => ({ role, can: ['read', 'create'] }))
const NOTE = doctype('Note', [field('text'), field('data', 'JSON'), table('parts', 'part')], {
  permissions: OPEN,
})
const DOCTYPES = [
  NOTE,
  doctype('Part', [field('text')]),
  doctype('Memo', [field('text')], { permissions: OPEN }),
]
const repeat = (times, make) => Array.from({ length: times }, (_, index) => make(index))
const overLimit = (name) => ({ code: 'LIMIT', message: expect.stringContaining(`limits.${name}`) })
const guestAt = (api, number) => api.as({ 'x-forwarded-for': `203.0.113.${number}` })

describe('the pool', () => {
  /** Makes every read of the notes wait, and has each caller start ten. */
  async function flood(api, callers) {
    const client = await api.db.pool.connect()
    await client.query('begin; lock table note')
    const reads = callers.flatMap((caller) =>
      repeat(10, (index) =>
        index % 2 ? caller.list('Note') : caller.query('{ allNotes { totalCount } }'),
      ),
    )
    const waiting =
      "select count(*)::int from pg_stat_activity where datname = current_database() and wait_event_type = 'Lock'"
    return {
      expectHeld: (count) => expect.poll(() => api.db.column(waiting)).toEqual([count]),
      end: () =>
        client
          .query('commit')
          .finally(() => client.release())
          .then(() => Promise.all(reads)),
    }
  }

  it('serves others while one user waits with many requests, and then serves those too', async () => {
    await using api = await startGuardedApi(DOCTYPES, { limits: { connectionMs: 60_000 } })
    const reads = await flood(api, [api.by('ada', 'Staff')])
    await reads.expectHeld(7)
    expect(await api.by('bob', 'Staff').list('Memo')).toEqual([])
    await reads.expectHeld(7)
    await reads.end()
  })

  it('keeps half of its connections from Guests, however many they are', async () => {
    await using api = await startGuardedApi(DOCTYPES, { limits: { connectionMs: 60_000 } })
    const reads = await flood(
      api,
      repeat(4, (number) => guestAt(api, number)),
    )
    await reads.expectHeld(5)
    expect(await api.by('bob', 'Staff').list('Memo')).toEqual([])
    await reads.end()
  })

  it('serves one Guest while another waits with many requests', async () => {
    await using api = await startGuardedApi(DOCTYPES, { limits: { connectionMs: 60_000 } })
    const reads = await flood(api, [guestAt(api, 1)])
    await reads.expectHeld(3)
    expect(await guestAt(api, 2).list('Memo')).toEqual([])
    await reads.end()
  })

  it('serves everybody while one user pauses as many exports as it has connections', async () => {
    const sql =
      "create table page as select n as id, (select string_agg(md5(n || ' ' || m), '') from generate_series(1, 12) m) as text from generate_series(1, 60000) n"
    const page = doctype('Page', [field('id', 'Int'), field('text')], {
      readOnly: true,
      permissions: [{ role: 'Staff', can: ['read'] }],
    })
    await using api = await startGuardedApi([page, ...DOCTYPES], {
      sql,
      poolSize: 5,
      limits: { connectionMs: 1500 },
    })
    const ada = api.by('ada', 'Staff')
    const leaving = new AbortController()
    const responses = await Promise.all(
      repeat(5, () => ada.request('_stonecrop/export?doctype=page', { signal: leaving.signal })),
    )
    expect(responses.map(({ status }) => status).sort()).toEqual([200, 400, 400, 400, 400])
    expect(await ada.list('Memo')).toEqual([])
    expect(
      await transferOf(api, { id: 'bob', roles: ['Staff'] }).text('Memo', { fields: ['text'] }),
    ).toBe('text\n')

    leaving.abort()
    await expect
      .poll(() => ada.request('_stonecrop/export?doctype=memo').then((response) => response.text()))
      .toContain('text')
    await expect
      .poll(() =>
        api.db.column(
          "select count(*)::int from pg_stat_activity where datname = current_database() and state like 'idle in%'",
        ),
      )
      .toEqual([0])
  })
})

describe('subscriptions', () => {
  async function subscribe(caller) {
    const leaving = new AbortController()
    onTestFinished(() => leaving.abort())
    const headers = { 'content-type': 'application/json', accept: 'text/event-stream' }
    const body = JSON.stringify({
      query: 'subscription { stonecropChangesOf(doctypes: ["Memo"]) { id } }',
    })
    const response = await caller.request('graphql', {
      method: 'POST',
      headers,
      body,
      signal: leaving.signal,
    })
    return { response, leave: () => leaving.abort() }
  }

  /** For each: whether it hears of a change, and is not refused. */
  async function whichStand(api, subscriptions) {
    await api.create('Memo', {})
    return Promise.all(
      subscriptions.map(async ({ response }) => {
        let text = ''
        const reader = response.body.getReader()
        while (!text.includes('event: next')) text += Buffer.from((await reader.read()).value)
        return !text.includes('LIMIT')
      }),
    )
  }

  it('are shared out, so that neither Guests nor one user can take them all', async () => {
    await using api = await startGuardedApi(DOCTYPES, { limits: { subscribers: 20 } })
    const guests = await Promise.all(repeat(20, (number) => subscribe(guestAt(api, number))))
    const ada = await Promise.all(repeat(20, () => subscribe(api.by('ada', 'Staff'))))
    const bob = await subscribe(api.by('bob', 'Staff'))
    const standing = await whichStand(api, [...guests, ...ada, bob])
    expect(standing.slice(0, 20).filter(Boolean)).toHaveLength(6)
    expect(standing.slice(20, 40).filter(Boolean)).toHaveLength(2)
    expect(standing[40]).toBe(true)
  })

  it('give their place back when they end', async () => {
    await using api = await startGuardedApi(DOCTYPES, { limits: { subscribers: 1 } })
    const first = await subscribe(api)
    expect(await whichStand(api, [first, await subscribe(api)])).toEqual([true, false])
    first.leave()
    await expect.poll(async () => whichStand(api, [await subscribe(api)])).toEqual([true])
  })
})

describe('limits.writeRows', () => {
  const start = () => startGuardedApi(DOCTYPES, { limits: { writeRows: 5 } })

  it('bounds the aliased saves of one request', async () => {
    await using api = await start()
    const saves = repeat(
      20,
      (index) =>
        `a${index}: stonecropAction(doctype: "Memo", action: "save", args: { data: {} }) { code }`,
    )
    expect((await api.guest.query(`mutation { ${saves.join(' ')} }`)).a5).toEqual({ code: 'LIMIT' })
    expect(await api.count('Memo')).toBe(5)
  })

  it('bounds aliased bulk actions together', async () => {
    await using api = await start()
    await api.guest.query(
      `mutation { ${repeat(3, (index) => `a${index}: stonecropBulkAction(doctype: "Memo", action: "save", items: [{}, {}, {}]) { code }`).join(' ')} }`,
    )
    expect(await api.count('Memo')).toBe(3)
  })

  it.each([
    ['rows', repeat(6, () => ({ text: 'x' }))],
    ['child rows', repeat(2, () => ({ parts: { create: [{}, {}] } }))],
  ])("bounds the %s of a Guest's import", async (_what, rows) => {
    await using api = await start()
    const { problems } = await transferOf(api).load('Note', JSON.stringify(rows))
    expect(problems).toMatchObject([{ message: expect.stringContaining('limits.writeRows') }])
    expect(await api.count('Note')).toBe(0)
  })

  it("leaves a user's import to the size of its file", async () => {
    await using api = await start()
    expect(
      (
        await transferOf(api, { id: 'ada', roles: ['Staff'] }).load(
          'Memo',
          JSON.stringify(repeat(60, () => ({ text: 'x' }))),
        )
      ).created,
    ).toBe(60)
  })
})

describe('a large request', () => {
  it('gets a short refusal for its unknown fields', async () => {
    await using api = await startGuardedApi(DOCTYPES)
    const answer = await api.guest.save('Note', {
      data: Object.fromEntries(repeat(100_000, (index) => [`field${index}`, 1])),
    })
    expect(answer.code).toBe('VALIDATION')
    expect(JSON.stringify(answer).length).toBeLessThan(2000)
  })

  it('is refused for too many values', async () => {
    await using api = await startGuardedApi(DOCTYPES, { limits: { bodyValues: 1000 } })
    await expect(
      api.guest.save('Note', { data: { data: repeat(1000, () => 0) } }),
    ).rejects.toMatchObject(overLimit('bodyValues'))
    expect((await api.guest.save('Note', { data: { text: '\\",['.repeat(2000) } })).success).toBe(
      true,
    )
  })

  it('is refused for too many levels', async () => {
    await using api = await startGuardedApi(DOCTYPES)
    const response = await api.guest.post(
      `{"query":"{ __typename }","variables":{"a":${'['.repeat(100_000)}${']'.repeat(100_000)}}}`,
    )
    expect((await response.json()).errors[0].extensions.code).toBe('LIMIT')
  })
})

describe('a large answer', () => {
  const PERSON = doctype('Person', [field('id', 'Int'), link('team', 'team')], {
    permissions: OPEN,
  })
  const TEAM = doctype('Team', [field('id', 'Int')], {
    permissions: OPEN,
    links: { people: { target: 'person', cardinality: 'noneOrMany', backlink: 'team' } },
  })
  const AROUND = { includeNested: [repeat(5, () => 'team.people').join('.')] }

  async function startWithPeople(count) {
    const api = await startGuardedApi([PERSON, TEAM])
    await api.db.sql(
      `insert into team (id) values (1); insert into person (id, team) select n, 1 from generate_series(1, ${count}) n`,
    )
    return api
  }

  it.each([
    ['a list', (api) => api.guest.list('Person', { options: AROUND })],
    ['a record', (api) => api.guest.get('Person', 1, AROUND)],
    [
      'a batch of records',
      (api) =>
        api.guest.query(
          'query ($o: JSON) { a: stonecropRecord(doctype: "Person", id: "1", options: $o) { data } b: stonecropRecord(doctype: "Person", id: "2", options: $o) { data } }',
          { o: AROUND },
        ),
    ],
  ])('of links around a circle is refused before it is built, for %s', async (_what, read) => {
    await using api = await startWithPeople(50)
    await expect(read(api)).rejects.toMatchObject(overLimit('totalRows'))
  })

  it('is given, by one statement, where the same links lead to few rows', async () => {
    await using api = await startWithPeople(2)
    let people
    expect(
      await api.statementsOf(
        async () => (people = await api.guest.list('Person', { options: AROUND })),
      ),
    ).toHaveLength(1)
    expect(people[1].team.people[0].team.people).toHaveLength(2)
    expect(await api.guest.get('Person', 3, AROUND)).toBeNull()
  })

  it('is cut off past limits.resultBytes, and the server goes on', async () => {
    await using api = await startGuardedApi(DOCTYPES, {
      poolSize: 1,
      limits: { resultBytes: 1_000_000 },
    })
    await api.db.sql(
      "insert into memo (text) select repeat('x', 100000) from generate_series(1, 50)",
    )
    await expect(api.guest.list('Memo')).rejects.toMatchObject(overLimit('resultBytes'))
    await expect(api.guest.query('{ allMemos { nodes { text } } }')).rejects.toMatchObject(
      overLimit('resultBytes'),
    )
    expect(await api.guest.list('Memo', { limit: 5 })).toHaveLength(5)
  })
})

describe('the address of a client', () => {
  it.each([
    ['no proxy', '198.51.100.7', undefined, undefined, '198.51.100.7'],
    ['a forged header with no proxy', '198.51.100.7', '203.0.113.1', undefined, '198.51.100.7'],
    [
      "two proxies of the app's own",
      '127.0.0.1',
      '198.51.100.7, 10.0.0.2',
      undefined,
      '198.51.100.7',
    ],
    [
      'a forged entry before them',
      '::ffff:10.0.0.3',
      '203.0.113.1, 198.51.100.7:4711, 10.0.0.2',
      undefined,
      '198.51.100.7',
    ],
    ['an office network', '10.0.0.3', '192.168.1.9, 10.0.0.2', undefined, '192.168.1.9'],
    [
      'a public proxy that is counted',
      '10.0.0.3',
      '203.0.113.1, 198.51.100.7, 192.0.2.2',
      2,
      '198.51.100.7',
    ],
    ['no trusted hop', '10.0.0.3', '203.0.113.1', 0, '10.0.0.3'],
    ['an IPv6 network', '2001:db8:0:1::7', undefined, undefined, '2001:db8:0:1::/64'],
    [
      'an IPv6 network that is written short',
      '::1',
      '[2001:db8::1:2]:443',
      undefined,
      '2001:db8:0:0::/64',
    ],
  ])('is found with %s', (_what, socket, header, hops, address) => {
    expect(clientAddressOf(socket, header, hops)).toBe(address)
  })

  it.each([
    ['by default', '', '10.0.0.2'],
    ['by STONECROP_TRUSTED_HOPS', '2', '192.0.2.2'],
  ])(
    "keeps one client's failed sign-ins from locking out the rest behind two proxies, %s",
    async (_how, hops, proxy) => {
      vi.stubEnv('STONECROP_AUTH_SECRET', 'a secret that is long enough for the tests')
      vi.stubEnv('STONECROP_TRUSTED_HOPS', hops)
      onTestFinished(() => vi.unstubAllEnvs())
      await using api = await startGuardedApi(DOCTYPES, { limits: { signInAttempts: 1 } })
      const codeOf = async (client, email) =>
        (
          await (
            await api
              .as({ 'x-forwarded-for': `${client}, ${proxy}` })
              .send('auth/sign-in', { email, password: 'wrong' })
          ).json()
        ).code
      for (let count = 0; count < 10; count++)
        await codeOf(`10.9.9.${count}, 203.0.113.1`, `user${count}@example.com`)
      expect(await codeOf('203.0.113.1', 'one-more@example.com')).toBe('LIMIT')
      expect(await codeOf('203.0.113.2', 'ada@example.com')).toBe('UNAUTHENTICATED')
    },
  )

  it('stops the start for a number of hops that is none', async () => {
    vi.stubEnv('STONECROP_TRUSTED_HOPS', 'yes')
    onTestFinished(() => vi.unstubAllEnvs())
    await expect(startGuardedApi(DOCTYPES)).rejects.toThrow('STONECROP_TRUSTED_HOPS')
  })
})

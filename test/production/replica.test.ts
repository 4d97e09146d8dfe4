import { afterAll, beforeAll, expect, it } from 'vitest'
import { startReplicated } from '../support/cluster.ts'
import { doctype, field } from '../support/doctypes.ts'
import { follow } from '../support/events.ts'
import { tempFolder } from '../support/files.ts'
import { projectOf, serve } from '../support/serve.ts'
import { repeat } from '../write/shop.ts'

const DOCTYPES = [
  doctype('Counter', [
    field('id', 'Int'),
    field('value', 'Int'),
    field('code', 'Data', { series: 'C-{###}' }),
  ]),
  doctype('Server', [field('id', 'Int'), field('kind')], { readOnly: true }),
]

let primary, replica, first, second
const answeredBy = async (api) => (await api.get('Server', 1)).kind

beforeAll(async () => {
  ;({ primary, replica } = await startReplicated(tempFolder()))
  await primary.sql(
    "create view server as select 1 as id, case when pg_is_in_recovery() then 'replica' else 'primary' end as kind",
  )
  const [cwd, env] = [
    projectOf(DOCTYPES),
    { DATABASE_URL: primary.url, DATABASE_READ_URL: replica.url },
  ]
  // Both at once, on a database that neither has migrated yet.
  ;[first, second] = await Promise.all([serve(cwd, env), serve(cwd, env)])
})
afterAll(async () => {
  await Promise.all([first?.stop(), second?.stop()])
  await replica?.stop()
  await primary?.stop()
})

it('reads from the replica, typed or not', async () => {
  await expect.poll(() => answeredBy(first)).toBe('replica')
  await expect
    .poll(() =>
      second.query(
        '{ allServers { nodes { kind } } stonecropRecords(doctype: "Server") { data count } }',
      ),
    )
    .toMatchObject({
      allServers: { nodes: [{ kind: 'replica' }] },
      stonecropRecords: { data: [{ kind: 'replica' }], count: 1 },
    })
})

it('shares numbers, request ids and live updates between instances', async () => {
  const changes = await follow(second, 'Counter')
  const saves = await Promise.all(
    repeat(8, (index) =>
      [first, second][index % 2].act(
        'Counter',
        'save',
        [{ data: { id: index >> 1 } }],
        `once ${index >> 1}`,
      ),
    ),
  )
  expect([...new Set(saves.map(({ data }) => data.code))].sort()).toEqual([
    'C-001',
    'C-002',
    'C-003',
    'C-004',
  ])
  expect(await changes.take(4)).toHaveLength(4)
  changes.stop()
})

it('shows each write at once on the other instance', async () => {
  const kinds = new Set()
  await Promise.all(
    repeat(4, async (id) => {
      for (let value = 0; value < 50; value++) {
        await first.update('Counter', id, { value })
        const { counter, server } = await second.query(
          `{ counter: counterById(id: ${id}) { value } server: stonecropRecord(doctype: "Server", id: "1") { data } }`,
        )
        expect([counter.value, (await second.get('Counter', id)).value]).toEqual([value, value])
        kinds.add(server.data.kind)
      }
    }),
  )
  expect(kinds).toContain('replica')
})

it('reads from the primary while the replica is behind, and returns to it', async () => {
  await replica.sql('select pg_wal_replay_pause()')
  await expect
    .poll(() => replica.sql('select pg_get_wal_replay_pause_state() as state'))
    .toEqual([{ state: 'paused' }])
  await first.update('Counter', 0, { value: -1 })
  expect([
    (await second.get('Counter', 0)).value,
    await answeredBy(second),
    await replica.sql('select value from counter where id = 0'),
  ]).toEqual([-1, 'primary', [{ value: 49 }]])
  await replica.sql('select pg_wal_replay_resume()')
  await expect.poll(() => answeredBy(second)).toBe('replica')
})

it('fails no read when the replica goes down', async () => {
  const stopped = replica.stop()
  await Promise.all(
    repeat(4, async () => {
      for (let count = 0; count < 50; count++)
        expect((await second.get('Counter', 0)).value).toBe(-1)
    }),
  )
  await stopped
  await expect
    .poll(() => answeredBy(second).then(second.output))
    .toContain('DATABASE_READ_URL cannot be used')
  expect(await answeredBy(second)).toBe('primary')
})

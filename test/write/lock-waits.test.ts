// Actions that wait for a lock must not hold the connections that everybody else needs.
import { expect, it } from 'vitest'
import { registerHandler } from '../../runtime/server/index.ts'
import { startApi } from '../support/api.ts'
import { doctype, field, table } from '../support/doctypes.ts'

const DOCTYPES = [
  doctype(
    'Claim',
    [
      field('id'),
      field('number', 'Data', { series: 'C-{###}' }),
      table('lines', 'line'),
      field('total', 'Int', { formula: 'sum(lines.amount)' }),
    ],
    { workflow: { actions: { pay: { handler: 'pay' } } } },
  ),
  doctype('Line', [field('id'), field('amount', 'Int')]),
  doctype('Memo', [field('text')]),
]
const repeat = (times, make) => Array.from({ length: times }, (_, index) => make(index))
const WAITING = `select count(*)::int from pg_stat_activity
  where datname = current_database() and wait_event_type = 'Lock' and now() - query_start > '1 s'`

async function holdLock(api, statement) {
  const client = await api.db.pool.connect()
  await client.query(`begin; ${statement}`)
  return () => client.query('commit').finally(() => client.release())
}

registerHandler('pay', () => {})

it('serves others while more saves than the pool holds wait for a series, and then those too', async () => {
  await using api = await startApi(DOCTYPES, { limits: { connectionMs: 60_000 } })
  await api.create('Claim', { id: 'first' })
  const release = await holdLock(api, 'select from stonecrop.series_counter for update')
  const saves = repeat(15, (index) => api.create('Claim', { id: `c${index}` }))
  try {
    await expect.poll(() => api.db.column(WAITING), { timeout: 10_000 }).toEqual([1])
    expect(await api.create('Memo', { text: 'Served' })).toMatchObject({ text: 'Served' })
  } finally {
    await release()
  }
  const numbers = (await Promise.all(saves)).map((claim) => claim.number)
  expect(numbers.sort()).toEqual(repeat(15, (index) => `C-${String(index + 2).padStart(3, '0')}`))
})

it('refuses a save whose turn does not come within the time of a statement', async () => {
  await using api = await startApi(DOCTYPES, { limits: { statementMs: 1500 } })
  await api.create('Claim', { id: 'held' })
  const release = await holdLock(api, 'select from claim for update')
  const answers = await Promise.all(repeat(4, () => api.save('Claim', { id: 'held', data: {} })))
  await release()
  expect(answers.map((answer) => answer.code)).toEqual(repeat(4, () => 'LIMIT'))
})

it('runs a handler once, however long it then waits', async () => {
  let runs = 0
  registerHandler('pay', async (_args, { pgClient }) => {
    runs++
    await pgClient.query({ text: 'select from memo for update' })
  })
  await using api = await startApi(DOCTYPES)
  for (const id of ['c', 'd']) await api.create('Claim', { id })
  await api.create('Memo', { text: 'Held' })
  const release = await holdLock(api, 'select from memo for update')
  // The first takes the turn to wait long, so the second starts with a short wait.
  const paying = ['c', 'd'].map((id) => api.act('Claim', 'pay', [id]))
  await expect.poll(() => api.db.column(WAITING), { timeout: 10_000 }).toEqual([2])
  await release()
  expect(await Promise.all(paying)).toMatchObject([{ success: true }, { success: true }])
  expect(runs).toBe(2)
})

it('moves rows between two records in both directions at once', async () => {
  await using api = await startApi(DOCTYPES)
  const linesOf = (id) => repeat(12, (index) => ({ id: `${id}${index}`, amount: 1 }))
  for (const id of ['a', 'b']) await api.create('Claim', { id, lines: linesOf(id) })
  const move = (line, id) => api.save('Claim', { id, data: { lines: { connect: [line] } } })
  const moves = repeat(12, (index) => [move(`a${index}`, 'b'), move(`b${index}`, 'a')])
  const answers = await Promise.all(moves.flat())
  expect(answers.filter((answer) => !answer.success)).toEqual([])
  expect(await api.db.column('select total from claim')).toEqual([12, 12])
})

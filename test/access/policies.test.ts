// PostgreSQL passes over a row that a policy forbids to change, with no error.
import { describe, expect, it, onTestFinished } from 'vitest'
import { definePgSettings } from '../../runtime/server/index.ts'
import { createDatabase } from '../support/database.ts'
import { doctype, field, table } from '../support/doctypes.ts'
import { startGuardedApi } from '../support/users.ts'

const DOCTYPES = [
  doctype(
    'Claim',
    [
      field('id'),
      field('trip'),
      table('lines', 'line'),
      field('total', 'Int', { formula: 'sum(lines.amount)' }),
    ],
    { permissions: [{ role: 'Staff', can: ['read', 'create', 'update', 'delete'] }] },
  ),
  doctype('Line', [field('id'), field('amount', 'Int')]),
]
const LINES = [
  { id: 'open', amount: 1 },
  { id: 'frozen', amount: 5 },
]

/** One claim with two lines. Staff work under a role for which `policy` narrows an open one. */
async function startWithPolicy(policy) {
  const db = await createDatabase()
  const role = `${db.name}_user`
  definePgSettings((user) => (user.id === 'root' ? undefined : { role }))
  const api = await startGuardedApi(DOCTYPES, { db })
  onTestFinished(async () => {
    definePgSettings(() => undefined)
    await api.close()
    await db.sql(`drop owned by ${role}; drop role ${role}`)
    await db.drop()
  })
  await api.create('Claim', { id: 'c', trip: 'Oslo', lines: LINES })
  await db.sql(`create role ${role};
    grant all on claim, line, stonecrop.record_history to ${role};
    grant usage on schema stonecrop to ${role};
    alter table claim enable row level security; create policy open on claim using (true);
    alter table line enable row level security; create policy open on line using (true);
    create policy narrow on ${policy}`)
  return { api, staff: api.by('ada', 'Staff') }
}

const FROZEN_LINE = "using (id <> 'frozen')"
const raise = (id) => ({ lines: { update: [{ id, data: { amount: 6 } }] } })

describe('a change that a policy forbids', () => {
  it.each([
    ['the delete of a record', 'claim as restrictive for delete using (false)', 'delete', 'c'],
    [
      'the update of a record',
      'claim as restrictive for update using (false)',
      'save',
      { id: 'c', data: { trip: 'Rome' } },
    ],
    [
      'an upsert of a record that exists',
      'claim as restrictive for update using (false)',
      'save',
      { id: 'c', data: { trip: 'Rome' }, upsert: true },
    ],
    [
      'the update of a child row',
      `line as restrictive for update ${FROZEN_LINE}`,
      'save',
      { id: 'c', data: raise('frozen') },
    ],
    [
      'the delete of one child row of two',
      `line as restrictive for delete ${FROZEN_LINE}`,
      'save',
      { id: 'c', data: { lines: [] } },
    ],
  ])('is refused whole: %s', async (_name, policy, action, args) => {
    const { api, staff } = await startWithPolicy(policy)
    const before = await api.get('Claim', 'c')
    expect(await staff.act('Claim', action, [args])).toMatchObject({ code: 'FORBIDDEN' })
    expect(await api.get('Claim', 'c')).toEqual(before)
  })

  it('does not hold up a change of the other rows', async () => {
    const { staff } = await startWithPolicy(`line as restrictive for update ${FROZEN_LINE}`)
    expect(await staff.update('Claim', 'c', raise('open'))).toMatchObject({ total: 11 })
  })

  it('is NOT_FOUND for a record that a policy hides', async () => {
    const { staff } = await startWithPolicy('claim as restrictive using (false)')
    expect(await staff.save('Claim', { id: 'c', data: {} })).toMatchObject({ code: 'NOT_FOUND' })
  })
})

it('leaves child rows that a policy hides out of history, also once they are gone', async () => {
  const { api, staff } = await startWithPolicy(`line as restrictive ${FROZEN_LINE}`)
  const idsSeenBy = async (caller) =>
    (await caller.history('Claim', 'c')).flatMap(({ changes }) =>
      (changes.lines?.rows ?? []).map((row) => row._id),
    )
  expect(await idsSeenBy(staff)).toEqual(['open'])
  await api.update('Claim', 'c', { lines: { delete: ['frozen'] } })
  expect(await idsSeenBy(staff)).toEqual(['open'])
  expect(await idsSeenBy(api)).toEqual(['frozen', 'open', 'frozen'])
})

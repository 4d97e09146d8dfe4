// History follows a field through renames, so that its old values stay under the field's own rules.
import { describe, expect, it } from 'vitest'
import { createDatabase } from '../support/database.ts'
import { doctype, field, table } from '../support/doctypes.ts'
import { migrateTo } from '../support/migrations.ts'
import { startGuardedApi } from '../support/users.ts'

const person = (fields, except, rest) =>
  doctype('Person', [field('id'), ...fields], {
    permissions: [{ role: 'Staff', can: ['read'], except }],
    ...rest,
  })
const changesOf = async (caller, name = 'Person', id = 'ada') =>
  (await caller.history(name, id)).map((entry) => entry.changes).reverse()
const created = (values, id = 'ada') =>
  Object.fromEntries(
    Object.entries({ id, ...values }).map(([name, value]) => [name, { old: null, new: value }]),
  )

async function writeFirstVersion(db, doctypes, data) {
  await using api = await startGuardedApi(doctypes, { db })
  await api.create('Person', { id: 'ada', ...data })
}

const FIRST = [person([field('pay')], ['pay'])]
const SECOND = [person([field('salary', 'Data', { renamedFrom: 'pay' }), field('pay')], ['salary'])]

describe('a hidden field that is renamed, and whose name a readable one takes', () => {
  it('keeps its old values hidden, and shows those of the new field', async () => {
    await using db = await createDatabase()
    await writeFirstVersion(db, FIRST, { pay: 'secret' })
    await using api = await startGuardedApi(SECOND, { db })
    await api.update('Person', 'ada', { pay: 'monthly' })
    expect(await changesOf(api.by('sam', 'Staff'))).toEqual([
      created({}),
      { pay: { old: null, new: 'monthly' } },
    ])
    expect(await changesOf(api)).toEqual([
      created({ salary: 'secret' }),
      { pay: { old: null, new: 'monthly' } },
    ])
  })

  it('does so in two steps, with renamedFrom gone from the file', async () => {
    await using db = await createDatabase()
    await writeFirstVersion(db, FIRST, { pay: 'secret' })
    await migrateTo(db, [person([field('wage', 'Data', { renamedFrom: 'pay' })], ['wage'])])
    await migrateTo(db, [person([field('salary', 'Data', { renamedFrom: 'wage' })], ['salary'])])
    await using api = await startGuardedApi(
      [person([field('salary'), field('pay'), field('wage')], ['salary'])],
      { db },
    )
    expect(await changesOf(api.by('sam', 'Staff'))).toEqual([created({})])
    expect(await changesOf(api)).toEqual([created({ salary: 'secret' })])
  })

  it('keeps them hidden if an earlier release made the rename', async () => {
    await using db = await createDatabase()
    await writeFirstVersion(db, FIRST, { pay: 'secret' })
    await migrateTo(db, SECOND)
    await db.sql("update stonecrop.managed_table set entry = entry - 'renames'")
    await using api = await startGuardedApi(SECOND, { db })
    await api.update('Person', 'ada', { pay: 'monthly' })
    expect(await changesOf(api.by('sam', 'Staff'))).toEqual([
      created({}),
      { pay: { old: null, new: 'monthly' } },
    ])
  })

  it('keeps them hidden in a table that is not ours', async () => {
    await using db = await createDatabase()
    await db.sql('create table person (id text primary key, a text, b text)')
    await writeFirstVersion(db, [person([field('pay', 'Data', { column: 'a' })], ['pay'])], {
      pay: 'secret',
    })
    await using api = await startGuardedApi(
      [
        person(
          [
            field('salary', 'Data', { column: 'a', renamedFrom: 'pay' }),
            field('pay', 'Data', { column: 'b' }),
          ],
          ['salary'],
        ),
      ],
      { db },
    )
    expect(await changesOf(api.by('sam', 'Staff'))).toEqual([created({})])
  })
})

it('follows two fields that swap their names', async () => {
  await using db = await createDatabase()
  await writeFirstVersion(db, [person([field('a'), field('b')], ['a'])], { a: 'secret', b: 'open' })
  await using api = await startGuardedApi(
    [
      person(
        [field('b', 'Data', { renamedFrom: 'a' }), field('a', 'Data', { renamedFrom: 'b' })],
        ['b'],
      ),
    ],
    { db },
  )
  expect(await changesOf(api.by('sam', 'Staff'))).toEqual([created({ a: 'open' })])
})

it('does not give the values of a dropped field to a new one of its name', async () => {
  await using db = await createDatabase()
  await writeFirstVersion(db, FIRST, { pay: 'secret' })
  await migrateTo(db, [person([], [])], { drop: ['person.pay'] })
  await using api = await startGuardedApi([person([field('pay')], [])], { db })
  expect(await changesOf(api.by('sam', 'Staff'))).toEqual([created({})])
  expect(await changesOf(api)).toEqual([created({ 'pay (dropped)': 'secret' })])
})

it('does not give the history of a dropped doctype to a new one of its name', async () => {
  await using db = await createDatabase()
  await writeFirstVersion(db, FIRST, { pay: 'secret' })
  await migrateTo(db, [doctype('Other', [])], { drop: ['person'] })
  await using api = await startGuardedApi([person([field('pay')], [])], { db })
  expect(await changesOf(api.by('sam', 'Staff'))).toEqual([])
})

it('follows a renamed child table, and a renamed field of its rows', async () => {
  await using db = await createDatabase()
  await writeFirstVersion(
    db,
    [person([table('slips', 'slip')], ['slips.pay']), doctype('Slip', [field('id'), field('pay')])],
    { slips: [{ id: 's', pay: 'secret' }] },
  )
  const slip = doctype('Slip', [
    field('id'),
    field('salary', 'Data', { renamedFrom: 'pay' }),
    field('pay'),
  ])
  await using api = await startGuardedApi(
    [person([table('payslips', 'slip', { renamedFrom: 'slips' })], ['payslips.salary']), slip],
    { db },
  )
  const sam = api.by('sam', 'Staff')
  expect(await changesOf(sam)).toEqual([
    {
      ...created({}),
      payslips: { rows: [{ _id: 's', action: 'create', changes: created({}, 's') }] },
    },
  ])
  expect(await changesOf(sam, 'Slip', 's')).toEqual([created({}, 's')])
  expect(await changesOf(api, 'Slip', 's')).toEqual([created({ salary: 'secret' }, 's')])
})

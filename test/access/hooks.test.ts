import { expect, it, vi } from 'vitest'
import { createPoolApi } from '../../runtime/server/app/server-api.ts'
import { applicationOf } from '../../runtime/server/graphql/schemas.ts'
import {
  definePgSettings,
  registerOperationHooks,
  StonecropError,
} from '../../runtime/server/index.ts'
import { log } from '../../runtime/server/log.ts'
import { createDatabase } from '../support/database.ts'
import { doctype, field } from '../support/doctypes.ts'
import { startGuardedApi } from '../support/users.ts'

const DOCTYPES = [
  doctype('Note', [field('id'), field('owner')], {
    permissions: [{ role: 'Staff', can: ['read', 'create', 'update'] }],
  }),
]

it('passes the caller to a table with row-level security, on every path', async () => {
  await using db = await createDatabase()
  await using api = await startGuardedApi(DOCTYPES, { db, poolSize: 1 })
  const role = `${db.name}_user`
  await db.sql(`create role ${role}; grant all on note to ${role};
    grant usage on schema stonecrop to ${role}; grant select, insert, update on stonecrop.record_history, stonecrop.request_result, stonecrop.series_counter, stonecrop.attachment to ${role};
    alter table note enable row level security; create policy own on note using (owner = current_setting('app.user_id'))`)
  definePgSettings(async (user) => ({ role, 'app.user_id': user.id ?? '' }))
  try {
    const [ada, bob] = ['ada', 'bob'].map((id) => api.by(id, 'Staff'))
    await Promise.all([
      ada.create('Note', { id: 'a', owner: 'ada' }),
      bob.create('Note', { id: 'b', owner: 'bob' }),
    ])
    expect(
      await Promise.all(
        [ada, bob, ada].map(async (caller) => (await caller.list('Note')).map((note) => note.id)),
      ),
    ).toEqual([['a'], ['b'], ['a']])
    expect([
      await ada.get('Note', 'b'),
      await ada.count('Note'),
      await ada.query('{ allNotes { totalCount } }'),
    ]).toEqual([null, 1, { allNotes: { totalCount: 1 } }])
    expect([await ada.history('Note', 'b'), await ada.history('Note', 'a')]).toMatchObject([
      [],
      [{ action: 'create' }],
    ])
    expect([
      (await ada.save('Note', { id: 'b', data: { owner: 'ada' } })).code,
      (await ada.save('Note', { data: { owner: 'bob' } })).code,
    ]).toEqual(['NOT_FOUND', 'FORBIDDEN'])
    expect(
      await createPoolApi(async () => applicationOf(api.schema))
        .as({ id: 'bob', roles: ['Staff'] })
        .getRecords('Note'),
    ).toMatchObject([{ id: 'b' }])
  } finally {
    definePgSettings(() => undefined)
    await db.sql(`drop owned by ${role}; drop role ${role}`)
  }
})

it('runs hooks around root fields, however they are written', async () => {
  const warned = vi.spyOn(log, 'warn').mockImplementation(() => {})
  const calls = []
  registerOperationHooks('stonecropRecrods', {})
  registerOperationHooks('*', {
    beforeQuery: ({ field, user }) => void calls.push(`${field} ${user.id}`),
  })
  registerOperationHooks('stonecropRecords', {
    afterQuery: ({ result }) => ({ data: result.data.map((note) => note.id) }),
  })
  registerOperationHooks('allNotes', {
    beforeQuery({ args }) {
      if (args.first > 1) throw new StonecropError('FORBIDDEN', 'One at a time.')
    },
  })
  registerOperationHooks('stonecropAction', {
    beforeMutation: async ({ args }) =>
      args.args[0].data.id === 'banned' &&
      Promise.reject(new StonecropError('FORBIDDEN', 'Not that one.')),
    afterMutation: ({ result }) => void calls.push(`saved ${result.data.id}`),
  })
  await using api = await startGuardedApi(DOCTYPES)
  expect(warned).toHaveBeenCalledWith(
    expect.stringMatching(/"stonecropRecrods".*"stonecropRecords"/),
  )

  await api.create('Note', { id: 'a' })
  await expect(api.save('Note', { data: { id: 'banned' } })).rejects.toMatchObject({
    code: 'FORBIDDEN',
  })
  expect(await api.list('Note')).toEqual(['a'])
  await expect(
    api.query(
      'query ($n: Int) { ...rows } fragment rows on Query { other: allNotes(first: $n) { totalCount } }',
      { n: 2 },
    ),
  ).rejects.toThrow('One at a time.')
  await expect(api.query('{ query { allNotes(first: 2) { totalCount } } }')).rejects.toThrow(
    'Cannot query field',
  )
  expect(calls).toEqual(['saved a', 'stonecropRecords root', 'allNotes root'])
})

// A record that is sent back as it was read changes nothing, whatever the read included.
import { afterAll, beforeAll, describe, expect, it } from 'vitest'
import { doctype, field, link, table } from '../support/doctypes.ts'
import { transferOf } from '../support/transfer.ts'
import { startGuardedApi } from '../support/users.ts'

const EDIT = ['read', 'create', 'update', 'delete']
const DOCTYPES = [
  doctype(
    'Category',
    [field('id'), field('title'), field('rate', 'Int'), field('active', 'Check')],
    {
      permissions: [{ role: 'Staff', can: ['read'], where: { active: true } }],
    },
  ),
  doctype('Person', [field('id'), field('phone'), link('boss', 'person')], {
    links: { claims: { target: 'claim', cardinality: 'noneOrMany', backlink: 'person' } },
    permissions: [
      { role: 'Staff', can: ['read'] },
      { role: 'Staff', can: ['update'], where: { id: '$user.id' }, except: ['boss'] },
    ],
  }),
  doctype(
    'Claim',
    [
      field('id'),
      field('trip'),
      link('person', 'person'),
      link('category', 'category'),
      link('tags', 'category', { multiple: true }),
      table('lines', 'line'),
      field('total', 'Int', { formula: 'sum(lines.rate)' }),
    ],
    {
      workflow: {
        states: ['Open', 'Sent'],
        lockedStates: ['Sent'],
        actions: {
          send: { allowedStates: ['Open'], nextState: 'Sent' },
          pay: { condition: 'total > 0' },
        },
      },
      permissions: [
        { role: 'Staff', can: [...EDIT, 'send', 'pay'], where: { person: '$user.id' } },
      ],
    },
  ),
  doctype('Line', [
    field('id'),
    link('category', 'category'),
    field('rate', 'Int', { fetchFrom: 'category.rate' }),
  ]),
]

let api
let ada
let claimCount = 0
beforeAll(async () => {
  api = await startGuardedApi(DOCTYPES)
  ada = api.by('ada', 'Staff')
  await api.create('Category', { id: 'taxi', title: 'Taxi', rate: 2, active: true })
  await api.create('Category', { id: 'bus', title: 'Bus', rate: 1, active: true })
  await api.create('Category', { id: 'old', title: 'Old', rate: 9, active: false })
  await api.create('Person', { id: 'max' })
  await api.create('Person', { id: 'ada', boss: 'max' })
})
afterAll(() => api.close())

async function createClaim(data) {
  const id = `c${++claimCount}`
  await api.create('Claim', { id, person: 'ada', ...data })
  return id
}

async function sendBack(name, id, includeNested, edit = () => ({})) {
  const record = await ada.get(name, id, { includeNested })
  return ada.save(name, { id, data: { ...record, ...edit(record) } })
}

describe('linked records that are sent back as they were read', () => {
  it.each([['category'], ['tags'], ['lines.category'], ['person'], ['person.boss']])(
    'need no right to update them: %s',
    async (path) => {
      const id = await createClaim({
        category: 'taxi',
        tags: ['bus', 'taxi'],
        lines: [{ id: `of ${path}`, category: 'bus' }],
      })
      const before = await api.get('Claim', id)
      const answer = await sendBack('Claim', id, [path], () => ({ trip: 'Rome' }))
      expect(answer.error).toBeNull()
      expect(await api.get('Claim', id)).toEqual({
        ...before,
        trip: 'Rome',
        updatedAt: expect.any(String),
      })
    },
  )

  it('need no right to change the link', async () => {
    const answer = await sendBack('Person', 'ada', ['boss'], () => ({ phone: '1' }))
    expect(answer).toMatchObject({ error: null, data: { phone: '1', boss: 'max' } })
  })

  it('may be locked', async () => {
    const id = await createClaim({ lines: [{ id: 'locked', category: 'bus' }] })
    await ada.act('Claim', 'send', [id])
    const answer = await sendBack('Person', 'ada', ['claims.lines'], () => ({ phone: '2' }))
    expect(answer).toMatchObject({ error: null, data: { phone: '2' } })
  })

  it('can be put into another link', async () => {
    const id = await createClaim({ category: 'taxi', tags: ['bus'] })
    const answer = await sendBack('Claim', id, ['tags'], ({ tags }) => ({ category: tags[0] }))
    expect(answer).toMatchObject({ error: null, data: { category: 'bus' } })
  })

  it('are held to their rules once they differ', async () => {
    const id = await createClaim({ category: 'taxi' })
    const answer = await sendBack('Claim', id, ['category'], ({ category }) => ({
      category: { ...category, title: 'Cab' },
    }))
    expect(answer.code).toBe('FORBIDDEN')
  })

  it('are saved if only a row below them differs', async () => {
    const id = await createClaim({ lines: [{ id: 'deep', category: 'bus' }] })
    await sendBack('Person', 'ada', ['claims.lines'], ({ claims }) => ({
      claims: claims.map((claim) => (claim.id === id ? { ...claim, lines: [] } : claim)),
    }))
    expect(await api.get('Claim', id)).toMatchObject({ lines: [] })
  })

  it('do not tell whether a guess at an unreadable record is right', async () => {
    const id = await createClaim({ category: 'old' })
    const guess = (title) =>
      ada.save('Claim', { id, data: { category: { _id: 'old', title, _titles: {} } } })
    expect(await guess('Old')).toEqual(await guess('Wrong'))
  })
})

describe('a link to a record that the caller may not read', () => {
  it('outlasts the null that a nested read gave for it', async () => {
    const id = await createClaim({ category: 'old', lines: [{ id: 'kept', category: 'old' }] })
    await sendBack('Claim', id, ['category', 'lines.category'], () => ({ trip: 'Rome' }))
    expect(await api.get('Claim', id)).toMatchObject({
      trip: 'Rome',
      category: 'old',
      lines: [{ category: 'old' }],
    })
  })

  it('stays in a list from which a nested read left it out', async () => {
    const id = await createClaim({ tags: ['old', 'bus', 'taxi'] })
    await sendBack('Claim', id, ['tags'])
    expect((await api.get('Claim', id)).tags).toEqual(['old', 'bus', 'taxi'])
    await sendBack('Claim', id, ['tags'], ({ tags }) => ({ tags: tags.slice(1) }))
    expect((await api.get('Claim', id)).tags).toEqual(['old', 'taxi'])
  })

  it('can be cleared by itself, and with its key as the base', async () => {
    const id = await createClaim({ category: 'old', tags: ['old'] })
    expect(await ada.update('Claim', id, { category: null })).toMatchObject({ category: null })
    const record = await ada.get('Claim', id)
    await ada.save('Claim', { id, data: { ...record, tags: [] }, base: { tags: record.tags } })
    expect((await api.get('Claim', id)).tags ?? []).toEqual([])
  })

  it('is no conflict in a base that is the nested read', async () => {
    const lines = [{ id: 'based', category: 'old' }]
    const id = await createClaim({ category: 'old', tags: ['old', 'bus'], lines })
    const base = await ada.get('Claim', id, {
      includeNested: ['category', 'tags', 'lines.category'],
    })
    const save = (trip) =>
      ada.save('Claim', {
        id,
        data: { trip },
        base: { ...base, updatedAt: undefined, trip: undefined },
      })
    expect((await save('Rome')).error).toBeNull()
    await api.update('Claim', id, { category: 'bus' })
    expect((await save('Oslo')).fieldErrors).toEqual({ category: expect.any(String) })
  })

  it('imports again from the export that holds its key', async () => {
    const id = await createClaim({ category: 'old' })
    const transfer = transferOf(api, { id: 'ada', roles: ['Staff'] })
    const result = await transfer.load('Claim', `id,trip,category\n${id},Rome,old`)
    expect(result).toMatchObject({ problems: [], updated: 1 })
    const other = await createClaim({ category: 'bus' })
    expect((await transfer.load('Claim', `id,category\n${other},old`)).success).toBe(false)
  })
})

it('clears a readable link that a nested read showed', async () => {
  const id = await createClaim({ category: 'taxi' })
  const answer = await sendBack('Claim', id, ['category'], () => ({ category: null }))
  expect(answer.data.category).toBeNull()
})

it('refuses to disconnect a row that would then be beyond the caller', async () => {
  const id = await createClaim({ lines: [{ id: 'orphan' }] })
  const disconnect = { id, data: { lines: { disconnect: ['orphan'] } } }
  expect((await ada.save('Claim', disconnect)).code).toBe('FORBIDDEN')
  expect((await api.save('Claim', disconnect)).success).toBe(true)
})

describe("a parent's history", () => {
  const actionsOf = async (caller, id) =>
    (await caller.history('Claim', id)).map((entry) => entry.action)

  it('lists the delete of a child row as a save', async () => {
    const id = await createClaim({ lines: [{ id: 'gone', category: 'bus' }] })
    await ada.act('Line', 'delete', ['gone'])
    expect(await actionsOf(ada, id)).toEqual(['save', 'create'])
  })

  it('stays whole where an earlier release listed it as a delete', async () => {
    const id = await createClaim({ lines: [{ id: 'a', category: 'bus' }, { id: 'b' }] })
    await ada.act('Line', 'delete', ['b'])
    await ada.act('Line', 'delete', ['a'])
    await api.db.sql(
      `update stonecrop.record_history set action = 'delete' where record_id = '${id}' and action = 'save'`,
    )
    expect(await actionsOf(ada, id)).toHaveLength(3)
  })

  it('starts anew for a record that takes the id of one that SQL deleted', async () => {
    const id = await createClaim({ person: 'max', trip: 'Secret' })
    await api.db.sql(`delete from claim where id = '${id}'`)
    await ada.create('Claim', { id, person: 'ada' })
    expect(await actionsOf(ada, id)).toEqual(['create'])
  })
})

describe('a refusal', () => {
  it('names the item of a bulk action', async () => {
    const ids = [await createClaim(), await createClaim()]
    await ada.act('Claim', 'send', [ids[1]])
    const answer = await ada.bulk('Claim', 'send', ids)
    expect(answer).toMatchObject({ code: 'STATE', fieldErrors: { 1: answer.error } })
  })

  it('names the item that would leave the rules', async () => {
    const items = [{ data: { id: 'mine', person: 'ada' } }, { data: { id: 'his', person: 'max' } }]
    const answer = await ada.bulk('Claim', 'save', items)
    expect(answer).toMatchObject({ code: 'FORBIDDEN', fieldErrors: { 1: answer.error } })
  })

  it('names the id that an upsert gave in its data', async () => {
    const id = await createClaim({ person: 'max' })
    const answer = await ada.save('Claim', { data: { id }, upsert: true })
    expect(answer.error).toBe(`There is no Claim "${id}".`)
  })

  it('gives a condition that depends on nothing hidden', async () => {
    const id = await createClaim({ lines: [{ id: 'free' }] })
    expect((await ada.act('Claim', 'pay', [id])).error).toContain('total > 0')
  })
})

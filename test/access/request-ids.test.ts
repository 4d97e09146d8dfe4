import { afterAll, beforeAll, describe, expect, it } from 'vitest'
import { registerHandler } from '../../runtime/server/index.ts'
import { doctype, field, table } from '../support/doctypes.ts'
import { startGuardedApi } from '../support/users.ts'

const DOCTYPES = [
  doctype('Slip', [field('text'), field('pay', 'Int'), field('team'), table('parts', 'part')], {
    workflow: { actions: { sum: { handler: 'sum' } } },
    permissions: [
      { role: 'Payroll', can: ['read', 'create', 'update', 'sum'] },
      {
        role: 'Staff',
        can: ['read', 'create', 'update'],
        where: { team: 'a' },
        except: ['pay', 'parts.cost'],
      },
      { role: 'Guest', can: ['create'] },
    ],
  }),
  doctype('Part', [field('name'), field('cost', 'Int')]),
]
const SLIP = [
  { data: { text: 'First', pay: 4321, team: 'a', parts: [{ name: 'Base', cost: 4321 }] } },
]

let api, payroll
const countOf = (text) => api.count('Slip', { filters: { text } })

beforeAll(async () => {
  registerHandler('sum', (_args, { record }) => ({ pay: record.pay }))
  api = await startGuardedApi(DOCTYPES)
  payroll = api.by('ada', 'Payroll')
})
afterAll(() => api.close())

describe('a repeated request', () => {
  it('gives the first result, though the record has changed since', async () => {
    const first = await payroll.act('Slip', 'save', SLIP, 'again')
    await api.update('Slip', first.data._id, { text: 'Later' })
    expect(await payroll.act('slip', 'SAVE', SLIP, 'again')).toEqual(first)
  })

  it('may have its keys in another order', async () => {
    await payroll.act('Slip', 'save', [{ data: { text: 'Sorted', team: 'a' } }], 'sorted')
    expect(
      (await payroll.act('Slip', 'save', [{ data: { team: 'a', text: 'Sorted' } }], 'sorted'))
        .success,
    ).toBe(true)
    expect(await countOf('Sorted')).toBe(1)
  })

  it('gives only the id once the role is gone', async () => {
    const { data } = await payroll.act('Slip', 'save', SLIP, 'no role')
    expect(await api.by('ada', []).act('Slip', 'save', SLIP, 'no role')).toMatchObject({
      success: true,
      data: { _id: data._id },
    })
    expect(
      Object.keys((await api.by('ada', []).act('Slip', 'save', SLIP, 'no role')).data),
    ).toEqual(['_id'])
  })

  it('leaves out the fields that a lesser role may not read', async () => {
    await payroll.bulk('Slip', 'save', SLIP, 'lesser bulk')
    await payroll.act('Slip', 'save', SLIP, 'lesser')
    const staff = api.by('ada', 'Staff')
    const answers = [
      await staff.act('Slip', 'save', SLIP, 'lesser'),
      await staff.bulk('Slip', 'save', SLIP, 'lesser bulk'),
    ]
    expect(answers).toMatchObject([
      { data: { text: 'First', parts: [{ name: 'Base' }] } },
      { data: [{ text: 'First' }] },
    ])
    expect(JSON.stringify(answers)).not.toMatch(/pay|cost/)
  })

  it("gives only the id once the record has left the caller's rows", async () => {
    const staff = api.by('sam', 'Staff')
    const args = [{ data: { text: 'Moved', team: 'a' } }]
    const { data } = await staff.act('Slip', 'save', args, 'moved')
    await api.update('Slip', data._id, { team: 'b' })
    expect((await staff.act('Slip', 'save', args, 'moved')).data).toEqual({ _id: data._id })
  })

  it("gives a handler's result only while the caller's rules are the same", async () => {
    const { _id } = await payroll.create('Slip', SLIP[0].data)
    await payroll.act('Slip', 'sum', [_id], 'sum')
    expect((await payroll.act('Slip', 'sum', [_id], 'sum')).data).toEqual({ pay: 4321 })
    expect((await api.by('ada', 'Staff').act('Slip', 'sum', [_id], 'sum')).data).toEqual({ _id })
  })

  it('is read as the caller too if an earlier release stored its result', async () => {
    const record = await payroll.create('Slip', SLIP[0].data)
    await api.db.sql(
      'insert into stonecrop.request_result (user_id, request_id, result) values ($1, $2, $3)',
      ['ada', 'old', JSON.stringify(record)],
    )
    expect((await payroll.act('Slip', 'save', SLIP, 'old')).data).toEqual(record)
    expect((await api.by('ada', 'Staff').act('Slip', 'save', SLIP, 'old')).data).not.toHaveProperty(
      'pay',
    )
  })
})

describe('one id for another request', () => {
  it.each([
    ['other values', (id) => payroll.act('Slip', 'save', [{ data: { text: 'Other' } }], id)],
    ['another action', (id) => payroll.act('Slip', 'sum', [{ data: { text: 'Used' } }], id)],
    ['another doctype', (id) => payroll.act('Part', 'save', [{ data: { text: 'Used' } }], id)],
    ['a bulk action', (id) => payroll.bulk('Slip', 'save', [[{ data: { text: 'Used' } }]], id)],
  ])('is refused with %s', async (id, again) => {
    await payroll.act('Slip', 'save', [{ data: { text: 'Used' } }], id)
    expect(await again(id)).toMatchObject({
      success: false,
      code: 'VALIDATION',
      error: expect.stringContaining('another request'),
    })
  })

  it('stores what two Guests send', async () => {
    for (const pay of [1, 2])
      expect(
        (await api.guest.act('Slip', 'save', [{ data: { text: 'Guests', pay } }], 'shared'))
          .success,
      ).toBe(true)
    expect(await countOf('Guests')).toBe(2)
  })

  it('lets only the same Guest repeat the very same request', async () => {
    const sendFrom = (address) =>
      api
        .as({ 'x-forwarded-for': address })
        .act('Slip', 'save', [{ data: { text: 'Alike' } }], 'alike')
    const first = await sendFrom('203.0.113.1')
    expect(await sendFrom('203.0.113.1')).toEqual(first)
    expect((await sendFrom('203.0.113.2')).success).toBe(false)
    expect(await countOf('Alike')).toBe(1)
  })
})

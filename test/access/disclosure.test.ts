// What an answer says, and whether it succeeds, must not depend on what the caller may not read.
import { afterAll, beforeAll, describe, expect, it } from 'vitest'
import { registerHandler, registerHooks, StonecropError } from '../../runtime/server/index.ts'
import { doctype, field, link, table } from '../support/doctypes.ts'
import { transferOf } from '../support/transfer.ts'
import { startGuardedApi } from '../support/users.ts'

const DOCTYPES = [
  doctype(
    'Person',
    [
      field('id'),
      field('name'),
      field('iban'),
      field('salary', 'Int'),
      field('grade', 'Int', { readOnly: true, default: 7 }),
      field('pin'),
    ],
    {
      workflow: {
        states: ['Active', 'Left'],
        lockedStates: ['Left'],
        actions: { leave: { nextState: 'Left' }, touch: { stateless: true } },
      },
      permissions: [
        { role: 'Staff', can: ['read'], except: ['iban', 'salary', 'grade', 'pin'] },
        { role: 'Staff', can: ['read'], where: { id: '$user.id' }, except: ['grade', 'pin'] },
        { role: 'Staff', can: ['update', 'touch'] },
        { role: 'Temp', can: ['read'], except: ['iban', 'salary'] },
      ],
    },
  ),
  doctype(
    'Advance',
    [
      link('person', 'person'),
      field('amount', 'Int', { required: true, max: 9000 }),
      field('salary', 'Int', { fetchFrom: 'person.salary', readOnly: true }),
      field('left', 'Int', { formula: 'salary - amount', min: 0 }),
      field('double', 'Int', { formula: 'amount * 2', min: 10 }),
    ],
    {
      permissions: [
        { role: 'Temp', can: ['create'] },
        { role: 'Staff', can: ['create', 'read'], where: { person: '$user.id' } },
      ],
    },
  ),
  doctype(
    'Quote',
    [
      field('id'),
      field('discount', 'Int'),
      field('isChecked', 'Check'),
      table('lines', 'line', { fetch: { method: 'sync', limit: 2 } }),
      field('total', 'Int', { formula: 'sum(lines.price)' }),
    ],
    {
      links: {
        tasks: {
          target: 'task',
          cardinality: 'noneOrMany',
          backlink: 'quote',
          fetch: { method: 'lazy' },
        },
      },
      workflow: {
        states: ['Draft', 'Sent'],
        actions: {
          send: { nextState: 'Sent', handler: 'send' },
          book: { stateless: true, handler: 'book' },
        },
      },
      permissions: [
        { role: 'Staff', can: ['read', 'send', 'book'] },
        {
          role: 'Staff',
          can: ['update'],
          where: { status: 'Draft', isChecked: false, discount: { lte: 10 } },
        },
      ],
    },
  ),
  doctype('Line', [field('id'), field('price', 'Int', { min: 0 }), field('isSecret', 'Check')], {
    permissions: [
      { role: 'Staff', can: ['read', 'create', 'update', 'delete'], where: { isSecret: false } },
    ],
  }),
  doctype('Task', [field('id'), link('quote', 'quote'), field('owner')], {
    permissions: [
      { role: 'Staff', can: ['read', 'update', 'delete'], where: { owner: '$user.id' } },
    ],
  }),
  doctype('Budget', [field('id'), field('left', 'Int', { min: 0 }), field('note')]),
]

let api, ada, temp
let quoteCount = 0

async function createQuote(lines = [{ price: 1 }, { price: 500, isSecret: true }]) {
  const id = `q${++quoteCount}`
  await api.create('Quote', {
    id,
    discount: 0,
    lines: lines.map((line, index) => ({ id: `${id}-${index}`, ...line })),
  })
  return id
}

/** The answers for two values, with the values themselves taken out. */
async function expectSameAnswers(call, first, second) {
  const answerTo = async (value) => JSON.stringify(await call(value)).replaceAll(String(value), '…')
  expect(await answerTo(first)).toBe(await answerTo(second))
}

beforeAll(async () => {
  registerHandler('send', (_args, { record }) => void (record.isChecked = true))
  registerHandler(
    'book',
    async ([{ data, ...change }], { stonecrop }) =>
      void (await stonecrop
        .asAdministrator()
        .save('Budget', { id: change.budget, data: change.values })),
  )
  registerHooks('Budget', {
    beforeWrite: ({ record }) =>
      record.note === 'closed' &&
      Promise.reject(new StonecropError('STATE', 'The budget is closed.')),
  })
  api = await startGuardedApi(DOCTYPES)
  ada = api.by('ada', 'Staff')
  temp = api.by('tim', 'Temp')
  await api.createAll('Person', [
    { id: 'ada', iban: 'Her own', salary: 3000 },
    { id: 'boss', iban: 'DE-SECRET', salary: 7777 },
    { id: 'gone', pin: 'right' },
  ])
  await api.act('Person', 'leave', ['gone'])
  await api.create('Budget', { id: 'main', left: 1 })
})
afterAll(() => api.close())

describe('messages', () => {
  it('do not quote a hidden formula to a role that only creates', async () => {
    expect(await temp.save('Advance', { data: { person: 'boss', amount: 8000 } })).toMatchObject({
      code: 'VALIDATION',
      error: 'A field that you may not read would not be valid.',
    })
  })

  it("do not quote a readable formula that was fed by a row beyond the caller's reach", async () => {
    const { fieldErrors } = await ada.save('Advance', { data: { person: 'boss', amount: 8000 } })
    expect(fieldErrors).toEqual({ left: 'Left would not be valid. It has the minimum 0.' })
  })

  it('quote a formula that the caller may read, and whose inputs they gave', async () => {
    expect((await ada.save('Advance', { data: { person: 'ada', amount: 2 } })).fieldErrors).toEqual(
      { double: 'Double must be at least 10, not 4.' },
    )
  })

  it('tell a role that only creates what is wrong with its own input', async () => {
    expect(
      (await temp.save('Advance', { data: { person: 'boss', amount: 9001 } })).fieldErrors,
    ).toMatchObject({ amount: 'Amount must be at most 9000, not 9001.' })
    expect((await temp.save('Advance', { data: { person: 'boss' } })).fieldErrors).toMatchObject({
      amount: 'Amount is required.',
    })
  })

  it('do not quote a hidden formula in an import', async () => {
    const { problems } = await transferOf(api, { id: 'tim', roles: ['Temp'] }).load(
      'Advance',
      'person,amount\nboss,8000',
      { dryRun: true },
    )
    expect(problems).toEqual([
      { line: 2, message: 'A field that you may not read would not be valid.' },
    ])
  })

  it.each([
    ['a value', { budget: 'main', values: { left: -4321 } }],
    ['an id', { budget: 'no-4321', values: {} }],
  ])('do not quote %s from what a handler did as an Administrator', async (_what, args) => {
    const answer = await ada.act('Quote', 'book', [{ id: await createQuote(), ...args }])
    expect(answer.success).toBe(false)
    expect(JSON.stringify(answer)).not.toContain('4321')
  })

  it("pass on what the app's own hook says there", async () => {
    expect(
      (
        await ada.act('Quote', 'book', [
          { id: await createQuote(), budget: 'main', values: { note: 'closed' } },
        ])
      ).error,
    ).toBe('The budget is closed.')
  })
})

it('previews only what the file gave', async () => {
  const { preview } = await transferOf(api, { id: 'ada', roles: ['Staff'] }).load(
    'Person',
    '[{"id":"boss","iban":""}]',
    { dryRun: true },
  )
  expect(preview).toEqual([{ id: 'boss', iban: '', _titles: {} }])
})

describe('a right guess at a field that the caller may write but not read', () => {
  it('counts as a change in an import', async () => {
    const transfer = transferOf(api, { id: 'ada', roles: ['Staff'] })
    await expectSameAnswers(
      (iban) => transfer.load('Person', `id,iban\nboss,${iban}`, { dryRun: true }),
      'DE-SECRET',
      'DE-OTHER',
    )
  })

  it('is refused like a wrong one if the field is read-only', () =>
    expectSameAnswers((grade) => ada.save('Person', { id: 'boss', data: { grade } }), 7, 8))

  it('is refused like a wrong one if the record is locked', () =>
    expectSameAnswers(
      (pin) => ada.act('Person', 'touch', [{ id: 'gone', data: { pin } }]),
      'right',
      'wrong',
    ))
})

describe('a child row that the caller may not read', () => {
  it('plays no part in `base`', async () => {
    const id = await createQuote()
    const open = { _id: `${id}-0`, price: 1 }
    await expectSameAnswers(
      (price) => ada.save('Quote', { id, base: { lines: [open, { _id: `${id}-1`, price }] } }),
      500,
      499,
    )
    expect((await ada.save('Quote', { id, base: { lines: [open] } })).success).toBe(true)
  })

  it.each([
    ['update', (row) => ({ update: [{ id: row, base: { price: 500 } }] })],
    ['delete', (row) => ({ delete: [row] })],
    ['disconnect', (row) => ({ disconnect: [row] })],
    ['connect', (row) => ({ connect: [row] })],
    ['order', (row) => ({ order: [row] })],
    ['an array', (row) => [{ _id: row }]],
    ['a list with a missing row after it', (row) => ({ delete: [row, 'missing'] })],
  ])('is not there for %s', async (_what, linesOf) => {
    const id = await createQuote()
    await expectSameAnswers(
      (row) => ada.save('Quote', { id, data: { lines: linesOf(row) } }),
      `${id}-1`,
      `${id}-9`,
    )
  })

  it('stays, in its place, when the list is sent back', async () => {
    const id = await createQuote([
      { price: 1 },
      { price: 500, isSecret: true },
      { price: 2 },
      { price: 600, isSecret: true },
    ])
    const { lines } = await ada.get('Quote', id)
    await ada.update('Quote', id, { lines: lines.toReversed() })
    expect(
      await api.db.column('select price from line where quote_id = $1 order by _position', [id]),
    ).toEqual([2, 500, 1, 600])
  })

  it('is not counted in the path of an error', async () => {
    const id = await createQuote([{ price: 500, isSecret: true }, { price: 1 }])
    const { fieldErrors } = await ada.save('Quote', {
      id,
      data: { lines: { update: [{ id: `${id}-1`, data: { price: -1 } }] } },
    })
    expect(Object.keys(fieldErrors)).toEqual(['lines.0.price'])
  })
})

describe('a record that the caller may not read', () => {
  beforeAll(async () =>
    api.create('Task', { id: 'theirs', owner: 'bob', quote: await createQuote() }),
  )

  it('is refused like a missing one, whatever follows it in a bulk action', () =>
    expectSameAnswers((id) => ada.bulk('Task', 'delete', [id, 'missing']), 'theirs', 'absent'))

  it('does not show that it links to a record', async () => {
    const { quote } = await api.get('Task', 'theirs')
    await expectSameAnswers(
      (id) => ada.save('Quote', { id: quote, data: { tasks: { disconnect: [id] } } }),
      'theirs',
      'absent',
    )
  })
})

describe('the edits that an action carries', () => {
  it('are refused past the bounds of `update`', async () => {
    const id = await createQuote()
    expect((await ada.act('Quote', 'send', [{ id, data: { discount: 90 } }])).code).toBe(
      'FORBIDDEN',
    )
    expect(await api.get('Quote', id)).toMatchObject({ discount: 0, status: 'Draft' })
  })

  it('are saved within them, though the action and its handler then end the right to update', async () => {
    const { data } = await ada.act('Quote', 'send', [
      { id: await createQuote(), data: { discount: 10, lines: { create: [{ price: 3 }] } } },
    ])
    expect(data).toMatchObject({ discount: 10, status: 'Sent', isChecked: true })
  })
})

import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import fc from 'fast-check'
import { readSheet } from 'read-excel-file/node'
import { describe, expect, it, vi } from 'vitest'
import { FILE_FORMATS } from '../../runtime/schema/transfer.ts'
import { startApi } from '../support/api.ts'
import { createDatabase } from '../support/database.ts'
import { doctype, field, link } from '../support/doctypes.ts'
import { tempFolder } from '../support/files.ts'
import { cli } from '../support/processes.ts'
import { runs } from '../support/property.ts'
import { SAMPLES } from '../support/samples.ts'
import { placesOf, transferOf } from '../support/transfer.ts'
import { startGuardedApi } from '../support/users.ts'
import { repeat, SHOP, stock } from '../write/shop.ts'

const NOTE = doctype('Note', [
  field('id', 'Int'),
  field('order'),
  field('user', 'Decimal', { options: { scale: 5 } }),
  field('start', 'Date'),
])

/** Exports a doctype, and imports the file: first over the same records, and then into its emptied table. */
async function checkRoundTrip(api, name, format, tables = name) {
  const { bytes, load } = transferOf(api)
  const read = () => api.list(name, { limit: 1000, options: { includeNested: true } })
  const [before, file] = [await read(), await bytes(name, { format })]
  expect(await load(name, file), `${name} ${format}`).toMatchObject({
    problems: [],
    unchanged: before.length,
  })
  await api.db.sql(`truncate ${tables}`)
  expect(await load(name, file), `${name} ${format}`).toMatchObject({
    problems: [],
    created: before.length,
  })
  expect(await read()).toEqual(before)
}

describe('what is exported imports back unchanged', () => {
  it('for every field type', async () => {
    await using api = await startApi(
      SAMPLES.map(({ fieldtype, options }, index) =>
        doctype(`s${index}`, [
          field('one', fieldtype, { options }),
          field('many', fieldtype, { options, multiple: true }),
        ]),
      ),
    )
    for (const [index, { good }] of SAMPLES.entries()) {
      await api.createAll(`s${index}`, [
        ...good.map(([one]) => ({ one, many: good.map(([input]) => input) })),
        { one: null, many: [] },
        {},
      ])
      for (const format of FILE_FORMATS) await checkRoundTrip(api, `s${index}`, format)
    }
  })

  it('for any text, number and date', async () => {
    await using api = await startApi([NOTE])
    const anyText = fc.string({
      unit: fc.constantFrom(
        ...'=+-@\'",;|\t\r\n 0é😀\\<&\u0001\u00A0\uFEFF',
        '_x000D_',
        'null',
        '1.234',
        'order',
      ),
      maxLength: 5,
    })
    const anyNumber = fc
      .oneof(fc.bigInt(-(10n ** 20n), 10n ** 20n), fc.bigInt(-9999n, 9999n))
      .map((digits) => `${digits}e-5`)
    const anyDate = fc
      .date({ min: new Date('1800-01-01'), max: new Date('2200-01-01'), noInvalidDate: true })
      .map((date) => date.toISOString().slice(0, 10))
    await fc.assert(
      fc.asyncProperty(
        fc.array(
          fc.record({
            order: fc.option(anyText),
            user: fc.option(anyNumber),
            start: fc.option(anyDate),
          }),
          { minLength: 1, maxLength: 30, size: 'max' },
        ),
        async (rows) => {
          await api.db.sql('truncate note')
          await api.createAll('note', rows)
          for (const format of FILE_FORMATS) await checkRoundTrip(api, 'note', format)
        },
      ),
      runs(25),
    )
  })

  it('with child tables, numbers of a series, locked states and links ahead', async () => {
    await using api = await startApi(
      SHOP.map((each) =>
        each.name === 'Order' ? { ...each, fields: [...each.fields, link('next', 'order')] } : each,
      ),
    )
    await stock(api)
    const [first, second] = await api.createAll(
      'order',
      repeat(2, (qty) => ({
        customer: 'c',
        items: [
          { product: 'rose', qty: qty + 1, extras: [{ fee: 1 }] },
          { product: 'fern', rate: '9.99' },
        ],
      })),
    )
    await api.act('order', 'submit', [{ id: first._id, data: { next: second._id } }])
    for (const format of FILE_FORMATS)
      await checkRoundTrip(api, 'order', format, '"order", item, extra')
    expect((await api.create('order', {})).number).toBe('SO-003')
    expect(
      (await transferOf(api).load('order', `id,note\n${first.id},changed\n`)).problems,
    ).toMatchObject([{ line: 2, message: expect.stringContaining('cannot be changed') }])
  })
})

it('writes the filtered list in its order, with text that no spreadsheet runs', async () => {
  await using api = await startApi([NOTE])
  await api.createAll('note', [
    { order: '=1+1', user: '-2.5', start: '2024-01-01' },
    { order: '00420', user: '987654321987654.54321' },
    { order: 'hidden' },
  ])
  const options = {
    filters: { user: { not: null } },
    orderBy: 'user_DESC',
    fields: ['order', 'user', 'start'],
  }
  expect(await transferOf(api).text('note', options)).toBe(
    "order,user,start\n00420,987654321987654.54321,\n'=1+1,-2.50000,2024-01-01\n",
  )
  expect(
    await readSheet(await transferOf(api).bytes('note', { ...options, format: 'xlsx' })),
  ).toEqual([
    ['order', 'user', 'start'],
    ['00420', '987654321987654.54321', null],
    ['=1+1', -2.5, new Date('2024-01-01')],
  ])
  await expect(transferOf(api).text('note', { fields: ['ordr'] })).rejects.toThrow(
    /Did you mean "order"/,
  )
})

it('gives each row once when all sort alike, and its connection back when the reader leaves', async () => {
  await using api = await startApi([NOTE])
  await api.db.sql(
    'insert into note ("order") select repeat(md5(n::text), 20) from generate_series(1, 40000) n',
  )
  const { text, client } = transferOf(api)
  const lines = (await text('note', { orderBy: 'start', fields: ['id'] })).trim().split('\n')
  expect([lines.length, new Set(lines).size]).toEqual([40_001, 40_001])

  const open = () =>
    api.db.column(
      "select count(*)::int from pg_stat_activity where datname = current_database() and xact_start is not null and pid <> pg_backend_pid() and backend_type = 'client backend'",
    )
  for (const format of FILE_FORMATS) {
    await (await client.exportRecords('note', { format })).body.cancel()
    await vi.waitFor(async () => expect(await open()).toEqual([0]), 20_000)
  }
})

it.each(FILE_FORMATS)(
  'breaks the download of %s when the database fails midway',
  async (format) => {
    // The rows are read in the order of their index, so the first are sent before one fails.
    const sql = `
    create table numbers (id int primary key);
    insert into numbers select generate_series(1, 4000);
    analyze numbers;
    create view broken as select id, 1 / (3000 - id) as share from numbers`
    const broken = doctype('Broken', [field('id', 'Int'), field('share', 'Int')], {
      managed: false,
    })
    await using api = await startApi([broken], { sql })
    const response = await transferOf(api).client.exportRecords('broken', { format, orderBy: 'id' })
    await expect(response.bytes()).rejects.toThrow()
  },
)

it('holds the caller to their rules, both ways', async () => {
  const permissions = [
    {
      role: 'Clerk',
      can: ['read', 'create', 'update'],
      where: { createdBy: '$user.id' },
      except: ['margin'],
    },
  ]
  const workflow = {
    states: ['Draft', 'Approved'],
    actions: { approve: { nextState: 'Approved' } },
  }
  await using api = await startGuardedApi([
    doctype('Vault', [field('id'), field('name')]),
    doctype('Deal', [field('id'), field('name'), field('margin', 'Int'), link('vault', 'vault')], {
      permissions,
      workflow,
    }),
  ])
  await api.create('vault', { id: 'v', name: 'Secret' })
  await api.create('deal', { id: 'theirs', name: 'Not yours' })
  const { load, text } = transferOf(api, { id: 'ann', roles: ['Clerk'] })
  expect(
    await load('deal', 'id,name,createdBy,createdAt\nmine,Mine,root,2001-01-01T00:00:00Z\n'),
  ).toMatchObject({ created: 1 })
  expect(JSON.parse(await text('deal', { format: 'json' }))).toEqual([
    {
      id: 'mine',
      name: 'Mine',
      vault: null,
      status: 'Draft',
      createdBy: 'ann',
      createdAt: expect.not.stringContaining('2001-'),
      updatedAt: expect.any(String),
    },
  ])

  const refused = await load(
    'deal',
    'id,name,status,vault\ntheirs,Taken,,\nb,B,Approved,\nc,C,,Secret\nd,D,,v\n',
  )
  expect(placesOf(refused).map(([line]) => line)).toEqual([2, 3, 4, 5])
  expect(JSON.stringify(refused)).not.toContain('Not yours')
  expect(await load('deal', 'id,margin\nmine,1\n')).toMatchObject({
    unchanged: 1,
    notes: expect.arrayContaining([expect.stringContaining('"margin" matches no field')]),
  })
  await expect(load('vault', 'name\nx\n')).rejects.toMatchObject({ code: 'FORBIDDEN' })
  await expect(text('vault')).rejects.toMatchObject({ code: 'FORBIDDEN' })
  await expect(transferOf(api).text('deal')).rejects.toMatchObject({ code: 'UNAUTHENTICATED' })
})

it('works from the command line', async () => {
  await using db = await createDatabase()
  const cwd = tempFolder({ 'doctypes/note.json': NOTE, 'in.csv': 'order;Amount\nBolt;1,234\n' })
  const run = (...args) => cli([...args, '--database', db.url], { cwd })
  expect(await run('import', 'note', 'in.csv', '--column', 'Amount=user')).toEqual({
    status: 1,
    output: expect.stringMatching(
      /in.csv, line 2, column "Amount": "1,234" could be .*\nSay which with --decimal .*\nNothing was imported/,
    ),
  })
  const flags = ['--column', 'Amount=user', '--decimal', ',']
  expect(await run('import', 'note', 'in.csv', ...flags, '--dry-run')).toEqual({
    status: 0,
    output: expect.stringMatching(/Amount → user\n.*"user":"1.23400"[^]*nothing was saved/),
  })
  expect((await run('import', 'note', 'in.csv', ...flags)).output).toContain('1 created, 0 updated')
  expect(
    await run('export', 'note', '--fields', 'order,user', '--filters', '{"order":"Bolt"}'),
  ).toEqual({ status: 0, output: 'order,user\nBolt,1.23400\n' })
  await run('export', 'note', '-o', 'out.XLSX')
  expect((await readSheet(readFileSync(join(cwd, 'out.XLSX'))))[1]).toContain('Bolt')
  expect((await run('import', 'note', 'out.XLSX')).output).toContain('1 unchanged')
  expect(await run('export', 'note', '--user', 'nobody@example.com')).toEqual({
    status: 1,
    output: expect.stringContaining('nobody@example.com'),
  })
})

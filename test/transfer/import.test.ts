import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { afterAll, beforeAll, beforeEach, describe, expect, it, vi } from 'vitest'
import writeXlsx from 'write-excel-file/node'
import { startApi } from '../support/api.ts'
import { doctype, field, link } from '../support/doctypes.ts'
import { sharedFile } from '../support/files.ts'
import { placesOf, transferOf } from '../support/transfer.ts'
import { repeat } from '../write/shop.ts'

const DOCTYPES = [
  doctype('Maker', [field('id'), field('name')]),
  doctype('Part', [
    field('id', 'Int'),
    field('name', 'Data', { required: true }),
    field('price', 'Currency', { label: 'Unit price' }),
    field('weight', 'Decimal', { options: { scale: 5 } }),
    field('sku', 'Data', { unique: true }),
    field('since', 'Date'),
    field('seen', 'Datetime'),
    field('active', 'Check'),
    field('grade', 'Select', { options: ['New', 'Used'], default: 'New', required: true }),
    link('maker', 'maker'),
    link('parent', 'part'),
  ]),
]

let api, load
const stored = (...names) =>
  api
    .list('part', { orderBy: 'id' })
    .then((rows) =>
      rows.map((row) => (names.length === 1 ? row[names[0]] : names.map((name) => row[name]))),
    )
const workbook = (...sheets) =>
  writeXlsx(sheets.map((data, index) => ({ data, sheet: `S${index + 1}` }))).toBuffer()

beforeAll(async () => {
  api = await startApi(DOCTYPES, { limits: { importBytes: 1_000_000 } })
  load = (content, options) => transferOf(api).load('part', content, options)
  await api.createAll('maker', [
    { id: 'm1', name: 'Åkesson' },
    { id: 'm2', name: 'Twin' },
    { id: 'm3', name: 'Twin' },
    { id: 'm4', name: 'm1' },
  ])
})
beforeEach(() => api.db.sql('truncate part restart identity'))
afterAll(() => api.close())

describe('the form of a file', () => {
  const TEXT = 'name,price\nCafé €,1.50\n'
  it.each(
    Object.entries({
      'UTF-16': Buffer.from(`\uFEFF${TEXT}`, 'utf16le'),
      'UTF-16 with no mark': Buffer.from(TEXT, 'utf16le').swap16(),
      'Windows-1252': Buffer.from(TEXT.replace('€', '\x80'), 'latin1'),
      'semicolons and a decimal comma': 'name;price\r\nCafé €;1,50\r\n',
      'tabs, labels and old line ends': ' NAME\tunit PRICE \rCafé €\t1.5',
      'a title, empty rows and an Excel hint':
        'sep=;\nParts, 2025\n\nname;price;;\n;;;\n"Café €";"1,50 €";;\n\n',
      'JSON with comments': '// Parts\n[{ "name": "Café €", "Unit price": 1.5, },]',
      'JSON Lines': '{"name":"Café €","price":"1.50"}\n',
      'JSON in a wrapper': '{"data":[{"name":"Café €","price":1.5}]}',
    }),
  )('may be %s', async (_name, content) => {
    expect(await load(content, { dryRun: true })).toMatchObject({
      success: true,
      created: 1,
      preview: [{ name: 'Café €', price: '1.50' }],
    })
    expect(await stored('name')).toEqual([])
    await load(content)
    expect(await stored('name', 'price')).toEqual([['Café €', '1.50']])
  })

  it('may be a workbook, whose dates are the same in every zone', async () => {
    const file = await workbook(
      [['Read me']],
      [
        ['Parts'],
        [],
        ['Name', 'SKU', 'Unit price', 'Since', 'Active', 'Seen'],
        [
          { value: 1 },
          { value: 420, format: '00000' },
          { value: 0.1 + 0.2 },
          { value: 45292, format: 'dd/mm/yyyy' },
          true,
          { value: 45292.5, format: 'yyyy-mm-dd hh:mm' },
        ],
      ],
    )
    for (const zone of ['Pacific/Auckland', 'America/Los_Angeles']) {
      vi.stubEnv('TZ', zone)
      await api.db.sql('truncate part')
      expect(await load(file, { timeZone: 'Europe/Berlin' })).toMatchObject({
        problems: [],
        sheets: ['S2', 'S1'],
      })
      expect(await stored('name', 'sku', 'price', 'since', 'active', 'seen')).toEqual([
        ['1', '00420', '0.30', '2024-01-01', true, '2024-01-01T11:00:00Z'],
      ])
    }
    vi.unstubAllEnvs()
    expect(
      (
        await load(
          await workbook([
            ['name', 'price'],
            ['a', { value: 45292, format: 'd-mmm' }],
          ]),
        )
      ).problems,
    ).toMatchObject([{ line: 2, message: expect.stringContaining('holds the date 2024-01-01') }])
  })

  it.each([
    ['', /empty/],
    [Buffer.from('89504e470d0a1a0a0000000d', 'hex'), /not a text file/],
    [Buffer.from('d0cf11e0a1b11ae1', 'hex'), /old XLS/],
    ['PK\x03\x04 cut off', /damaged/],
    ['name\nok\n"open\nmore\n', /never closed/, 3],
    ['[{"name":"a"},\n{"name":', /ends before/, 2],
    ['[{"name":"a"},\n{name:"b"}]', /not valid JSON/, 2],
    ['name,price\nBolt,1,50\n', /Column 3 has no header/, 2],
    [Buffer.from('name\n\xCC\xEE\xF1\xEA\xE2\xE0\n', 'latin1'), /not UTF-8/, 2],
  ])('is refused, with the reason, for %j', async (content, reason, line) => {
    const { problems } = await load(content)
    expect(problems.map((problem) => [problem.line, problem.message])).toEqual([
      [line ?? problems[0].line, expect.stringMatching(reason)],
    ])
    expect(await stored('name')).toEqual([])
  })

  it('is read in an encoding that is named, and refused at once past the limit', async () => {
    await load(Buffer.from('name\n\xCC\xEE\xF1\xEA\xE2\xE0\n', 'latin1'), { encoding: 'cp1251' })
    expect(await stored('name')).toEqual(['Москва'])
    await expect(load('x'.repeat(1_000_001))).rejects.toMatchObject({
      code: 'LIMIT',
      message: expect.stringContaining('importBytes'),
    })
  })
})

describe('numbers and dates', () => {
  it('are read by what a later row shows', async () => {
    const { notes } = await load(
      `name;weight;since\na;1.234;01/02/2024\n${'b;1;\n'.repeat(2500)}c;987654321987654,54321;13/02/2024\n`,
    )
    expect(notes.slice(1)).toEqual(['Numbers have a decimal comma.', 'Dates have the day first.'])
    expect(
      await api.list('part', { filters: { name: { not: 'b' } }, orderBy: 'id' }),
    ).toMatchObject([
      { weight: '1234.00000', since: '2024-02-01' },
      { weight: '987654321987654.54321' },
    ])
  })

  it.each([
    ['weight', '1,234', 'decimal', { ',': '1.23400', '.': '1234.00000' }],
    ['since', '01/02/2024', 'dateOrder', { dmy: '2024-02-01', mdy: '2024-01-02' }],
  ])('are not guessed: %s %s', async (name, text, option, readings) => {
    const content = `name;${name}\na;${text}\n`
    expect((await load(content)).problems).toEqual([
      { line: 2, column: name, option, message: expect.stringContaining(`"${text}" could be`) },
    ])
    for (const [form, value] of Object.entries(readings))
      expect((await load(content, { [option]: form, dryRun: true })).preview[0][name]).toBe(value)
  })
})

describe('rows', () => {
  it('update by their key, also behind a byte-order mark, and leave new records free ids', async () => {
    expect(await load('id,name,sku\n,Keyless,\n1,Bolt,00420\n7,Nut,\n')).toMatchObject({
      created: 3,
    })
    expect(await load('\uFEFFid,name\n1,Bolt\n7,Wing nut\n')).toMatchObject({
      created: 0,
      updated: 1,
      unchanged: 1,
    })
    await api.create('part', { name: 'Later' })
    expect(await stored('id', 'name', 'sku', 'grade')).toEqual([
      [1, 'Bolt', '00420', 'New'],
      [7, 'Wing nut', null, 'New'],
      [8, 'Keyless', null, 'New'],
      [9, 'Later', null, 'New'],
    ])
    expect((await api.history('part', 7))[0].changes).toEqual({
      name: { old: 'Nut', new: 'Wing nut' },
    })
  })

  it('find links by key and then by title, also to later rows', async () => {
    expect((await load('name,maker,parent\nWheel,m1,Cart\nCart,åkesson,\n')).problems).toEqual([])
    expect(await stored('name', 'maker', 'parent')).toEqual([
      ['Wheel', 'm1', 2],
      ['Cart', 'm1', null],
    ])
  })

  it('are each reported by line and column, and none is saved', async () => {
    const result = await load(
      'id,name,Unit price,maker,grade,sku\n1,"Two\nlines",1,,used,A\n2,,cheap,,,\n3,c,1.005,Twin,Old,\n4,d,1,Nobody,,A\n1,e,1,,,\n',
    )
    expect(placesOf(result).sort()).toEqual([
      [4, 'Unit price'],
      [4, 'name'],
      [5, 'Unit price'],
      [5, 'grade'],
      [5, 'maker'],
      [6, 'maker'],
      [6, 'sku'],
      [7, 'id'],
    ])
    expect(result.problems.map(({ message }) => message).join('\n')).toMatch(
      /"cheap"[^]*2 records have the title "Twin"[^]*no Maker with the key or title "Nobody"[^]*on line 2 too/,
    )
    expect([
      result.success,
      await stored('name'),
      await api.db.column(
        "select count(*)::int from stonecrop.record_history where changes::text like '%Two%'",
      ),
    ]).toEqual([false, [], [0]])
  })

  it('are reported when they repeat a key far apart, and progress is told', async () => {
    const heard = []
    const result = await load(
      `id,name\n${repeat(4500, (index) => `${index},p\n`).join('')}3,again\n`,
      { onProgress: (rows) => heard.push(rows) },
    )
    expect([placesOf(result), heard.length > 1, heard.at(-1), await api.count('part')]).toEqual([
      [[4502, 'id']],
      true,
      4501,
      0,
    ])
  })

  it('are not saved when the caller goes away', async () => {
    const controller = new AbortController()
    await expect(
      load(`name\n${'p\n'.repeat(100_000)}`, {
        signal: controller.signal,
        onProgress: () => controller.abort(),
      }),
    ).rejects.toMatchObject({ name: 'AbortError' })
    await api.db.sql('begin; lock part; commit')
    expect(await api.count('part')).toBe(0)
  })

  it('may have a column that is no field, but not a mistyped header', async () => {
    const content = 'name,prise,Remark\na,1,x\n'
    expect((await load(content)).problems).toMatchObject([
      { column: 'prise', message: expect.stringContaining('Did you mean "price"') },
    ])
    expect(await load('name,Remark\na,x\n')).toMatchObject({
      created: 1,
      notes: expect.arrayContaining([expect.stringContaining('"Remark" matches no field')]),
    })
    expect((await load('a,b\n1,2\n')).problems).toEqual([
      { option: 'columns', message: 'No column matches a field.' },
    ])
    expect(
      (await load(content, { columns: { prise: 'price', Remark: '' }, dryRun: true })).preview,
    ).toMatchObject([{ price: '1.00' }])
    expect((await load(content, { skipUnknown: true })).columns).toEqual([
      { header: 'name', fieldname: 'name' },
      { header: 'prise' },
      { header: 'Remark' },
    ])
  })
})

it('reads each file of csv-spectrum as its JSON says', async (context) => {
  const folder = sharedFile(context, 'data/csv-spectrum')
  const cases = readdirSync(join(folder, 'csvs')).map((file) => ({
    name: `t_${file.slice(0, -4)}`,
    csv: readFileSync(join(folder, 'csvs', file)),
    rows: JSON.parse(readFileSync(join(folder, 'json', file.replace(/csv$/, 'json')), 'utf8')),
  }))
  await using spectrum = await startApi(
    cases.map(({ name, rows }) =>
      doctype(
        name,
        Object.keys(rows[0]).map((key) => field(key, 'Text')),
      ),
    ),
  )
  expect(cases).toHaveLength(11)
  for (const { name, csv, rows } of cases) {
    expect((await transferOf(spectrum).load(name, csv)).problems).toEqual([])
    expect(await spectrum.list(name, { orderBy: 'id' }), name).toMatchObject(rows)
  }
})

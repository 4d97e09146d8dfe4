import { buffer } from 'node:stream/consumers'
import readWorkbook from 'read-excel-file/node'
import writeWorkbook from 'write-excel-file/node'
import { afterAll, beforeAll, beforeEach, describe, expect, it } from 'vitest'
import { writeXlsx } from '../../runtime/server/transfer/formats/write-xlsx.ts'
import { startApi } from '../support/api.ts'
import { doctype, field, table } from '../support/doctypes.ts'
import { cli } from '../support/processes.ts'
import { projectOf } from '../support/serve.ts'
import { placesOf, transferOf } from '../support/transfer.ts'

const MAX_CELL_LENGTH = 32_767
const LONG = 'x'.repeat(40_000)
const MARK = /\[cut by the export: \d+ characters in all\]$/
const DOCTYPES = [
  doctype('Essay', [
    field('id'),
    field('body', 'Text'),
    field('extra', 'JSON'),
    field('tags', 'Text', { multiple: true }),
    table('parts', 'part'),
    // The headers of the sheet of notes.
    field('record'),
    field('field'),
    field('cell'),
  ]),
  doctype('Part', [field('body', 'Text')]),
]

let api, transfer
const exportFields = (...fields) => transfer.bytes('essay', { format: 'xlsx', fields })
const exportSheets = async (...fields) =>
  readWorkbook(await exportFields(...fields), { trim: false })

beforeAll(async () => {
  api = await startApi(DOCTYPES)
  transfer = transferOf(api)
})
beforeEach(() => api.db.sql('truncate essay, part'))
afterAll(() => api.close())

describe.each([
  ['body', LONG],
  ['extra', { text: LONG }],
  ['tags', [LONG]],
  ['parts', [{ body: LONG }]],
])('a value of %s that is too long for a cell', (name, value) => {
  beforeEach(() => api.create('essay', { id: 'e1', [name]: value }))

  it('fills the cell, and ends with a mark', async () => {
    const [
      {
        data: [, [cell]],
      },
    ] = await exportSheets(name)
    expect(cell).toHaveLength(MAX_CELL_LENGTH)
    expect(cell).toMatch(MARK)
  })

  it('is listed on a second sheet, with its record', async () => {
    const [, notes] = await exportSheets(name)
    expect(notes.data).toContainEqual([
      'e1',
      name,
      'Essay!A2',
      expect.toSatisfy((n) => n >= 40_000),
    ])
  })

  it('is a problem for an import', async () => {
    const result = await transfer.load('essay', await exportFields('id', name))
    expect(placesOf(result)).toEqual([[2, name]])
    expect(result.problems[0].message).toContain('was cut')
  })
})

it('refuses a cut cell in a workbook that another program has saved', async () => {
  await api.create('essay', { id: 'e1', body: LONG })
  const [{ data }] = await exportSheets('id', 'body')
  const saved = await writeWorkbook(data).toBuffer()
  expect(placesOf(await transfer.load('essay', saved))).toEqual([[2, 'body']])
})

it('refuses a cut cell that has been saved as CSV', async () => {
  await api.create('essay', { id: 'e1', body: LONG })
  const [{ data }] = await exportSheets('id', 'body')
  expect(placesOf(await transfer.load('essay', data.join('\n')))).toEqual([[2, 'body']])
})

it('imports the other columns when the cut one is left out', async () => {
  await api.create('essay', { id: 'e1', body: LONG })
  const workbook = await exportFields('id', 'body')
  expect(await transfer.load('essay', workbook, { columns: { body: '' } })).toMatchObject({
    problems: [],
    unchanged: 1,
    sheets: ['Essay'],
  })
})

it.each(['', 'x'])('cuts between whole characters, after %j', async (start) => {
  await api.create('essay', { id: 'e1', body: start + '😀'.repeat(20_000) })
  const [
    {
      data: [, [cell]],
    },
  ] = await exportSheets('body')
  expect(cell).toMatch(/^x?😀+… \[/u)
})

it.each([
  ['just fits', 'x'.repeat(MAX_CELL_LENGTH)],
  ['fits until it is escaped', '<&\r'.repeat(10_000)],
  ['looks like an escape once it is escaped', '_x0041\r'],
  ['quotes the mark', 'It said… [cut by the export: 40000 characters in all]'],
])('keeps a text that %s', async (_name, body) => {
  await api.create('essay', { id: 'e1', body })
  expect(await transfer.load('essay', await exportFields('id', 'body'))).toMatchObject({
    problems: [],
    unchanged: 1,
  })
})

it('has no sheet of notes when nothing is cut', async () => {
  await api.create('essay', { id: 'e1', body: 'Short' })
  expect((await exportSheets('body')).map(({ sheet }) => sheet)).toEqual(['Essay'])
})

it('says on the command line what it cut', async () => {
  await api.create('essay', { id: 'e1', body: LONG })
  const args = ['export', 'essay', '--fields', 'body', '-o', 'out.xlsx', '--database', api.db.url]
  expect(await cli(args, { cwd: projectOf(DOCTYPES) })).toEqual({
    status: 0,
    output: expect.stringMatching(/Essay!A2.*body.*"e1".*40000/),
  })
})

describe('the writer', () => {
  const columns = [{ name: 'text', label: 'Text' }]
  const sheetOf = (batches, title = 'Essay') => ({ title, columns, batches, notes: [] })
  const batchOf = (texts) => [...texts].map((text) => ({ text }))
  const read = async (...args) => readWorkbook(await buffer(writeXlsx(...args)))

  it('goes on in another sheet when one is full', async () => {
    const sheets = await read(sheetOf(ReadableStream.from([batchOf('abc'), batchOf('d')])), 3)
    expect(sheets).toEqual([
      { sheet: 'Essay', data: [['text'], ['a'], ['b']] },
      { sheet: 'Essay (2)', data: [['text'], ['c'], ['d']] },
      { sheet: 'Notes on this export', data: [[expect.stringContaining('2 sheets')]] },
    ])
  })

  it('lists a thousand cut cells at most, and counts them all', async () => {
    const sheets = await read(sheetOf(ReadableStream.from([batchOf(Array(1001).fill(LONG))])))
    expect(sheets[1].data[0][0]).toContain('1001 values')
    expect(sheets[1].data.filter((row) => row[1] === 'text')).toHaveLength(1000)
  })

  it('gives no other sheet the name of the notes', async () => {
    const sheets = await read(
      sheetOf(ReadableStream.from([batchOf([LONG])]), 'notes on this export'),
    )
    expect(new Set(sheets.map(({ sheet }) => sheet.toLowerCase())).size).toBe(2)
  })

  it.each(['a', 'ab', 'abc'])('fails when its rows do, after %s', async (texts) => {
    async function* failing() {
      yield batchOf(texts)
      throw new Error('The database has gone.')
    }
    await expect(read(sheetOf(failing()), 3)).rejects.toThrow('has gone')
  })
})

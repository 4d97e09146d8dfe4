import fc from 'fast-check'
import { describe, expect, it } from 'vitest'
import { formatProblem } from '../../runtime/schema/model/problems.ts'
import { parseDoctypeText } from '../../runtime/server/doctypes/file.ts'
import { scanDoctypes } from '../../runtime/server/doctypes/scan.ts'
import { doctype, field, link } from '../support/doctypes.ts'
import { tempFolder } from '../support/files.ts'
import { cli } from '../support/processes.ts'
import { runs } from '../support/property.ts'

const CLEAN = JSON.stringify(
  doctype('Café', [field('größe', 'Datetime', { label: '大小 // 😀' })]),
  null,
  2,
)
const utf32 = (text) =>
  Buffer.from(Uint32Array.from([...text], (letter) => letter.codePointAt(0)).buffer)

function scan(content) {
  const folder = tempFolder({ 'cafe.json': content })
  return scanDoctypes([[folder]], folder)
}

describe('doctype files', () => {
  it.each([
    ['a byte-order mark', `\uFEFF${CLEAN}`],
    ['UTF-16 LE', Buffer.from(`\uFEFF${CLEAN}`, 'utf16le')],
    ['UTF-16 BE', Buffer.from(`\uFEFF${CLEAN}`, 'utf16le').swap16()],
    ['UTF-16 with no mark', Buffer.from(CLEAN, 'utf16le')],
    ['UTF-32', utf32(`\uFEFF${CLEAN}`)],
    ['Windows line ends', CLEAN.replaceAll('\n', '\r\n')],
    ['comments', `// Ours\n${CLEAN.replace('"fields"', '/* all of them */ "fields"')}`],
    ['trailing commas', CLEAN.replace(/(["}\]])\n(\s*[}\]])/g, '$1,\n$2')],
    ['a type in another case', CLEAN.replace('Datetime', 'dateTIME')],
  ])('reads a file with %s as the clean one', (_name, content) => {
    const { model, problems } = scan(content)
    expect(problems).toEqual([])
    expect(model.doctypes).toEqual(scan(CLEAN).model.doctypes)
  })

  it.each([
    [
      Buffer.from(CLEAN, 'latin1'),
      'cafe.json: The file is not valid UTF-8 (see line 2). Save it as UTF-8.',
    ],
    ['', 'cafe.json:1:1: This is not valid JSON: value expected at the end of the file.'],
    [
      '{\n  "name": "a"\n  "fields": []\n}',
      'cafe.json:3:3: This is not valid JSON: comma expected',
    ],
    ['{ "fields": [], "fields": [] }', 'cafe.json:1:17: The key "fields" stands twice'],
    ['[]', 'cafe.json:1:1: Expected an object in { }, found [].'],
    ['['.repeat(100_000), 'nested too deeply'],
    [' '.repeat(6_000_000), 'larger than 5 MB'],
  ])('refuses bad file %#', (content, message) => {
    const { model, problems } = scan(content)
    expect([model, problems.map(formatProblem).join()]).toEqual([
      undefined,
      expect.stringContaining(message),
    ])
  })

  it('parses any JSON as JSON.parse does', () => {
    fc.assert(
      fc.property(
        fc.json(),
        (text) => void expect(parseDoctypeText(text, 'a.json').data).toEqual(JSON.parse(text)),
      ),
      runs(500),
    )
  })
})

describe('stonecrop check', () => {
  it('reports every problem at once, and fails only for an error', async () => {
    const cwd = tempFolder({
      'doctypes/customer.json': doctype('Customer', [field('name', 'Data', { lable: 'Name' })]),
      'doctypes/sales/order.json': doctype('Order', [link('buyer', 'custmer'), field('buyer')]),
      'doctypes/task.json': '{ "name": "Task" "fields": [] }',
      'doctypes/.hidden.json': 'not JSON',
    })
    expect(await cli(['check'], { cwd })).toEqual({
      status: 1,
      output: [
        'warning doctypes/customer.json:7:16 fields[0].lable: Unknown key "lable". Did you mean "label"?',
        'error   doctypes/sales/order.json:7:18 fields[0].options: There is no doctype "custmer". Did you mean "customer"?',
        'error   doctypes/sales/order.json:10:20 fields[1].fieldname: The field "buyer" is declared twice. Rename or remove one.',
        'error   doctypes/task.json:1:18: This is not valid JSON: comma expected at "\\"fields\\"". Check the commas, double quotes and brackets.',
        '3 doctypes, 3 errors, 1 warning.\n',
      ].join('\n'),
    })
    const warned = tempFolder({ 'customer.json': doctype('Customer', [], { colour: 'red' }) })
    expect(await cli(['check', '--doctypes', warned], { cwd })).toMatchObject({
      status: 0,
      output: expect.stringContaining('1 doctype, 0 errors, 1 warning.'),
    })
  })
})

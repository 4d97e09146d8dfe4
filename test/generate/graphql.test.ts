import { once } from 'node:events'
import { createServer } from 'node:http'
import { join } from 'node:path'
import { buildSchema, introspectionFromSchema } from 'graphql'
import { expect, it } from 'vitest'
import { fieldsOf, generate, readFolder } from '../support/adoption.ts'
import { startApi } from '../support/api.ts'
import { ROOT, sharedFile, tempFolder } from '../support/files.ts'
import { cli, run } from '../support/processes.ts'

const SDL = `
  scalar Money scalar Colour
  enum Stage { DRAFT SENT }
  type Query { allBuyers: BuyersConnection }
  type BuyersConnection { nodes: [Buyer!]! }
  type Buyer { nodeId: ID! id: Int! "As on the invoice." name: String! colour: Colour salesByBuyerId: [Sale!]! }
  type Sale { id: Int! buyerId: Int! buyerByBuyerId: Buyer stage: Stage! total: Money tax: Float tags: [String] }
  type Audit { id: ID! }`
const INTROSPECTION = { data: introspectionFromSchema(buildSchema(SDL)) }
const FILES = {
  'schema.graphql': SDL,
  'result.json': INTROSPECTION,
  'scalars.json': { Money: { fieldtype: 'Decimal' } },
  'overrides.json': { Sale: { tax: { fieldtype: 'Currency', label: 'VAT' } } },
}

it('reads a schema the same from SDL, from a saved introspection and from a server', async () => {
  await using server = createServer((request, response) =>
    response.end(
      JSON.stringify(
        request.headers.authorization === 'Bearer a:b'
          ? INTROSPECTION
          : { errors: [{ message: 'No.' }] },
      ),
    ),
  )
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const endpoint = `http://127.0.0.1:${server.address().port}/graphql`
  const { doctypes } = await generate(['-s', 'schema.graphql'], tempFolder(FILES))
  expect((await generate(['-i', 'result.json'], tempFolder(FILES))).doctypes).toEqual(doctypes)
  expect(
    (await generate(['-e', endpoint, '--header', 'Authorization: Bearer a:b'])).doctypes,
  ).toEqual(doctypes)
  expect(await cli(['generate', '-e', endpoint, '-o', tempFolder()])).toEqual({
    status: 1,
    output: expect.stringContaining(
      'refused introspection: No. If it needs a token, pass --header.',
    ),
  })

  expect(Object.keys(doctypes)).toEqual(['audit', 'buyer', 'sale'])
  expect(fieldsOf(doctypes.buyer).name).toMatchObject({
    required: true,
    help: 'As on the invoice.',
  })
  await using api = await startApi(Object.values(doctypes))
  await api.create('buyer', { id: 1, name: 'Ada' })
  await api.create('sale', { id: 1, buyerId: 1, stage: 'SENT', tags: ['a'] })
  expect(
    (await api.get('buyer', 1, { includeNested: ['salesByBuyerId'] })).salesByBuyerId,
  ).toMatchObject([{ stage: 'SENT', tags: ['a'] }])
})

it('takes every flag, also as stonecrop-schema', async () => {
  const cwd = tempFolder(FILES)
  const flags = [
    '--include',
    'Sale, Buyer,Audit',
    '--exclude',
    'Audit',
    '--custom-scalars',
    'scalars.json',
    '--overrides',
    'overrides.json',
    '--include-unmapped',
  ]
  await run(
    process.execPath,
    [
      join(ROOT, 'bin/stonecrop-schema.mjs'),
      'generate',
      '--sdl',
      'schema.graphql',
      '--output',
      'out',
      ...flags,
    ],
    { cwd },
  )
  const doctypes = readFolder(join(cwd, 'out'))
  expect(Object.keys(doctypes)).toEqual(['buyer', 'sale'])
  expect(fieldsOf(doctypes.sale)).toMatchObject({
    total: { fieldtype: 'Decimal' },
    tax: { fieldtype: 'Currency', label: 'VAT' },
  })
  expect(fieldsOf(doctypes.buyer).colour).toMatchObject({
    fieldtype: 'Data',
    _graphqlType: 'Colour',
  })
  expect((await cli(['check', '--doctypes', 'out'], { cwd })).output).toContain(
    '0 errors, 0 warnings',
  )
})

it.for([
  ['swapi', 'starship'],
  ['github', 'pull-request'],
])('converts the schema of %s', async ([name, slug], context) => {
  const { doctypes } = await generate([
    '-s',
    sharedFile(context, `data/sdl/${name}/schema.graphql`),
  ])
  expect(
    doctypes[slug].fields.filter((field) => field.fieldtype === 'Link').length,
  ).toBeGreaterThan(1)
  expect(
    Object.keys(doctypes).filter((key) =>
      /^(?:root|query|page-info)$|-(?:connection|edge)$/.test(key),
    ),
  ).toEqual([])
})

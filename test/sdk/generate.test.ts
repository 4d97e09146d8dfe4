import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { buildSchema, parse, validate } from 'graphql'
import { GraphQLClient } from 'graphql-request'
import { expect, it } from 'vitest'
import { StonecropClient } from '../../runtime/client/index.ts'
import { collect, paginatePages } from '../../runtime/client/sdk.ts'
import { generateSdk } from '../../src/generate/index.ts'
import { startApi } from '../support/api.ts'
import { doctype, field } from '../support/doctypes.ts'
import { ROOT, sharedFile, tempFolder, writeFiles } from '../support/files.ts'
import { cli, run, startCli } from '../support/processes.ts'
import { repeat } from '../write/shop.ts'

const TSCONFIG = {
  compilerOptions: {
    strict: true,
    noUnusedLocals: true,
    noUncheckedIndexedAccess: true,
    noEmit: true,
    target: 'es2022',
    module: 'nodenext',
    verbatimModuleSyntax: true,
    types: [],
    skipLibCheck: true,
  },
}
const compile = (cwd) =>
  run(process.execPath, [join(ROOT, 'node_modules/typescript/bin/tsc')], {
    cwd: writeFiles(cwd, { 'tsconfig.json': TSCONFIG, 'package.json': { type: 'module' } }),
  })

const BOOK = doctype('Book', [field('id', 'Int'), field('title', 'Data', { required: true })])
const DOCUMENTS = `fragment bookRow on Book { id title }
  query books($first: Int, $after: Cursor, $condition: BookCondition) { allBooks(first: $first, after: $after, condition: $condition) { edges { node { ...bookRow } } pageInfo { hasNextPage endCursor } } }
  query Records($first: Int, $after: String) { stonecropRecords(doctype: "book", limit: $first, after: $after, orderBy: "id") { data cursor } }
  mutation AddBook($args: JSON!) { stonecropAction(doctype: "book", action: "save", args: $args) { success } }
  subscription Changes { stonecropChanges(doctype: "book") { action } }`
const USE = `import { GraphQLClient } from '${ROOT}/node_modules/graphql-request/build/entrypoints/main.js'
  import { StonecropClient } from '${ROOT}/dist/runtime/client/index.js'
  import { paginatePages } from '${ROOT}/dist/runtime/client/sdk.js'
  import { BooksDocument, buildBookCondition, getSdk, renderGql, type Book, type OperationsMap } from './sdk/index.js'
  const sdk = getSdk(new StonecropClient({ endpoint: '' }))
  getSdk(new GraphQLClient(''))
  for await (const page of paginatePages(sdk.books, { condition: buildBookCondition({ id: 1 }) })) page.allBooks?.edges[0]?.node?.title.length
  ;(await new GraphQLClient('').request(BooksDocument, { first: 1 })).allBooks?.pageInfo.hasNextPage
  export const kind: OperationsMap['AddBook']['kind'] = 'mutation'
  // @ts-expect-error its variables are required
  sdk.AddBook()
  // @ts-expect-error no such field
  buildBookCondition({ titel: '' })
  // @ts-expect-error no such field
  renderGql<Book>('bookById', ['titel'])`

it('writes an SDK for the app, with no database, which compiles and runs against the server', async () => {
  const cwd = tempFolder({
    'doctypes/book.json': BOOK,
    'graphql/books.gql': DOCUMENTS,
    'use.ts': USE,
  })
  expect(await cli(['sdk', '-o', 'sdk'], { cwd })).toEqual({
    status: 0,
    output: 'Wrote the SDK to sdk, with 4 operations.\n',
  })
  await compile(cwd)

  await using api = await startApi([BOOK])
  expect(await cli(['schema', '--database', api.db.url], { cwd })).toEqual({
    status: 0,
    output: expect.stringContaining('allBooks('),
  })
  const { getSdk, renderGql, bookById, documentsMap } = await import(join(cwd, 'sdk/index.ts'))
  const [sdk, heard] = [getSdk(new StonecropClient(api)), Promise.withResolvers()]
  const stop = sdk.Changes(
    {},
    { open: () => sdk.AddBook({ args: { data: { title: 'First' } } }), next: heard.resolve },
  )
  expect(await heard.promise.finally(stop)).toEqual({ stonecropChanges: { action: 'create' } })
  await api.createAll(
    'book',
    repeat(4, (index) => ({ title: `"${index}"` })),
  )

  for (const operation of [sdk.books, sdk.Records, getSdk(new GraphQLClient(api.endpoint)).books])
    expect((await collect(operation, {}, { pageSize: 2 })).map((book) => book.id)).toEqual([
      1, 2, 3, 4, 5,
    ])
  expect(
    await Array.fromAsync(paginatePages(sdk.books, {}, { pageSize: 1, maxPages: 2 })),
  ).toHaveLength(2)
  const narrow = renderGql('allBooks', [{ nodes: ['id'] }], { condition: { title: '"2"' } })
  expect([narrow.query, await api.query(narrow.query, narrow.variables)]).toEqual([
    'query($condition: BookCondition) { allBooks(condition: $condition) { nodes { id } } }',
    { allBooks: { nodes: [{ id: 4 }] } },
  ])
  expect(
    await api.query(...Object.values(renderGql('bookById', bookById, { id: 1 }))),
  ).toMatchObject({ bookById: { title: 'First' } })
  expect(() => renderGql('bookById', ['id } evil {'])).toThrow('not the name of a field')
  expect(Object.keys(documentsMap).sort()).toEqual([
    'AddBook',
    'Changes',
    'Records',
    'bookRow',
    'books',
  ])
  expect(
    JSON.parse(readFileSync(join(cwd, 'sdk/manifest.json'), 'utf8')).operations,
  ).toContainEqual({
    name: 'stonecropMeta',
    kind: 'query',
    description: expect.any(String),
    returns: 'StonecropDoctypeMeta',
    parameters: [{ name: 'doctype', type: 'String!', required: true }],
  })
})

it('writes SDKs for SWAPI and GitHub that compile, and whose selection maps are valid', async (context) => {
  const cwd = tempFolder({
    'swapi.gql': 'query Films { allFilms { films { title } } }',
    'github.gql':
      'query Found($text: String!) { search(query: $text, type: ISSUE, first: 5) { nodes { ... on Issue { title state } } } }',
  })
  for (const name of ['swapi', 'github']) {
    const [schema, output] = [
      sharedFile(context, `data/sdl/${name}/schema.graphql`),
      join(cwd, name),
    ]
    await generateSdk({ schema, output, operations: join(cwd, `${name}.gql`) })
    const [sdk, built] = [
      await import(join(output, 'selections.ts')),
      buildSchema(readFileSync(schema, 'utf8'), { assumeValid: true }),
    ]
    for (const { name: root, kind, parameters } of JSON.parse(
      readFileSync(join(output, 'manifest.json'), 'utf8'),
    ).operations) {
      expect(
        validate(
          built,
          parse(
            sdk.renderGql(
              `${kind} ${root}`,
              sdk[root],
              Object.fromEntries(parameters.map((parameter) => [parameter.name, 0])),
            ).query,
          ),
        ),
        root,
      ).toEqual([])
    }
  }
  await compile(cwd)
})

it('reports bad documents by file and line, and goes on watching', async () => {
  const cwd = tempFolder({
    'api.graphql': 'type Query { plant(id: ID!): String }',
    'ops/a.gql': '\uFEFF# Note\r\nquery A { plant(id: 1) }',
    'ops/empty.gql': '# Nothing yet',
  })
  await using watcher = startCli(
    [
      'sdk',
      '-s',
      'api.graphql',
      '-d',
      'ops/*.gql',
      '-o',
      'out',
      '--watch',
      '--no-filters',
      '--no-manifest',
    ],
    { cwd },
  )
  await watcher.waitFor(/with 1 operation\./)
  const faults = [
    [
      '\n\nquery a { plant(id: 2) }',
      /ops\/b.gql:3:1: The name "a" is taken by the query at ops\/a.gql:2:1/,
    ],
    ['{ plant(id: 2) }', /ops\/b.gql:1:1: This query has no name/],
    ['query B {\n  plnat\n}', /ops\/b.gql:2:3: Cannot query field "plnat"/],
    ['query B { ...Gone }', /ops\/b.gql:1:11: There is no fragment "Gone"/],
    ['query B {', /ops\/b.gql:1:10: Syntax Error/],
    ['mutation B { plant }', /ops\/b.gql:1:1: The schema has no mutations/],
    ['query B { plant(id: 2) }', /with 2 operations/],
  ]
  for (const [text, message] of faults)
    await watcher.waitFor(writeFiles(cwd, { 'ops/b.gql': text }) && message)
  expect([(await watcher.stop()).status, readdirSync(join(cwd, 'out'))]).toEqual([
    0,
    ['index.ts', 'sdk.ts', 'selections.ts', 'support.ts', 'types.ts'],
  ])
  await expect(
    generateSdk({ schema: join(cwd, 'api.graphql'), output: tempFolder({ 'index.ts': 'mine' }) }),
  ).rejects.toThrow(/index.ts was not generated/)
})

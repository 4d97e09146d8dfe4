// Each default limit, just under it and far over it, on a server whose heap is capped.
import assert from 'node:assert/strict'
import { request } from 'node:http'
import { Readable } from 'node:stream'
import { text } from 'node:stream/consumers'
import { DEFAULT_LIMITS as LIMITS } from '../runtime/server/limits.ts'
import { startStonecrop } from './support/servers.ts'
import { SIGN_IN_ENV } from './support/sign-in.ts'

const HEAP_MEGABYTES = 256
const repeat = (times, make) => Array.from({ length: times }, (_, index) => make(index))
const nest = (times, before, inner, after) => before.repeat(times) + inner + after.repeat(times)

/** Sends the chunks as they are taken, with no length given, so that the server has to count. */
function send(url, chunks, type = 'application/json') {
  return new Promise((resolve, reject) => {
    const body = Readable.from(chunks)
    const outgoing = request(
      url,
      { method: 'POST', headers: { 'content-type': type } },
      (response) =>
        text(response)
          .then(resolve, reject)
          .finally(() => outgoing.destroy()),
    )
    body.pipe(outgoing.on('error', reject))
  })
}

function* filler(bytes, line = () => 'x'.repeat(50_000)) {
  for (let sent = 0, chunk; sent + (chunk = line(sent)).length <= bytes; sent += chunk.length)
    yield chunk
}

function* joined(...parts) {
  for (const part of parts) yield* typeof part === 'string' ? [part] : part
}

/** For each limit: a request of a given size, and how many times over the limit the large one is. */
function casesOf({ url }, guarded) {
  const graphql = (query, variables = '{}') =>
    send(url, [`{"query":${JSON.stringify(query)},"variables":${variables}}`])
  const list = (args, variables) =>
    graphql(
      `query${variables ? ' ($json: JSON)' : ''} { stonecropRecords(doctype: "Item", ${args}) { data } }`,
      variables && `{"json":${variables}}`,
    )
  const rows = (size) => repeat(size, (index) => ({ text: `Row ${index}` }))
  const route = (path, server = url) => new URL(`/_stonecrop/${path}`, server)
  return {
    maxPageSize: [(size) => list(`limit: ${size}`), 1e6],
    linkDepth: [(size) => list(`options: { fields: ["${'parent.'.repeat(size)}text"] }`), 1e4],
    filterDepth: [
      (size) => list('filters: $json', nest(size - 1, '{"NOT":', '{"id":1}', '}')),
      100,
    ],
    terms: [
      (size) =>
        list('filters: $json', JSON.stringify({ OR: repeat(size / 2 - 1, (id) => ({ id })) })),
      1000,
    ],
    graphqlDepth: [
      (size) => graphql(`{ itemById(id: 1) { ${nest(size - 2, 'itemByParent { ', 'id', ' }')} } }`),
      100,
    ],
    aliases: [
      (size) =>
        graphql(`{ ${repeat(size, (index) => `a${index}: itemById(id: 1) { id }`).join(' ')} }`),
      9,
    ],
    graphqlFields: [
      (size) =>
        graphql(
          `{ ${repeat(100, (index) => `a${index}: itemById(id: 1) { ${'id '.repeat(size / 100 - 1)} }`).join(' ')} }`,
        ),
      1000,
    ],
    totalRows: [
      (size) =>
        graphql(
          `{ allItems(first: ${size / 1000}) { nodes { itemsByParent(first: 999) { nodes { id text } } } } }`,
        ),
      10,
    ],
    bodyBytes: [
      (size) =>
        send(
          url,
          joined('{"query":"{ __typename }","variables":{"filler":"', filler(size - 100), '"}}'),
        ),
      100,
    ],
    bodyValues: [
      (size) =>
        send(url, [
          `{"query":"{ __typename }","variables":{"filler":[${'0,'.repeat(size - 10)}0]}}`,
        ]),
      4,
    ],
    writeRows: [
      (size) =>
        graphql(
          'mutation ($json: JSON) { stonecropAction(doctype: "Box", action: "save", args: $json) { code error } }',
          JSON.stringify({ json: { data: { things: rows(size - 1) } } }),
        ),
      10,
    ],
    uploadBytes: [(size) => send(route('files?name=large.txt'), filler(size), 'text/plain'), 40],
    importBytes: [
      (size) =>
        send(
          route('import?doctype=page'),
          joined(
            'body\n',
            filler(size - 10, (sent) => `${sent} ${'x'.repeat(10_000)}\n`),
          ),
          'text/csv',
        ),
      4,
    ],
    statementMs: [
      (size) => graphql(`{ stonecropRecord(doctype: "Wait", id: "${size - 1000}") { data } }`),
      10,
    ],
    async signInAttempts(size) {
      const answers = await Promise.all(
        repeat(size, () =>
          send(route('auth/sign-in', guarded.url), [
            JSON.stringify({ email: `${size}@example.com`, password: 'not the one' }),
          ]),
        ),
      )
      return answers.find((answer) => answer.includes('LIMIT')) ?? '{}'
    },
  }
}

export default async function benchLimits(database) {
  await database.sql(
    'create view wait as select id, pg_sleep(id / 1000.0)::text as slept from (values (29000), (299000)) given (id)',
  )
  const env = { ...SIGN_IN_ENV, NODE_OPTIONS: `--max-old-space-size=${HEAP_MEGABYTES}` }
  await using server = await startStonecrop(database.url, 'doctypes/limits', ['--no-auth'], env)
  await using guarded = await startStonecrop(database.url, 'doctypes/limits', [], env)
  await database.sql(
    'insert into item (id, parent, text) select n, n % 100 + 1, md5(n::text) from generate_series(1, 100000) n; analyze item',
  )
  console.log(`\nThe limits, with the heap capped at ${HEAP_MEGABYTES} MB`)

  for (const [name, entry] of Object.entries(casesOf(server, guarded))) {
    const [attempt, times = 100] = [entry].flat()
    const timed = async (size) => {
      const start = performance.now()
      return [await attempt(size), Math.round(performance.now() - start)]
    }
    const [[under, underMs], [over, overMs]] = [
      await timed(LIMITS[name]),
      await timed(LIMITS[name] * times),
    ]
    assert.doesNotMatch(
      under.slice(-2000) + under.slice(0, 2000),
      /"errors"|"code":"|"success":false/,
      name,
    )
    assert.ok(over.includes(`limits.${name}`), `${name}: ${over.slice(0, 300)}`)
    console.log(
      `  ${name.padEnd(16)} just under: done in ${String(underMs).padStart(6)} ms; ${String(times).padStart(7)} times over: refused in ${String(overMs).padStart(5)} ms; ${Math.round(server.megabytes())} MB`,
    )
  }

  // Each is another document, which a cache would keep.
  for (let count = 0; count < 60; count++)
    assert.match(
      await send(
        server.url,
        joined(`{"query":"{ __typename } #${count}`, filler(LIMITS.bodyBytes - 100), '"}'),
      ),
      /"Query"/,
    )
  console.log(`  After 60 documents of 10 MB: ${Math.round(server.megabytes())} MB`)
}

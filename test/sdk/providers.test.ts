import { afterEach, expect, it, vi } from 'vitest'
import { StonecropClient } from '../../runtime/client/index.ts'
import { ApiKeyAuth, BearerAuth, collect, SigV4Auth } from '../../runtime/client/sdk.ts'

const sent = []
const record = async (url, init) =>
  sent.push({ url, body: init.body, headers: Object.fromEntries(new Headers(init.headers)) }) &&
  Response.json({ data: { ok: true } })
afterEach(() => vi.useRealTimers())

// The cases get-vanilla and post-vanilla of the AWS Signature Version 4 test suite. Nothing is sent.
it.each([
  ['GET', '5fa00fa31553b73ebf1942676e86291e8372ff2a2260956d9b8aae1d763fbf31'],
  ['POST', '5da7c1a2acd57cee7505fc6676e4e544621c30862966e37dddb68e92efbe5d6b'],
])('signs a %s as AWS has published', async (method, signature) => {
  vi.useFakeTimers({ toFake: ['Date'], now: new Date('2015-08-30T12:36:00Z') })
  const credentials = async () => ({
    accessKeyId: 'AKIDEXAMPLE',
    secretAccessKey: 'wJalrXUtnFEMI/K7MDENG+bPxRfiCYEXAMPLEKEY',
  })
  await new SigV4Auth({ credentials, region: 'us-east-1', service: 'service' }).wrap(record)(
    'https://example.amazonaws.com/',
    { method },
  )
  expect(sent.at(-1).headers.authorization).toBe(
    `AWS4-HMAC-SHA256 Credential=AKIDEXAMPLE/20150830/us-east-1/service/aws4_request, SignedHeaders=host;x-amz-date, Signature=${signature}`,
  )
})

it('gives StonecropClient each provider, beside its own headers', async () => {
  let turn = 0
  const cases = [
    [new ApiKeyAuth({ apiKey: 'k' }), { 'x-api-key': 'k' }],
    [new BearerAuth({ token: async () => `t${++turn}` }), { authorization: 'Bearer t2' }],
    [
      new SigV4Auth({
        credentials: { accessKeyId: 'A', secretAccessKey: 'S', sessionToken: 'T' },
        region: 'r',
      }),
      { 'x-amz-security-token': 'T', authorization: expect.stringContaining('/r/appsync/') },
    ],
  ]
  for (const [auth, headers] of cases) {
    const client = new StonecropClient({
      endpoint: 'https://api.invalid/graphql',
      fetch: record,
      headers: { 'x-own': '1' },
      auth,
    })
    for (const query of ['{ a }', '{ b }']) await client.query(query)
    expect([sent.at(-1).headers, await new Response(sent.at(-1).body).text()]).toMatchObject([
      { ...headers, 'x-own': '1' },
      '{"query":"{ b }"}',
    ])
  }
})

it('stops paging at a cursor that comes again, and says when it finds no connection', async () => {
  const page = (after) => ({
    nodes: [after ?? 'start', null],
    pageInfo: { hasNextPage: true, endCursor: after === 'a' ? 'b' : 'a' },
  })
  const operation = async ({ after }) => ({
    other: { nodes: [], pageInfo: {} },
    deep: { list: page(after) },
  })
  expect(await collect(operation, {}, { connectionPath: ['deep', 'list'] })).toEqual([
    'start',
    'a',
    'b',
  ])
  await expect(collect(async () => ({ list: { nodes: [] } }), {})).rejects.toThrow('no connection')
})

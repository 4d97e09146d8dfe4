// Record and List, by a signed-in caller under a row rule, beside servers that give the same rows.
import assert from 'node:assert/strict'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { startBuilt } from './support/apps.ts'
import { loadOrders, OWNER } from './support/data.ts'
import {
  compareRates,
  compareTimes,
  post,
  printRates,
  printRatio,
  ratiosOf,
} from './support/measure.ts'
import { BENCH, startServer, startStonecrop } from './support/servers.ts'
import { SIGN_IN_ENV, signIn } from './support/sign-in.ts'
import { checkAnswers, LIST, WORKLOADS } from './support/workloads.ts'

/** The same rule, for PostGraphile with pgSettings. */
const POLICY = [
  'create role bench_user',
  'grant select on customer, sales_order, sales_order_item to bench_user',
  'alter table sales_order enable row level security',
  "create policy own on sales_order using (owner = (select current_setting('app.user_id')))",
]

const TARGETS = [
  ['serve', 'stock PostGraphile', 1.5],
  ['serve', 'stock with pgSettings', 2.5],
  ['serve', 'floor', 0.75],
  ['serve', 'serve with no auth', 0.9],
  ['Nuxt', 'stock in Nitro', 1.3],
]

function withOwnerFilter({ query, variables }) {
  return {
    query,
    variables: {
      ...variables,
      filters: variables.filters && { ...variables.filters, owner: OWNER },
    },
  }
}

async function compareCursorPages(server) {
  const page = async (variables) =>
    (
      await post(server, {
        query: LIST,
        variables: { doctype: 'Sales Order Item', orderBy: 'sales_order_id', ...variables },
      })
    ).data.result
  const { cursor } = await page({ offset: 999_900 })
  const last = await page({ after: cursor })
  assert.deepEqual([last.data.length, last.data.at(-1).id, last.hasMore], [50, 1_000_000, false])
  const times = await compareTimes(
    { first: () => page(), last: () => page({ after: cursor }) },
    500,
    50,
  )
  console.log(
    `\nA page of a million rows: the first takes ${times.first.toFixed(2)} ms, the last ${times.last.toFixed(2)} ms`,
  )
  printRatio('last / first', [times.last / times.first], { most: 2 })
}

export default async function benchReads(database) {
  await loadOrders(database)
  for (const statement of POLICY) await database.sql(statement)
  const env = { DATABASE_URL: database.url, ...SIGN_IN_ENV }
  await using nuxt = await startBuilt({ doctypes: join(BENCH, 'doctypes/read') }, env)
  await using nitro = await startBuilt(
    {
      serverHandlers: [{ route: '/graphql', handler: join(BENCH, 'servers/stock-route.ts') }],
      nitro: {
        externals: {
          inline: [BENCH],
          traceInclude: [fileURLToPath(import.meta.resolve('@dataplan/json'))],
        },
      },
    },
    env,
  )
  await using floor = await startServer(['servers/floor.ts'], env)
  await using stock = await startServer(['servers/stock.ts'], env)
  await using secured = await startServer(['servers/stock.ts'], { ...env, PG_SETTINGS: 'on' })
  await using open = await startStonecrop(database.url, 'doctypes/read')
  await using guarded = await startStonecrop(database.url, 'doctypes/read', [], env)
  const headers = await signIn(guarded, database)

  for (const [name, { pick, ...workload }] of Object.entries(WORKLOADS)) {
    const contenders = {
      floor: { ...floor, ...workload.floor },
      serve: { ...guarded, ...workload.ours, headers },
      'serve with no auth': {
        ...open,
        ...workload.ours,
        body: (input) => withOwnerFilter(workload.ours.body(input)),
      },
      'stock PostGraphile': { ...stock, ...workload.stock },
      'stock with pgSettings': { ...secured, ...workload.stock },
      Nuxt: { ...nuxt, ...workload.ours, headers },
      'stock in Nitro': { ...nitro, ...workload.stock },
    }
    await checkAnswers(contenders, pick)
    const rates = await compareRates(contenders, pick)
    console.log(`\n${name}`)
    printRates(rates)
    for (const [ours, other, least] of TARGETS)
      printRatio(`${ours} / ${other}`, ratiosOf(rates, ours, other), { least })
  }
  console.log('\nServer-rendered')
  printRates(
    await compareRates({
      'list pages of 50 rows': { url: `${nuxt.origin}/sales-order`, headers, mark: OWNER },
    }),
  )
  await compareCursorPages(open)
}

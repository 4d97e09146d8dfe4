import assert from 'node:assert/strict'
import { ORDER_DATA } from './support/data.ts'
import { compareRates, compareTimes, post, printRates, printRatio, ratiosOf } from './support/measure.ts'
import { startServer, startStonecrop } from './support/servers.ts'
import { checkAnswers, LIST, WORKLOADS } from './support/workloads.ts'

async function compareCursorPages(server) {
  const page = async variables => (await post(server, { query: LIST, variables: { doctype: 'Sales Order Item', orderBy: 'sales_order_id', ...variables } })).data.result
  const { cursor } = await page({ offset: 999_900 })
  const last = await page({ after: cursor })
  assert.deepEqual([last.data.length, last.data.at(-1).id, last.hasMore], [50, 1_000_000, false])
  const times = await compareTimes({ first: () => page(), last: () => page({ after: cursor }) }, 500, 50)
  console.log(`\nA page of a million rows: the first takes ${times.first.toFixed(2)} ms, the last ${times.last.toFixed(2)} ms`)
  printRatio('last / first', [times.last / times.first], { most: 2 })
}

export default async function benchReads(database) {
  for (const statement of ORDER_DATA) await database.sql(statement)
  const env = { DATABASE_URL: database.url }
  await using floor = await startServer(['servers/floor.ts'], env)
  await using stock = await startServer(['servers/stock.ts'], env)
  await using ours = await startStonecrop(database.url, 'doctypes/read')

  for (const [name, { pick, ...workload }] of Object.entries(WORKLOADS)) {
    const contenders = {
      'floor': { ...floor, ...workload.floor },
      'stock PostGraphile': { ...stock, ...workload.stock },
      'stonecrop serve': { ...ours, ...workload.ours },
    }
    await checkAnswers(contenders, pick)
    const rates = await compareRates(contenders, pick)
    console.log(`\n${name}`)
    printRates(rates)
    printRatio('stonecrop / stock', ratiosOf(rates, 'stonecrop serve', 'stock PostGraphile'), { least: 1.3 })
    printRatio('stonecrop / floor', ratiosOf(rates, 'stonecrop serve', 'floor'), { least: 0.65 })
  }
  await compareCursorPages(ours)
}

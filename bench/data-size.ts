// Record and List on ten times the data.
import { loadOrders } from './support/data.ts'
import { compareRates, printRates, printRatio, ratiosOf } from './support/measure.ts'
import { startServer, startStonecrop } from './support/servers.ts'
import { SIGN_IN_ENV, signIn } from './support/sign-in.ts'
import { WORKLOADS } from './support/workloads.ts'

export default async function benchDataSize(database) {
  const large = await database.another()
  await Promise.all([loadOrders(database), loadOrders(large, 10)])
  await using few = await startStonecrop(database.url, 'doctypes/read', [], SIGN_IN_ENV)
  await using many = await startStonecrop(large.url, 'doctypes/read', [], SIGN_IN_ENV)
  const [fewHeaders, manyHeaders] = [await signIn(few, database), await signIn(many, large)]
  await using fewFloor = await startServer(['servers/floor.ts'], { DATABASE_URL: database.url })
  await using manyFloor = await startServer(['servers/floor.ts'], { DATABASE_URL: large.url })

  async function compare(title, { pick, ours, floor }) {
    const rates = await compareRates(
      {
        '100,000 orders': { ...few, ...ours, headers: fewHeaders },
        '1,000,000 orders': { ...many, ...ours, headers: manyHeaders, pick: () => pick(10) },
        'floor, 100,000': { ...fewFloor, ...floor },
        'floor, 1,000,000': { ...manyFloor, ...floor, pick: () => pick(10) },
      },
      pick,
    )
    console.log(`\n${title}`)
    printRates(rates)
    printRatio('ten times / once', ratiosOf(rates, '1,000,000 orders', '100,000 orders'), {
      least: 0.8,
    })
  }
  await compare('Record, by the size of the data', WORKLOADS.Record)
  await compare('List, by the size of the data', WORKLOADS.List)
  // Without it, PostgreSQL reads past the newer orders of other owners, of which there are ten times as many.
  for (const each of [database, large])
    await each.sql('create index on sales_order (owner, status, order_date desc, id desc)')
  await compare("List, with an index that holds the rule's column", WORKLOADS.List)
}

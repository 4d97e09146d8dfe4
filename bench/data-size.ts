// Record and List on ten times the data.
import { loadOrders } from './support/data.ts'
import { compareRates, printRates, printRatio, ratiosOf } from './support/measure.ts'
import { startStonecrop } from './support/servers.ts'
import { SIGN_IN_ENV, signIn } from './support/sign-in.ts'
import { WORKLOADS } from './support/workloads.ts'

export default async function benchDataSize(database) {
  const large = await database.another()
  await Promise.all([loadOrders(database), loadOrders(large, 10)])
  await using few = await startStonecrop(database.url, 'doctypes/read', [], SIGN_IN_ENV)
  await using many = await startStonecrop(large.url, 'doctypes/read', [], SIGN_IN_ENV)
  const [fewHeaders, manyHeaders] = [await signIn(few, database), await signIn(many, large)]

  for (const [name, { pick, ours }] of Object.entries(WORKLOADS)) {
    const rates = await compareRates({
      '100,000 orders': { ...few, ...ours, headers: fewHeaders },
      '1,000,000 orders': { ...many, ...ours, headers: manyHeaders, pick: () => pick(10) },
    }, pick)
    console.log(`\n${name}, by the size of the data`)
    printRates(rates)
    printRatio('ten times / once', ratiosOf(rates, '1,000,000 orders', '100,000 orders'), { least: 0.8 })
  }
}

import assert from 'node:assert/strict'
import { randomInt } from 'node:crypto'
import {
  compareRates,
  compareTimes,
  post,
  printRates,
  printRatio,
  ratiosOf,
} from './support/measure.ts'
import { startServer, startStonecrop } from './support/servers.ts'

const PRODUCTS = 500
const SAVE =
  'mutation ($args: JSON) { result: stonecropAction(doctype: "Purchase", action: "save", args: $args) { success data error } }'

const orderOf = (lines) => ({
  orderDate: '2025-03-31',
  notes: 'Deliver to the back gate.',
  lines: Array.from({ length: lines }, () => ({
    product: randomInt(1, PRODUCTS + 1),
    qty: randomInt(1, 10),
  })),
})
const saving = (data) => ({ query: SAVE, variables: { args: [{ data }] } })

/** Both must leave the same rows and the same history, ids and times apart. */
async function checkWrites(ours, byHand) {
  const order = orderOf(10)
  const ids = [
    (await post(ours, saving(order))).data.result.data._id,
    (await post(byHand, order)).data.id,
  ]
  const [first, second] = await Promise.all(
    ids.map(async (id) => {
      const { data } = await post(ours, {
        query: `{ stonecropRecord(doctype: "Purchase", id: "${id}") { data } stonecropHistory(doctype: "Purchase", id: "${id}") { user action changes } }`,
      })
      return JSON.stringify(data, (key, value) => (/(?:^|_)id$|At$/.test(key) ? undefined : value))
    }),
  )
  assert.match(first, /"amount":\{"new"/)
  assert.equal(first, second)
}

export default async function benchWrites(database) {
  await using ours = await startStonecrop(database.url, 'doctypes/write')
  await using byHand = await startServer(['servers/hand-written.ts'], {
    DATABASE_URL: database.url,
  })
  await database.sql(
    `insert into product (id, price) select n, n / 4.0 from generate_series(1, ${PRODUCTS}) n; analyze product`,
  )
  await checkWrites(ours, byHand)

  const mark = '"success":true'
  const rates = await compareRates(
    {
      'by hand, giving the id': { ...byHand, mark, body: (order) => order },
      'by hand, giving the order': {
        ...byHand,
        mark,
        body: (order) => ({ ...order, wantsOrder: true }),
      },
      'stonecrop serve': { ...ours, mark, body: saving },
    },
    () => orderOf(10),
  )
  console.log('\nSaving an order with 10 lines')
  printRates(rates)
  for (const answer of ['order', 'id'])
    printRatio(
      `stonecrop / by hand, the ${answer}`,
      ratiosOf(rates, 'stonecrop serve', `by hand, giving the ${answer}`),
      { least: 0.5 },
    )

  const save = (lines) => {
    const body = saving(orderOf(lines))
    return async () => assert.equal((await post(ours, body)).data.result.error, null)
  }
  const times = await compareTimes({ small: save(1000), large: save(10_000) }, 7)
  console.log(
    `\nSaving 1,000 lines takes ${Math.round(times.small)} ms, and 10,000 take ${Math.round(times.large)} ms`,
  )
  printRatio('10,000 / 1,000', [times.large / times.small], { most: 12 })
}

// Five minutes of mixed work, first through `stonecrop serve` and then through a built app, which is started with the same flags of Node.
import assert from 'node:assert/strict'
import { randomInt, randomUUID } from 'node:crypto'
import { join } from 'node:path'
import { StonecropClient } from '../runtime/client/index.ts'
import { HEAP_FLAGS } from '../src/node-flags.ts'
import { ROOT, startBuilt } from './support/apps.ts'
import { OWNER } from './support/data.ts'
import { median, printRatio } from './support/measure.ts'
import { startStonecrop } from './support/servers.ts'
import { SIGN_IN_ENV, signIn } from './support/sign-in.ts'

const SECONDS = Number(process.env.MEMORY_SECONDS ?? 300)
const [WORKERS, MAX_MEGABYTES, ROWS] = [16, 300, 200]
const oneOf = (list) => list[randomInt(list.length)]

const SEED = `
  insert into customer (id, name, city) select gen_random_uuid(), 'Customer ' || n, 'City ' || n % 30 from generate_series(1, ${ROWS}) n;
  insert into product (id, name, sku, price, cost) select gen_random_uuid(), 'Product ' || n, 'P' || n, n, n / 2 from generate_series(1, ${ROWS}) n`

/** Each kind of work, as often as its share. */
function tasksOf(server, headers, { customers, products, orders }) {
  const client = new StonecropClient({ endpoint: server.url, headers })
  const save = async () => {
    const items = Array.from({ length: 5 }, () => ({
      product: oneOf(products),
      qty: randomInt(1, 9),
    }))
    const { data, error } = await client.runAction({ name: 'Sales Order' }, 'save', [
      { data: { customer: oneOf(customers), items } },
    ])
    assert.equal(error, null)
    orders[orders.length < ROWS ? orders.length : randomInt(ROWS)] = data._id
  }
  const follow = () =>
    new Promise((resolve) => {
      const stop = client.subscribe(
        'subscription { stonecropChanges(doctype: "Sales Order") { id } }',
        {},
        { next: () => resolve(stop()) },
      )
      setTimeout(() => resolve(stop()), 200)
    })
  const page = async () =>
    assert.ok(
      (await (await fetch(`${server.origin}/sales-order`, { headers })).text()).includes(OWNER),
    )
  return [
    [
      40,
      async () =>
        orders.length > 0 &&
        assert.ok(await client.getRecord({ name: 'Sales Order' }, oneOf(orders))),
    ],
    [
      25,
      () =>
        client.getRecords(
          { name: 'Product' },
          { filters: { price: { gt: randomInt(ROWS) } }, limit: randomInt(1, 100) },
        ),
    ],
    [15, save],
    [5, () => client.search(`custom ${randomInt(ROWS)}`)],
    [
      5,
      () =>
        client.query('query ($size: Int) { allCustomers(first: $size) { nodes { name city } } }', {
          size: randomInt(1, 50),
        }),
    ],
    // A text that no cache has seen.
    [
      1,
      () =>
        client.query(`{ a${randomUUID().slice(0, 8)}: allProducts(first: 5) { nodes { name } } }`),
    ],
    [
      1,
      async () =>
        (await client.exportRecords('Customer', { format: oneOf(['csv', 'xlsx']) })).arrayBuffer(),
    ],
    [2, follow],
    [server.origin ? 3 : 0, page],
  ].flatMap(([share, task]) => Array(share).fill(task))
}

async function measure(name, server, tasks) {
  const [samples, end] = [[], Date.now() + SECONDS * 1000]
  const timer = setInterval(() => samples.push(server.megabytes()), 1000)
  let count = 0
  await Promise.all(
    Array.from({ length: WORKERS }, async () => {
      for (; Date.now() < end; count++) await oneOf(tasks)()
    }),
  ).finally(() => clearInterval(timer))
  const fifths = Object.values(
    Object.groupBy(samples, (_, index) => Math.floor((index * 5) / samples.length)),
  ).map(median)
  console.log(
    `\n${name}, over ${count} requests in ${SECONDS} s: ${fifths.map(Math.round).join(', ')} MB in each fifth, and ${Math.round(Math.max(...samples))} at most`,
  )
  printRatio('last fifth / second', [fifths[4] / fifths[1]], { most: 1.1 })
  printRatio(`the peak / ${MAX_MEGABYTES} MB`, [Math.max(...samples) / MAX_MEGABYTES], {
    most: 1,
  })
}

export default async function benchMemory(database) {
  const doctypes = join(ROOT, 'doctypes')
  const ids = async (table) => (await database.sql(`select id from ${table}`)).map(({ id }) => id)
  await using served = await startStonecrop(database.url, doctypes, [], SIGN_IN_ENV)
  await database.sql(SEED)
  const [headers, known] = [
    await signIn(served, database),
    { customers: await ids('customer'), products: await ids('product'), orders: [] },
  ]
  await measure('stonecrop serve', served, tasksOf(served, headers, known))

  await database.sql('truncate sales_order cascade')
  await using built = await startBuilt(
    { doctypes },
    { DATABASE_URL: database.url, ...SIGN_IN_ENV },
    HEAP_FLAGS,
  )
  await measure('A built app', built, tasksOf(built, headers, { ...known, orders: [] }))
}

import assert from 'node:assert/strict'
import { randomInt } from 'node:crypto'
import { ORDER_DATA, ORDERS } from './support/data.ts'
import { compareRates, compareTimes, post, printRates, printRatio, ratiosOf } from './support/measure.ts'
import { startServer, startStonecrop } from './support/servers.ts'

const STOCK_ORDER = 'id: rowId status orderDate total notes owner customerByCustomerId { name }'
const STOCK_RECORD = `query ($id: Int!) { result: salesOrderByRowId(rowId: $id) { ${STOCK_ORDER} salesOrderItemsBySalesOrderId { nodes { id: rowId item qty rate amount } } } }`
const STOCK_LIST = `query ($status: String) { result: allSalesOrders(first: 50, condition: { status: $status }, orderBy: [ORDER_DATE_DESC, ROW_ID_DESC]) { nodes { ${STOCK_ORDER} } } }`
const RECORD = 'query ($doctype: String!, $id: String!) { result: stonecropRecord(doctype: $doctype, id: $id) { data } }'
const LIST = `query ($doctype: String!, $filters: JSON, $orderBy: String, $offset: Int, $after: String) {
  result: stonecropRecords(doctype: $doctype, filters: $filters, orderBy: $orderBy, offset: $offset, after: $after) { data hasMore cursor } }`

function fromStock({ customerByCustomerId: customer, salesOrderItemsBySalesOrderId: lines, ...order }) {
  return { ...order, customerName: customer.name, ...lines && { items: lines.nodes } }
}

function fromOurs({ id, status, orderDate, total, notes, owner, _titles, items }) {
  const lines = items?.map(({ id, item, qty, rate, amount }) => ({ id, item, qty, rate, amount }))
  return { id, status, orderDate, total, notes, owner, customerName: _titles.customer, ...lines && { items: lines } }
}

/** For each kind of server: the body of a request, and how its answer becomes the form that all are compared in. */
const WORKLOADS = {
  Record: {
    pick: () => randomInt(1, ORDERS + 1),
    floor: { body: value => ({ name: 'record', value }), read: answer => answer },
    stock: { body: id => ({ query: STOCK_RECORD, variables: { id } }), read: ({ data }) => fromStock(data.result) },
    ours: { body: id => ({ query: RECORD, variables: { doctype: 'Sales Order', id: String(id) } }), read: ({ data }) => fromOurs(data.result.data) },
  },
  List: {
    pick: () => 'Draft',
    floor: { body: value => ({ name: 'list', value }), read: answer => answer },
    stock: { body: status => ({ query: STOCK_LIST, variables: { status } }), read: ({ data }) => data.result.nodes.map(fromStock) },
    ours: {
      body: status => ({ query: LIST, variables: { doctype: 'Sales Order', filters: { status }, orderBy: 'orderDate_DESC' } }),
      read: ({ data }) => data.result.data.map(fromOurs),
    },
  },
}

async function checkAnswers(contenders, pick) {
  for (let sample = 0; sample < 20; sample++) {
    const input = pick()
    const [expected, ...others] = await Promise.all(Object.values(contenders).map(async contender => contender.read(await post(contender, contender.body(input)))))
    assert.equal(expected.items?.length ?? expected.length, expected.items ? 10 : 50)
    for (const answer of others) assert.deepEqual(answer, expected)
  }
}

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
  await using ours = await startStonecrop(database.url, 'doctypes')

  for (const [name, { pick, ...workload }] of Object.entries(WORKLOADS)) {
    const contenders = {
      'floor': { ...floor, ...workload.floor, mark: 'Customer ' },
      'stock PostGraphile': { ...stock, ...workload.stock, mark: 'Customer ' },
      'stonecrop serve': { ...ours, ...workload.ours, mark: 'Customer ' },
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

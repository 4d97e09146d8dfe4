import assert from 'node:assert/strict'
import { randomInt } from 'node:crypto'
import { ORDERS, OWNER } from './data.ts'
import { post } from './measure.ts'

const STOCK_ORDER = 'id: rowId status orderDate total notes owner customerByCustomerId { name }'
const STOCK_RECORD = `query ($id: Int!) { result: salesOrderByRowId(rowId: $id) { ${STOCK_ORDER} salesOrderItemsBySalesOrderId { nodes { id: rowId item qty rate amount } } } }`
const STOCK_LIST = `query ($status: String) { result: allSalesOrders(first: 50, condition: { status: $status, owner: "${OWNER}" }, orderBy: [ORDER_DATE_DESC, ROW_ID_DESC]) { nodes { ${STOCK_ORDER} } } }`
const RECORD =
  'query ($doctype: String!, $id: String!) { result: stonecropRecord(doctype: $doctype, id: $id) { data } }'
export const LIST = `query ($doctype: String!, $filters: JSON, $orderBy: String, $offset: Int, $after: String) {
  result: stonecropRecords(doctype: $doctype, filters: $filters, orderBy: $orderBy, offset: $offset, after: $after) { data hasMore cursor } }`

const mark = 'Customer '

function fromStock({
  customerByCustomerId: customer,
  salesOrderItemsBySalesOrderId: lines,
  ...order
}) {
  return { ...order, customerName: customer.name, ...(lines && { items: lines.nodes }) }
}

function fromOurs({ id, status, orderDate, total, notes, owner, _titles, items }) {
  const lines = items?.map(({ id, item, qty, rate, amount }) => ({ id, item, qty, rate, amount }))
  return {
    id,
    status,
    orderDate,
    total,
    notes,
    owner,
    customerName: _titles.customer,
    ...(lines && { items: lines }),
  }
}

/** All are about the owner's orders. For each kind of server: the body of a request, and how its answer becomes the form that all are compared in. */
export const WORKLOADS = {
  Record: {
    pick: (times = 1) => randomInt(1, (ORDERS * times) / 5 + 1) * 5,
    floor: {
      body: (value) => ({ name: 'record', values: [value, OWNER] }),
      read: (answer) => answer,
      mark,
    },
    stock: {
      body: (id) => ({ query: STOCK_RECORD, variables: { id } }),
      read: ({ data }) => fromStock(data.result),
      mark,
    },
    ours: {
      body: (id) => ({ query: RECORD, variables: { doctype: 'Sales Order', id: String(id) } }),
      read: ({ data }) => fromOurs(data.result.data),
      mark,
    },
  },
  List: {
    pick: () => 'Draft',
    floor: {
      body: (value) => ({ name: 'list', values: [value, OWNER] }),
      read: (answer) => answer,
      mark,
    },
    stock: {
      body: (status) => ({ query: STOCK_LIST, variables: { status } }),
      read: ({ data }) => data.result.nodes.map(fromStock),
      mark,
    },
    ours: {
      body: (status) => ({
        query: LIST,
        variables: { doctype: 'Sales Order', filters: { status }, orderBy: 'orderDate_DESC' },
      }),
      read: ({ data }) => data.result.data.map(fromOurs),
      mark,
    },
  },
}

export async function checkAnswers(contenders, pick) {
  for (let sample = 0; sample < 20; sample++) {
    const input = pick()
    const [expected, ...others] = await Promise.all(
      Object.values(contenders).map(async (contender) =>
        contender.read(await post(contender, contender.body(input))),
      ),
    )
    assert.equal(expected.items?.length ?? expected.length, expected.items ? 10 : 50)
    for (const answer of others) assert.deepEqual(answer, expected)
  }
}

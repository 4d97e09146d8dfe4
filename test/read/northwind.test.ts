import { readFileSync } from 'node:fs'
import { expect, it } from 'vitest'
import { startApi } from '../support/api.ts'
import { doctype, field, link } from '../support/doctypes.ts'
import { sharedFile } from '../support/files.ts'

const adopted = (name, primaryKey, fields, links) => doctype(name, fields, { primaryKey, links, managed: false })
const many = (target, backlink) => ({ target, backlink, cardinality: 'noneOrMany' })

it('gives the known answers about Northwind', async (context) => {
  await using api = await startApi([
    adopted('customers', 'customer_id', [field('customer_id'), field('company_name')], { orders: many('orders', 'customer_id') }),
    adopted('orders', 'order_id', [field('order_id', 'Int'), link('customer_id', 'customers'), field('shipped_date', 'Date')], { lines: many('order_details', 'order_id') }),
    adopted('order_details', ['order_id', 'product_id'], [link('order_id', 'orders'), link('product_id', 'products'), field('quantity', 'Int')]),
    adopted('products', 'product_id', [field('product_id', 'Int'), field('product_name')]),
    adopted('employees', 'employee_id', [field('employee_id', 'Int'), link('reports_to', 'employees')], { reports: many('employees', 'reports_to') }),
  ], { sql: readFileSync(sharedFile(context, 'data/northwind/northwind.sql'), 'utf8') })

  expect(await Promise.all(['orders', 'order_details', 'customers', 'products'].map(name => api.count(name)))).toEqual([830, 2155, 91, 77])
  expect((await api.get('orders', 10248)).lines).toHaveLength(3)
  expect((await api.get('customers', 'ALFKI')).orders).toHaveLength(6)
  expect(await api.count('orders', { filters: { customer_id: { company_name: { startsWith: 'Alfreds' } } } })).toBe(6)
  expect(await api.aggregate('order_details', { metrics: ['sum:quantity'] })).toEqual([{ 'sum:quantity': 51_317 }])
  expect(await api.count('orders', { filters: { shipped_date: null } })).toBe(21)
  expect((await api.get('employees', 2)).reports).toHaveLength(5)
  expect(await api.search('bolido')).toEqual([{ doctype: 'customers', id: 'BOLID', title: 'Bólido Comidas preparadas' }])
  expect(await api.get('order_details', '["10248","11"]')).toMatchObject({ _titles: { product_id: 'Queso Cabrales' } })
  expect(await api.query('{ allOrders { totalCount } customerByCustomerId(customerId: "ALFKI") { ordersByCustomerId { totalCount } } }'))
    .toEqual({ allOrders: { totalCount: 830 }, customerByCustomerId: { ordersByCustomerId: { totalCount: 6 } } })

  const ids = new Set()
  for (let after; after !== null;) {
    const page = await api.page('order_details', { orderBy: 'order_id.shipped_date_DESC,quantity', limit: 400, after })
    page.data.forEach(row => ids.add(row._id))
    after = page.cursor
  }
  expect(ids.size).toBe(2155)
})

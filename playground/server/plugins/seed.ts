const ORDERS = 24
const dayFromNow = (days: number): string => new Date(Date.now() + days * 86_400_000).toISOString().slice(0, 10)

/** Fills an empty database, through the same actions that the pages use. */
async function seed(): Promise<void> {
  const api = useStonecropServer().asAdministrator()
  if (await api.count('Customer') > 0) return
  const createAll = async (doctype: 'Customer' | 'Product' | 'Sales Order' | 'Task', rows: object[]): Promise<string[]> =>
    (await api.runBulkAction(doctype, 'save', rows.map(data => ({ data }))) as { _id: string }[]).map(record => record._id)

  const customers = await createAll('Customer', sampleCustomers)
  const products = await createAll('Product', sampleProducts)
  await createAll('Task', sampleTasks.map(({ inDays, customer, ...task }) => ({ ...task, due: dayFromNow(inDays), customer: customers[customer ?? -1] })))

  const orders = await createAll('Sales Order', Array.from({ length: ORDERS }, (_, order) => ({
    customer: customers[order * 3 % customers.length],
    orderDate: dayFromNow((order - ORDERS) * 2),
    items: Array.from({ length: 2 + order % 3 }, (_, line) => ({ product: products[(order + line * 3) % products.length], qty: 6 * (1 + (order * 7 + line * 5) % 12) })),
  })))
  await api.runBulkAction('Sales Order', 'submit', orders.slice(0, 19))
  await api.runBulkAction('Sales Order', 'deliver', orders.slice(0, 12))
  await api.runAction('Sales Order', 'cancel', [orders[14]])
}

export default defineNitroPlugin((nitro) => {
  const seeding = seed().catch(error => console.error('The playground could not be seeded:', error.message))
  nitro.hooks.hook('request', () => seeding)
})

const ORDERS = 24
const dayFromNow = (days: number): string =>
  new Date(Date.now() + days * 86_400_000).toISOString().slice(0, 10)

/** Fills an empty database, through the same actions that the pages use. */
async function seed(): Promise<void> {
  const api = useStonecropServer().asAdministrator()
  if ((await api.count('Customer')) > 0) return
  const [sales, manager] = DEMO_USERS.map((user) => api.as(user).asAdministrator()) as [
    typeof api,
    typeof api,
  ]
  const saveAll = async (
    user: typeof api,
    doctype: 'Customer' | 'Product' | 'Task',
    rows: object[],
  ): Promise<string[]> =>
    (
      (await user.runBulkAction(
        doctype,
        'save',
        rows.map((data) => ({ data })),
      )) as { _id: string }[]
    ).map((record) => record._id)

  const customers = await saveAll(manager, 'Customer', sampleCustomers)
  const products = await saveAll(manager, 'Product', sampleProducts)
  await saveAll(
    sales,
    'Task',
    sampleTasks.map(({ inDays, customer, ...task }) => ({
      ...task,
      due: dayFromNow(inDays),
      customer: customers[customer ?? -1],
    })),
  )

  // The older an order, the further it has come.
  for (let index = 0; index < ORDERS; index++) {
    const seller = index % 2 === 0 ? sales : manager
    const orderDate = dayFromNow((index - ORDERS) * 2)
    const items = Array.from({ length: 2 + (index % 3) }, (_, line) => ({
      product: products[(index + line * 3) % products.length]!,
      qty: String(6 * (1 + ((index * 7 + line * 5) % 12))),
    }))
    const { _id: order } = await seller.save('Sales Order', {
      data: { customer: customers[(index * 3) % customers.length]!, orderDate, items },
    })
    if (index < 21) await seller.runAction('Sales Order', 'submit', [order])
    if (index < 16) await manager.runAction('Sales Order', 'approve', [order])
    if (index < 13) await manager.runAction('Sales Order', 'invoice', [order])
    const [invoice] = await api.getRecords('Invoice', { filters: { order } })
    if (invoice)
      await manager.runAction('Invoice', index < 8 ? 'pay' : 'save', {
        id: invoice._id,
        data: { invoiceDate: orderDate },
      })
  }
}

export default defineNitroPlugin((nitro) => {
  const seeding = seed().catch((error) =>
    console.error('The playground could not be seeded:', error.message),
  )
  nitro.hooks.hook('request', () => seeding)
})

// The handlers that doctypes/sales-order.json names. Each runs inside its action's transaction.

registerHandler<'Sales Order'>('checkCredit', async (_args, { record, stonecrop }) => {
  const books = stonecrop.asAdministrator()
  const customer = await books.getRecord('Customer', record.customer)
  if (!customer?.creditLimit) return

  const sumOf = async (doctype: 'Sales Order' | 'Invoice', status: string): Promise<number> => {
    const [row] = await books.aggregate(doctype, {
      filters: { customer: record.customer, status },
      metrics: ['sum:total'],
    })
    return Number(row?.['sum:total'] ?? 0)
  }
  const owed =
    Number(record.total) +
    (await sumOf('Sales Order', 'Approved')) +
    (await sumOf('Invoice', 'Unpaid'))
  if (owed > Number(customer.creditLimit)) {
    throw new StonecropError(
      'VALIDATION',
      `${customer.name} would owe ${owed.toFixed(2)}, over their credit limit of ${customer.creditLimit}. Raise the limit, or send the order back.`,
    )
  }
})

// No role may create an invoice by hand, so each one comes from an approved order.
registerHandler<'Sales Order'>('createInvoice', async (_args, { record, stonecrop }) => {
  await stonecrop.asAdministrator().save('Invoice', { data: { order: record.id } })
})

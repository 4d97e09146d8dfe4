import { mountIn } from '../../test/support/plain-vue.ts'

/** The record page of an order, with a client that answers from memory. */
export async function mountOrder(page, bundle, lines) {
  await page.addInitScript((count) => (window.lineCount = count), lines)
  await mountIn(
    page,
    bundle,
    '<Desktop :route-adapter="adapter" />',
    ({ StonecropPlugin, Registry, Doctype }) => {
      const field = (fieldname, fieldtype, rest) => ({ fieldname, fieldtype, ...rest })
      const registry = new Registry()
      for (const config of [
        {
          name: 'Line',
          fields: [
            field('product', 'Data', { required: true }),
            field('qty', 'Quantity', { min: 0 }),
            field('rate', 'Currency'),
            field('amount', 'Currency', { formula: 'qty * rate' }),
          ],
        },
        {
          name: 'Order',
          fields: [
            field('notes', 'Data'),
            field('due', 'Date'),
            field('lines', 'Doctype', { options: 'line' }),
            field('total', 'Currency', { formula: 'sum(lines.amount)' }),
          ],
        },
      ])
        registry.addDoctype(Doctype.fromObject(config))
      const order = {
        _id: '1',
        total: (window.lineCount * 2.5).toFixed(2),
        lines: Array.from({ length: window.lineCount }, (_, index) => ({
          _id: String(index),
          product: `Product ${index}`,
          qty: '1',
          rate: '2.50',
          amount: '2.50',
        })),
      }
      return {
        adapter: {
          getCurrentDoctype: () => 'order',
          getCurrentRecordId: () => '1',
          getCurrentView: () => 'record',
          navigate() {},
        },
        install: (app) =>
          app.use(StonecropPlugin, {
            registry,
            client: { getMeta: async () => null, getRecord: async () => order },
          }),
      }
    },
  )
  await page.getByText('Product 9', { exact: true }).waitFor()
  return page
}

/** The milliseconds that the page's main thread works for one key: script, style, layout and paint. Each key gets a frame. */
export async function timeKeys(page, keys) {
  const session = await page.context().newCDPSession(page)
  await session.send('Performance.enable', { timeDomain: 'threadTicks' })
  const busy = async () =>
    (await session.send('Performance.getMetrics')).metrics.find(
      (metric) => metric.name === 'TaskDuration',
    ).value * 1000
  const before = await busy()
  for (const key of keys) await page.keyboard.press(key, { delay: 20 })
  const spent = (await busy()) - before
  await session.detach()
  return spent / keys.length
}

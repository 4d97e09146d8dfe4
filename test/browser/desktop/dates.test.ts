import { describe, expect, it } from 'vitest'
import { cellsOf, visit } from '../../support/browser.ts'
import { pressSave } from '../../support/pages.ts'
import { box, useShop } from './shop.ts'

describe.each([
  ['Pacific/Auckland', 'America/Los_Angeles'],
  ['America/Los_Angeles', 'Pacific/Auckland'],
])('with the server in %s', (TZ, timezoneId) => {
  const shop = useShop({ TZ })

  it(`keeps a date that is saved three times from ${timezoneId}`, async () => {
    const page = await shop.open('/order/new', { timezoneId })
    for (const round of ['1', '2', '3']) {
      const shown = round === '1' ? '2024-03-01' : await box(page, 'Due').inputValue()
      for (const [name, text] of [
        ['Due', ''],
        ['Due', shown],
        ['Memo', round],
      ])
        await box(page, name).fill(text)
      await pressSave(page)
      await page.waitForURL(/[\da-f-]{36}$/)
      await visit(page, page.url())
    }
    expect([
      await box(page, 'Due').inputValue(),
      await shop.db.column('select due::text from "order"'),
    ]).toEqual(['03/01/2024', ['2024-03-01']])
  })
})

describe('with the server in UTC', () => {
  const shop = useShop({ TZ: 'UTC' })

  it("shows a list in the browser's zone, with no fault on hydration", async () => {
    await shop.admin.create('order', { due: '2024-03-01', sentAt: '2024-07-01T22:30:00Z' })
    const datesIn = async (options) =>
      (await cellsOf((await shop.open('/order', options)).getByRole('grid')))[0].filter((text) =>
        text.includes('2024'),
      )
    expect(await datesIn({ timezoneId: 'America/New_York' })).toEqual([
      'Mar 1, 2024',
      'Jul 1, 2024 6:30 PM',
    ])
    expect(await datesIn({ timezoneId: 'Europe/Berlin', locale: 'en-GB' })).toEqual([
      '1 Mar 2024',
      expect.stringMatching(/^2 Jul 2024 0?0:30$/),
    ])
  })

  it('stores a summer time that is entered in Berlin in January', async () => {
    const page = await shop.open('/order/new', { timezoneId: 'Europe/Berlin', locale: 'en-GB' })
    await page.clock.setSystemTime('2030-01-15T12:00:00Z')
    await box(page, 'Sent At').fill('1 July 14:00')
    await pressSave(page)
    await page.waitForURL(/[\da-f-]{36}$/)
    await visit(page, page.url())
    expect([
      (await shop.admin.list('order')).at(-1).sentAt,
      await box(page, 'Sent At').inputValue(),
    ]).toEqual(['2030-07-01T12:00:00Z', '01/07/2030 14:00'])
  })
})

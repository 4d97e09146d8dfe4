import { beforeAll, expect, it } from 'vitest'
import { cellsOf, heading, paste, press, visit } from '../../support/browser.ts'
import { agree, choose, violationsOf } from '../../support/pages.ts'
import { box, button, useShop } from './shop.ts'

const shop = useShop()
const firstColumn = async (page) => (await cellsOf(page.getByRole('grid'))).map(([text]) => text)
const searchOf = (page) => decodeURIComponent(new URL(page.url()).search)

beforeAll(async () => {
  const orders = await shop.admin.createAll(
    'order',
    Array.from({ length: 60 }, (_, index) => ({
      customer: index % 3,
      lines: [{ product: 'A', qty: index + 1 }],
    })),
  )
  await shop.admin.bulk(
    'order',
    'submit',
    orders.slice(0, 4).map((order) => order._id),
  )
})

it('counts by state at home, and leads to those records', async () => {
  const page = await shop.open('/')
  await page.getByRole('link', { name: 'Draft 56' }).waitFor()
  expect(await violationsOf(page)).toEqual([])
  await page.getByRole('link', { name: 'Submitted 4' }).click()
  await expect
    .poll(() => firstColumn(page).catch(() => []))
    .toEqual(['O-001', 'O-002', 'O-003', 'O-004'])
})

it('searches the columns that are chosen', async () => {
  const page = await shop.open('/customer')
  await page.getByRole('searchbox').fill('oslo')
  await expect.poll(() => firstColumn(page)).toEqual(['Oslo Roofs'])
  await button(page, 'Search in').click()
  await page.getByRole('checkbox', { name: 'City' }).check()
  await expect.poll(() => firstColumn(page)).toEqual(['Oslo Roofs', 'Walk-in'])
  expect([searchOf(page), await violationsOf(page)]).toEqual(['?search=oslo&in=name&in=city', []])
  await page.getByRole('searchbox').fill('nowhere')
  await button(page, 'Clear the search and filters').click()
  await expect
    .poll(async () => [
      (await firstColumn(page)).length,
      await page.getByRole('searchbox').inputValue(),
    ])
    .toEqual([3, ''])
})

it('keeps filters, order, page and chart in the URL, and in a saved view', async () => {
  const page = await shop.open('/order')
  await button(page, 'Next').click()
  await page.getByText('51–60 of 60').waitFor()
  await choose(page, 'Options for Total', 'Filter…')
  await page.getByLabel('Condition').selectOption('gte')
  await box(page, 'Value').fill('110')
  expect(await violationsOf(page)).toEqual([])
  await press(page, 'Enter')
  await page.getByText('1–6 of 6').waitFor()
  await button(page, 'Filter').click()
  await page.getByLabel('Field').selectOption('Customer')
  await page.getByLabel('Condition').selectOption('not')
  await page.getByRole('combobox', { name: 'Value' }).fill('walk')
  await page.getByRole('option', { name: 'Walk-in' }).click()
  await button(page, 'Add filter').click()
  await page.getByText('Customer is not Walk-in').waitFor()
  await choose(page, 'Options for Customer', 'Sort descending')
  await page.waitForURL(/order=/)
  await button(page, 'Chart').click()
  await page.getByLabel('Group by').selectOption('Customer')
  await page.waitForURL(/chart=customer/)
  await page.getByLabel('Measure').selectOption('Sum of Total')
  await expect
    .poll(() => searchOf(page))
    .toBe('?total.gte=110.00&customer.not=0&order=customer.name_DESC&chart=customer&sum=total')

  const shown = async () => [
    await firstColumn(page),
    await page.locator('.sc-bars > div').allTextContents(),
  ]
  const expected = [
    ['O-060', 'O-057', 'O-059', 'O-056'],
    ['Oslo Roofs234.00', 'Bólido230.00'],
  ]
  await visit(page, page.url())
  expect([await shown(), await violationsOf(page)]).toEqual([expected, []])
  await button(page, 'Views').click()
  await box(page, 'Name of this view').fill('Large')
  await press(page, 'Enter')
  await visit(page, `${shop.app.url}/order`)
  await button(page, 'Views').click()
  await button(page, 'Large').click()
  await expect.poll(shown).toEqual(expected)
})

it('remembers a column that was shown, and loads it', async () => {
  const page = await shop.open('/order')
  await button(page, 'Options for Number').click()
  expect(await violationsOf(page)).toEqual([])
  await page.getByRole('menuitem', { name: 'Show Created By' }).click()
  await page.getByRole('columnheader', { name: 'Created By' }).waitFor()
  await visit(page, page.url())
  await expect
    .poll(async () => (await cellsOf(page.getByRole('grid')))[0].at(-1))
    .toBe('root@example.com')
})

it('saves an edited cell, says why one is refused, and asks before a paste over many', async () => {
  const page = await shop.open('/customer')
  const cities = async () => (await shop.admin.list('customer')).map((customer) => customer.city)
  await page.getByRole('gridcell', { name: 'Madrid' }).dblclick()
  await press(page, [' Norte'], 'Enter', 'ArrowRight', ['soon'], 'Enter')
  await page.getByText('Since must be a date').waitFor()
  expect(await cities()).toEqual(['Madrid Norte', 'Bergen', 'Oslo'])
  await page.getByRole('gridcell', { name: 'Bergen' }).click()
  await paste(page, 'Bodø\nAlta\nPast the end')
  await agree(page)
  await expect.poll(cities).toEqual(['Madrid Norte', 'Bodø', 'Alta'])
  await press(page, 'Enter')
  await expect.poll(() => heading(page)).toBe('Oslo Roofs')
})

it('offers the bulk actions that fit the selected records', async () => {
  const page = await shop.open('/order')
  const offered = () => page.locator('.sc-actions button').allTextContents()
  await page.getByLabel('Select row 4', { exact: true }).check()
  expect(await offered()).toEqual(['Approve'])
  await page.getByLabel('Select row 4', { exact: true }).uncheck()
  await page.getByRole('row', { name: 'O-005' }).getByText('Draft').click()
  await press(page, 'Shift+ArrowDown', 'Space')
  expect(await offered()).toEqual(['Submit', 'Delete'])
  await button(page, 'Submit').click()
  await agree(page)
  await page.getByText('Submit: done for 2.').waitFor()
  expect(await shop.admin.count('order', { filters: { status: 'Submitted' } })).toBe(6)
})

it('shows cards on a phone, which open by a tap', async () => {
  const page = await shop.open('/order', { viewport: { width: 390, height: 800 }, hasTouch: true })
  const card = await page.getByRole('row', { name: 'O-002' }).boundingBox()
  expect([
    card.height > 100,
    await page
      .locator('.sc-main, .sc-grid')
      .evaluateAll((all) => all.map((part) => part.scrollWidth)),
    await violationsOf(page),
  ]).toEqual([true, [390, 390], []])
  await page.touchscreen.tap(card.x + 200, card.y + 70)
  await expect.poll(() => heading(page)).toBe('O-002')
  expect(await violationsOf(page)).toEqual([])
})

it('finds a record from the palette, and keeps the theme that is chosen', async () => {
  const page = await shop.open('/')
  await press(page, 'Control+k', ['o-017'])
  await page.getByRole('option', { name: 'O-017 Order' }).waitFor()
  expect(await violationsOf(page)).toEqual([])
  await press(page, 'Enter')
  await expect.poll(() => heading(page)).toBe('O-017')
  await button(page, 'Switch between light and dark').click()
  await visit(page, page.url())
  expect(
    await page.locator('.sc-shell').evaluate((shell) => getComputedStyle(shell).backgroundColor),
  ).toBe('rgb(23, 25, 28)')
})

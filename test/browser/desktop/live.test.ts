import { afterAll, beforeAll, expect, it } from 'vitest'
import { startOutput } from '../../support/apps.ts'
import { cellsOf, press, visit } from '../../support/browser.ts'
import { follow } from '../../support/events.ts'
import { pressSave } from '../../support/pages.ts'
import { box, button, useShop } from './shop.ts'

const shop = useShop()
const namesIn = async (page) => (await cellsOf(page.getByRole('grid'))).map(([name]) => name)
let second

beforeAll(async () => void (second = await startOutput(shop.output, shop.env)))
afterAll(() => second?.stop())

/** Opens a page on the second instance, and waits until it hears. */
async function watch(path, options) {
  const page = await shop.open('/about', { app: second, ...options })
  await Promise.all([page.waitForResponse(/stonecropChangesOf/), visit(page, second.url + path)])
  return page
}

it('shows an edit from one instance in the list and the form of another, and keeps what is being typed', async () => {
  const [editor, list, form] = [
    await shop.open('/customer/1'),
    await watch('/customer'),
    await watch('/customer/1'),
  ]
  await box(form, 'City').fill('Sevil')
  await box(editor, 'Name').fill('Bólido & Co')
  await box(editor, 'City').fill('Toledo')
  await pressSave(editor)
  await expect.poll(() => namesIn(list)).toContain('Bólido & Co')
  await expect.poll(() => box(form, 'Name').inputValue()).toBe('Bólido & Co')
  await press(form, ['la'])
  expect(await box(form, 'City').inputValue()).toBe('Sevilla')

  shop.tolerated = /status of 409/
  await button(form, 'Save').click()
  await expect.poll(() => form.locator('.sc-conflicts').textContent()).toMatch(/Sevilla[^]*Toledo/)
})

it('holds a list still while a cell is edited, and then keeps to that record', async () => {
  const list = await watch('/customer')
  await list.getByRole('gridcell', { name: 'Bergen' }).click()
  await press(list, ['Tromsø'])
  const witness = await watch('/customer')
  await shop.admin.create('customer', { name: 'Aaa' })
  await expect.poll(() => namesIn(witness)).toContain('Aaa')
  expect(await namesIn(list)).not.toContain('Aaa')
  await press(list, 'Tab')
  await expect
    .poll(async () => [await namesIn(list), (await shop.admin.get('customer', 2)).city])
    .toEqual([expect.arrayContaining(['Aaa']), 'Tromsø'])
  expect(await list.locator('.sc-row:has(.sc-cell--active)').textContent()).toContain('Oslo Roofs')
})

it('tells a user nothing of a row that they may not read', async () => {
  const seller = second.api.as({ cookie: shop.cookies.sales })
  const [list, events] = [await watch('/order', { as: 'sales' }), await follow(seller, 'order')]
  await shop.admin.create('order', { memo: 'Not theirs' })
  const own = await shop.app.api.as({ cookie: shop.cookies.sales }).create('order', {})
  expect(await events.take()).toEqual([`create ${own._id}`])
  await expect.poll(() => namesIn(list)).toEqual([own.number])
})

it('catches up after its server has been away, which an open stream does not keep from stopping', async () => {
  shop.tolerated = /net::ERR_/
  const list = await watch('/product')
  expect((await second.stop('SIGTERM')).status).toBe(0)
  await shop.admin.create('product', { id: 'D', name: 'Meanwhile' })
  second = await startOutput(shop.output, { ...shop.env, PORT: new URL(second.url).port })
  await expect.poll(() => namesIn(list)).toContain('Meanwhile')
})

import { readFileSync } from 'node:fs'
import { expect, it } from 'vitest'
import { buildElsewhere, createLinkedApp, startOutput } from '../support/apps.ts'
import { heading, openBrowser, visit } from '../support/browser.ts'
import { createDatabase } from '../support/database.ts'
import { doctype, field, link } from '../support/doctypes.ts'
import { sharedFile } from '../support/files.ts'
import { pressSave } from '../support/pages.ts'

const CUSTOMER = doctype('Customer', [field('customer_id'), field('company_name'), field('city')], { tableName: 'customers', primaryKey: 'customer_id' })
const ORDER = doctype('Order', [field('order_id', 'Int'), link('customer_id', 'customer', { label: 'Customer' }), field('order_date', 'Date'), field('freight', 'Currency')], { tableName: 'orders', primaryKey: 'order_id' })

it('lists, opens and edits the tables of Northwind without altering one', async (context) => {
  const dump = readFileSync(sharedFile(context, 'data/northwind/northwind.sql'), 'utf8')
  await using db = await createDatabase()
  await db.sql(dump)
  const shape = await db.shape()
  const output = await buildElsewhere(createLinkedApp({ stonecrop: { auth: false } }, { 'doctypes/customer.json': CUSTOMER, 'doctypes/order.json': ORDER }))
  await using app = await startOutput(output, { DATABASE_URL: db.url })
  await using browser = await openBrowser()
  const page = await browser.newPage()

  await visit(page, `${app.url}/customer`)
  await page.getByText('1–50 of 91').waitFor()
  await page.getByRole('button', { name: 'Next' }).click()
  await page.getByText('51–91 of 91').waitFor()
  await page.getByRole('searchbox').fill('bolido')
  await page.getByText('1–1 of 1').waitFor()
  await page.getByRole('link', { name: 'Bólido Comidas preparadas' }).click()
  await page.getByRole('textbox', { name: 'City' }).fill('Móstoles')
  await pressSave(page)
  expect(await db.sql('select city, contact_name from customers where customer_id = \'BOLID\'')).toEqual([{ city: 'Móstoles', contact_name: 'Martín Sommer' }])

  await visit(page, `${app.url}/order`)
  await page.getByText('1–50 of 830').waitFor()
  await page.getByRole('link', { name: '10248' }).click()
  await expect.poll(() => heading(page)).toBe('10248')
  expect(await page.getByRole('combobox', { name: 'Customer' }).inputValue()).toBe('Vins et alcools Chevalier')
  await page.getByRole('textbox', { name: 'Freight' }).fill('40.25')
  await page.getByRole('combobox', { name: 'Customer' }).fill('alfreds')
  await page.getByRole('option', { name: 'Alfreds Futterkiste' }).click()
  await pressSave(page)
  expect(await db.sql('select customer_id, freight, order_date::text from orders where order_id = 10248')).toEqual([{ customer_id: 'ALFKI', freight: 40.25, order_date: '1996-07-04' }])

  expect(await db.shape()).toEqual(shape)
  expect(browser.faults).toEqual([])
})

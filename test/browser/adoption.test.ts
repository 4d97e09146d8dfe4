import { expect, it } from 'vitest'
import { dumpOf, readFolder, restore } from '../support/adoption.ts'
import { buildElsewhere, createLinkedApp, startOutput } from '../support/apps.ts'
import { heading, openBrowser, visit } from '../support/browser.ts'
import { createDatabase } from '../support/database.ts'
import { pressSave } from '../support/pages.ts'
import { cli } from '../support/processes.ts'

async function editNorthwind(page, url, db) {
  await visit(page, `${url}/orders/10248`)
  expect(await page.getByRole('combobox', { name: 'Customer' }).inputValue()).toBe(
    'Vins et alcools Chevalier',
  )
  await page.getByRole('link', { name: 'Queso Cabrales' }).click()
  await page.getByRole('dialog').getByRole('textbox', { name: 'Quantity' }).fill('13')
  await pressSave(page)
  expect(
    await db.column(
      'select quantity from order_details where order_id = 10248 order by product_id',
    ),
  ).toEqual([13, 10, 5])

  await visit(page, `${url}/customers?search=bolido`)
  await page.getByRole('link', { name: 'Bólido Comidas preparadas' }).click()
  await page.getByRole('textbox', { name: 'City' }).fill('Móstoles')
  await pressSave(page)
  expect(
    await db.sql("select city, contact_name from customers where customer_id = 'BOLID'"),
  ).toEqual([{ city: 'Móstoles', contact_name: 'Martín Sommer' }])
}

async function editPagila(page, url, db) {
  await visit(page, `${url}/film/1`)
  await page.getByLabel('Rating').selectOption('NC-17')
  await pressSave(page)
  expect(await db.sql('select rating, special_features from film where film_id = 1')).toEqual([
    { rating: 'NC-17', special_features: ['Deleted Scenes', 'Behind the Scenes'] },
  ])
}

// In one database, which saves a build.
it('opens every doctype of Northwind and Pagila, adopted with no file edited', async (context) => {
  const dumps = ['northwind', 'pagila'].map((name) => dumpOf(context, name))
  await using db = await createDatabase()
  for (const dump of dumps) await restore(db, dump)
  await db.sql('refresh materialized view rental_by_category; analyze')
  const shape = await db.shape()
  const cwd = createLinkedApp({ stonecrop: { auth: false } })
  expect(
    await cli(['init', '--database', db.url, '--frontend', '--no-install'], { cwd }),
  ).toMatchObject({ status: 0 })
  await using app = await startOutput(await buildElsewhere(cwd), { DATABASE_URL: db.url })
  await using browser = await openBrowser()
  const page = await browser.newPage()

  let opened = 0
  for (const { slug } of Object.values(readFolder(`${cwd}/doctypes`))) {
    const [status, rows] = [
      (await visit(page, `${app.url}/${slug}`)).status(),
      Math.min(50, await app.api.count(slug)),
    ]
    await page.getByText(rows > 0 ? `1–${rows} of ` : 'There are no records here yet.').waitFor()
    expect(status).toBe(200)
    if (rows === 0) continue
    await page.locator('.sc-row-link').first().click()
    await page.locator('.sc-record-body .sc-field').first().waitFor()
    expect(
      [await heading(page), await page.locator('.sc-alert, .sc-error').allTextContents()],
      slug,
    ).toEqual([expect.stringMatching(/\w/), []])
    opened++
  }
  // Two of the 37 have no rows.
  expect(opened).toBe(35)

  await editNorthwind(page, app.url, db)
  await editPagila(page, app.url, db)
  expect(await db.shape()).toEqual(shape)
  expect(browser.faults).toEqual([])
})

import { readFileSync } from 'node:fs'
import { expect, it } from 'vitest'
import { cellsOf } from '../../support/browser.ts'
import { choose, violationsOf } from '../../support/pages.ts'
import { button, useShop } from './shop.ts'

const shop = useShop()
const MENU = 'Import and export'
const pick = (page, text) =>
  page
    .locator('input[type=file]')
    .setInputFiles({ name: 'people.csv', mimeType: 'text/csv', buffer: Buffer.from(text) })

it('imports a file: asks what is open, shows each bad row, previews, and then saves', async () => {
  const page = await shop.open('/customer', { locale: 'en-GB' })
  await choose(page, MENU, 'Import a file…')
  const status = page.getByRole('dialog').getByRole('status')
  await pick(page, 'Name;limit\nAda;1,5\n;lots\n')
  await expect
    .poll(() => page.getByRole('dialog').getByRole('listitem').allTextContents())
    .toEqual([
      expect.stringMatching(/^Line 3, limit.*"lots"/),
      expect.stringMatching(/^Line 3, Name/),
    ])
  expect([await button(page, 'Import').isDisabled(), await violationsOf(page)]).toEqual([true, []])

  await pick(page, 'Firm;Since;limit;Remark\nAda;01/02/2024;987654321987654,54321;x\n')
  await page.getByLabel('Firm').selectOption('Name')
  await page.getByLabel('Dates are written as').selectOption('Day, month, year')
  await expect.poll(() => status.textContent()).toContain('1 to create, 0 to update')
  expect(await page.getByRole('dialog').getByRole('cell').allTextContents()).toEqual([
    'Ada',
    '1 Feb 2024',
    '987,654,321,987,654.54321',
  ])
  expect([await shop.admin.count('customer'), await violationsOf(page)]).toEqual([3, []])

  await button(page, 'Import').click()
  await expect.poll(async () => (await cellsOf(page.locator('.sc-grid')))[0]).toContain('Ada')
  expect((await shop.admin.list('customer'))[0]).toMatchObject({
    since: '2024-02-01',
    limit: '987654321987654.54321',
  })
})

it('exports the list as it is filtered and ordered, and offers no import to a reader', async () => {
  const page = await shop.open('/product?price.gt=1&order=price_DESC', { as: 'sales' })
  const download = page.waitForEvent('download')
  await button(page, MENU).click()
  expect(await page.getByRole('menuitem').allInnerTexts()).toEqual([
    'Export as CSV',
    'Export as XLSX',
    'Export as JSON',
  ])
  await page.getByRole('menuitem').first().click()
  expect((await download).suggestedFilename()).toBe('product.csv')
  expect(readFileSync(await (await download).path(), 'utf8')).toMatch(
    /^\uFEFFid,name,price,.*\nB,Fern,3.50,.*\nA,Moss,2.00,.*\n$/,
  )
})

import { globSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, it } from 'vitest'
import { heading } from '../../support/browser.ts'
import { pressSave } from '../../support/pages.ts'
import { box, button, useShop } from './shop.ts'

const shop = useShop()
const heardIn = (page) => page.evaluate(() => JSON.parse(JSON.stringify(window.heard)))

it("gives the app's own pages of a doctype their data, and the app its events", async () => {
  const page = await shop.open('/note/new')
  await button(page, 'Jot').click()
  await box(page, 'Text').fill('Slower')
  await button(page, 'Translate').click()
  await pressSave(page)
  expect(await heardIn(page)).toMatchObject([
    ['save', { doctype: 'note', changedFields: ['text'] }],
    ['update', { fieldname: 'text', value: 'Slower' }],
    ['button', { button: { action: 'translate' }, value: 'Slower' }],
    ['blur', { fieldname: 'text' }],
    ['save', { before: { text: 'Quick' }, record: { text: 'Slower' } }],
  ])
  const list = await shop.open('/note')
  expect(await heading(list)).toBe('Own Note')
  await button(list, 'Slower').click()
  await expect.poll(() => heading(list)).toBe('Slower')
})

it('tells of a selected row and of paging', async () => {
  await shop.admin.createAll(
    'order',
    Array.from({ length: 51 }, () => ({})),
  )
  const page = await shop.open('/order')
  await page.getByText('Draft').first().click()
  await button(page, 'Next').click()
  expect(await heardIn(page)).toMatchObject([
    ['row:select', { record: { number: 'O-001' } }],
    ['page', { doctype: 'order', page: 2, offset: 50, limit: 50 }],
  ])
})

it("takes the app's buttons, layout parts and strings", async () => {
  const page = await shop.open('/customer/1', { cookies: ['restyled=true'] })
  await page.locator('.sc-doctype--customer .sc-field--city.sc-type--data input').fill('Vigo')
  await pressSave(page, () => button(page, 'Own Speichern').click())
  expect([await heading(page), (await shop.admin.get('customer', 1)).city]).toEqual([
    'Own Bólido',
    'Vigo',
  ])
})

it("loads no component and no theme on the app's other pages", async () => {
  const loadedBy = async (path) => {
    const urls = await (
      await shop.open(path)
    ).evaluate(() =>
      [...document.querySelectorAll('script[src], link[href*=_nuxt]')].map(
        (tag) => tag.src || tag.href,
      ),
    )
    return (await Promise.all(urls.map(async (url) => (await fetch(url)).text()))).join()
  }
  for (const mark of ['sc-button', '--sc-accent'])
    expect([
      (await loadedBy('/about')).includes(mark),
      (await loadedBy('/order')).includes(mark),
    ]).toEqual([false, true])
})

it('ships nothing of DocBuilder, which is off', async () => {
  const files = globSync(['.output/public/**/*.{js,css}', '.output/server/chunks/**/*.mjs'], {
    cwd: shop.output,
  }).map((file) => readFileSync(join(shop.output, file), 'utf8'))
  const count = (pattern) => files.filter((text) => pattern.test(text)).length
  expect([
    count(/sc-shell/) > 0,
    count(/vue-flow|sc-builder|builder\/save/),
    (await shop.admin.request('_stonecrop/builder')).status,
  ]).toEqual([true, 0, 404])
})

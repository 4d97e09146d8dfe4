import { expect, it } from 'vitest'
import { cellsOf, heading, paste, press, whenHydrated } from '../../support/browser.ts'
import { agree, choose, pressSave, violationsOf } from '../../support/pages.ts'
import { box, button, PASSWORD, useShop } from './shop.ts'

const shop = useShop()
const linesOf = (page) => cellsOf(page.getByRole('grid', { name: 'Lines' }))
const openNew = async (data, options) => {
  const { _id } = await shop.admin.create('order', data)
  return [await shop.open(`/order/${_id}`, options), _id]
}

it('takes an order from sign-in to submission by keyboard alone, as a seller', async () => {
  shop.tolerated = /status of 401/
  const page = await shop.open('/', { as: 'guest' })
  const tabTo = async (name) => {
    await expect
      .poll(
        async () =>
          (await page
            .locator(':focus')
            .and(page.getByLabel(name, { exact: true }).or(button(page, name)))
            .count()) || press(page, 'Tab'),
      )
      .toBe(1)
  }
  await tabTo('Email')
  await press(page, ['sales@example.com'], 'Tab', [PASSWORD], 'Enter')
  await page.getByRole('heading', { name: 'Home' }).waitFor()
  await whenHydrated(page)
  await press(page, 'Control+k', ['new ord'], 'Enter')
  await page.getByRole('combobox', { name: 'Customer' }).and(page.locator(':focus')).waitFor()
  await press(page, ['boli'], 'Tab')
  await page.getByRole('button', { name: 'Open Bólido' }).waitFor()
  await tabTo('Due')
  await press(
    page,
    ['3/1/24'],
    'Tab',
    'Control+Enter',
    ['fern'],
    'Tab',
    ['4'],
    'Enter',
    'Control+Enter',
    ['moss'],
    'Enter',
  )
  await expect
    .poll(() => linesOf(page))
    .toEqual([
      ['Fern', '4.00000', '3.50', '14.00'],
      ['Moss', '1.00000', '2.00', '2.00'],
    ])
  expect(await box(page, 'Total').inputValue()).toBe('16.00')
  expect([await box(page, 'Margin').count(), await violationsOf(page)]).toEqual([0, []])

  await pressSave(page, () => press(page, 'Control+s'))
  await page.waitForURL(/order\/[\da-f-]{36}$/)
  await press(page, 'Control+k', ['submit'], 'Enter')
  await page.getByRole('alertdialog', { name: 'Submit: are you sure?' }).waitFor()
  expect(await violationsOf(page)).toEqual([])
  await pressSave(page, () => press(page, 'Tab', 'Enter'))
  expect(await page.locator('.sc-heading, .sc-actions').allInnerTexts()).toEqual([
    expect.stringContaining('Submitted'),
    '',
  ])
  expect(
    await shop.db.sql('select status, customer, due::text, total, created_by from "order"'),
  ).toEqual([
    {
      status: 'Submitted',
      customer: 1,
      due: '2024-03-01',
      total: '16.00',
      created_by: 'sales@example.com',
    },
  ])
  await page.locator('.sc-timeline > li').nth(1).waitFor()
  expect(await page.locator('.sc-timeline > li').allInnerTexts()).toEqual([
    expect.stringMatching(/Submit.*sales@example\.com.*Draft.*Submitted/s),
    expect.stringContaining('Created'),
  ])
  expect(await violationsOf(page)).toEqual([])
})

it("puts the server's errors on their cells, and undoes across fields and rows", async () => {
  const [page] = await openNew({ lines: [{ product: 'A' }] })
  await box(page, 'Memo').pressSequentially('Rush')
  await button(page, 'Add row').click()
  await button(page, 'Save').click()
  await page.getByText('Row 2: Product is required.').waitFor()
  await page
    .locator('[role=grid]:focus .sc-cell--active[aria-invalid][data-field=product]')
    .waitFor()
  expect(await violationsOf(page)).toEqual([])
  await press(page, 'Control+z')
  expect([
    (await linesOf(page)).length,
    await box(page, 'Memo').inputValue(),
    await page.getByRole('alert').filter({ hasText: 'required' }).count(),
  ]).toEqual([1, 'Rush', 0])
  await press(page, 'Control+z')
  expect([
    await box(page, 'Memo').inputValue(),
    await page.getByText('Unsaved changes').count(),
  ]).toEqual(['', 0])
})

it('keeps every digit, by form and by grid, in German too', async () => {
  const [page, id] = await openNew(
    { margin: '9007199254740993', extra: { n: JSON.rawJSON('9007199254740993') } },
    { locale: 'de-DE' },
  )
  await page.getByRole('grid').focus()
  await paste(page, 'ivy\t987654321987654,54321\nMoss\t1.234,56\nB\t1')
  await expect
    .poll(async () => (await linesOf(page)).map((cells) => cells[2]))
    .toEqual(['0,00', '2,00', '3,50'])
  await press(page, 'Control+End', 'ArrowLeft', 'ArrowLeft', ['3,9'])
  await pressSave(page, () => press(page, 'Control+s'))
  expect(
    await shop.db.sql(
      'select margin, extra::text, (select array_agg(qty::text order by qty) from line where order_id = $1) as qty from "order" where id = $1',
      [id],
    ),
  ).toEqual([
    {
      margin: '9007199254740993',
      extra: '{"n": 9007199254740993}',
      qty: ['3.90000', '1234.56000', '987654321987654.54321'],
    },
  ])

  const customer = await shop.open('/customer/2')
  await box(customer, 'Limit').fill('987654321987654.54321')
  await pressSave(customer)
  expect([
    (await shop.admin.get('customer', 2)).limit,
    await box(customer, 'Limit').inputValue(),
  ]).toEqual(['987654321987654.54321', '987654321987654.54321'])
})

it('does not save while JSON is broken', async () => {
  const [page, id] = await openNew({})
  await box(page, 'Memo').fill('With broken JSON')
  await box(page, 'Extra').fill('{"a":')
  await button(page, 'Save').click()
  await box(page, 'Extra').and(page.locator(':focus')).waitFor()
  await box(page, 'Extra').fill('{"a":1}')
  await pressSave(page)
  expect(await shop.admin.history('order', id)).toMatchObject([
    { changes: { extra: { new: { a: 1 } } } },
    { action: 'create' },
  ])
})

it('links to the record with id 0, and opens it in overlays that stack', async () => {
  const [page, id] = await openNew({})
  await page.getByRole('combobox', { name: 'Customer' }).fill('walk')
  await page.getByRole('option', { name: 'Walk-in' }).click()
  await pressSave(page)
  expect((await shop.admin.get('order', id)).customer).toBe(0)
  await button(page, 'Open Walk-in').click()
  const overlay = page.getByRole('dialog')
  await box(overlay, 'City').fill('Tromsø')
  await overlay.getByRole('link', { name: /^O-/ }).click()
  await overlay.getByRole('heading', { name: /^O-/ }).waitFor()
  expect([await page.locator('.sc-dialog--panel').count(), await violationsOf(page)]).toEqual([
    2,
    [],
  ])
  await press(page, 'Escape', 'Escape')
  await button(page.getByRole('alertdialog'), 'Cancel').click()
  await pressSave(page, () => press(page, 'Control+s'))
  await button(overlay, 'Close').click()
  expect([
    (await shop.admin.get('customer', 0)).city,
    await page.locator('.sc-dialog').count(),
  ]).toEqual(['Tromsø', 0])
})

it('links, unlinks and creates related records', async () => {
  const { number } = await shop.admin.create('order', {})
  const page = await shop.open('/customer/2')
  const linked = () => shop.admin.count('order', { filters: { customer: 2 } })
  await page.getByRole('combobox', { name: 'Link an existing Order' }).fill(number)
  await page.getByRole('option', { name: number }).click()
  await page.getByLabel('Select row 1').check()
  expect([await linked(), await violationsOf(page)]).toEqual([1, []])
  await button(page, 'Unlink').click()
  await expect.poll(linked).toBe(0)
  await button(page, 'New Order').click()
  await page.getByRole('heading', { name: 'New Order' }).waitFor()
  await pressSave(page)
  await expect
    .poll(async () => [
      await linked(),
      await page.getByRole('link', { name: /^O-/ }).count(),
      await page.getByRole('dialog').count(),
    ])
    .toEqual([1, 1, 0])
})

it('keeps the edits of two tabs, and shows a conflict side by side', async () => {
  const [mine, id] = await openNew({ memo: 'first' })
  const theirs = await shop.open(`/order/${id}`)
  await box(theirs, 'Margin').fill('5')
  await box(mine, 'Memo').fill('second')
  for (const page of [theirs, mine]) await pressSave(page)
  expect(await shop.admin.get('order', id)).toMatchObject({ memo: 'second', margin: '5' })

  await box(theirs, 'Margin').fill('6')
  await box(mine, 'Margin').fill('7')
  await pressSave(theirs)
  await button(mine, 'Save').click()
  await mine.locator('.sc-conflicts').waitFor()
  expect([
    await mine.locator('.sc-conflicts td > p').allTextContents(),
    await box(mine, 'Margin').inputValue(),
    await violationsOf(mine),
  ]).toEqual([['7', '6'], '7', []])
  await button(mine, 'Keep yours').click()
  await pressSave(mine)
  expect((await shop.admin.get('order', id)).margin).toBe('7')
})

it('makes one record of a double click, and one transition of an action from two tabs', async () => {
  const page = await shop.open('/order/new')
  await box(page, 'Memo').fill('Twice')
  await button(page, 'Save').dblclick()
  await page.waitForURL(/[\da-f-]{36}$/)
  const [{ _id }, ...others] = await shop.admin.list('order', { filters: { memo: 'Twice' } })
  const tabs = [page, await shop.open(`/order/${_id}`)]
  for (const tab of tabs) await button(tab, 'Submit').click()
  await Promise.all(tabs.map(agree))
  await expect
    .poll(async () =>
      (await Promise.all(tabs.map((tab) => tab.locator('.sc-alert').count()))).sort(),
    )
    .toEqual([0, 1])
  expect([others, (await shop.admin.history('order', _id)).map((entry) => entry.action)]).toEqual([
    [],
    ['submit', 'create'],
  ])
})

it('adds a line to 1,200, and keeps lines in the order that they were given', async () => {
  const [long, longId] = await openNew({
    lines: Array.from({ length: 1200 }, () => ({ product: 'A' })),
  })
  await button(long, 'Add row').click()
  await long.getByRole('rowheader', { name: '1201' }).waitFor()
  await press(long, ['fern'], 'Enter')
  await expect.poll(() => box(long, 'Total').inputValue()).toBe('2,403.50')
  await pressSave(long)
  expect(await shop.admin.count('line', { filters: { order_id: longId } })).toBe(1201)

  const [page, id] = await openNew({ lines: ['A', 'B', 'C'].map((product) => ({ product })) })
  await page.getByRole('gridcell', { name: 'Ivy' }).click()
  await press(page, 'Alt+ArrowUp', 'Alt+ArrowUp')
  await pressSave(page)
  await page.getByRole('gridcell', { name: 'Moss' }).click()
  await press(page, 'Tab', ['2'])
  await pressSave(page)
  expect([
    (await linesOf(page)).map(([name]) => name),
    (await shop.admin.get('order', id)).lines,
  ]).toMatchObject([
    ['Ivy', 'Moss', 'Fern'],
    [{ product: 'C' }, { product: 'A', qty: '2.00000' }, { product: 'B' }],
  ])
})

it("asks before unsaved changes are lost, by a link or by the browser's Back", async () => {
  const page = await shop.open('/customer')
  await page.getByRole('link', { name: 'Bólido' }).click()
  await box(page, 'City').fill('Typed')
  await page.evaluate(() => history.back())
  await button(page.getByRole('alertdialog'), 'Cancel').click()
  await page.waitForURL(/customer\/1$/)
  expect(await box(page, 'City').inputValue()).toBe('Typed')
  await choose(page, 'More', 'Discard changes')
  await expect.poll(() => box(page, 'City').inputValue()).toBe('Madrid')
  await box(page, 'City').fill('Typed')
  await page.getByRole('link', { name: 'Home' }).click()
  await agree(page)
  await expect.poll(() => heading(page)).toBe('Home')
})

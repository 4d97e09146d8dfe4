import { readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { afterAll, afterEach, beforeAll, describe, expect, it } from 'vitest'
import { cellsOf, openBrowser, press, visit, whenHydrated } from '../support/browser.ts'
import { pressSave, violationsOf } from '../support/pages.ts'
import { startPlayground } from '../support/playground.ts'

let app, browser, page
const button = (name, within = page) => within.getByRole('button', { name, exact: true })
const box = (name) => page.getByRole('textbox', { name, exact: true })
const pathOf = (name) => join(app.root, 'doctypes', name)
const textOf = (name) => readFileSync(pathOf(name), 'utf8')

beforeAll(async () => {
  ;[app, browser] = await Promise.all([startPlayground(), openBrowser()])
  page = await browser.newPage()
})
afterEach(() =>
  expect(browser.faults.splice(0).filter((fault) => !/status of 40[39]/.test(fault))).toEqual([]),
)
afterAll(() => Promise.all([app?.stop(), browser?.close()]))

describe('the playground', () => {
  async function become(name) {
    await Promise.all([
      page.waitForEvent('load'),
      button(name, page.getByRole('group', { name: 'Demo role' })).click(),
    ])
    await whenHydrated(page)
  }

  it('opens on a page whose every link leads somewhere', async () => {
    await visit(page, app.url)
    const links = await page.locator('main a').evaluateAll((all) => all.map((link) => link.href))
    expect(
      await Promise.all(
        links.map(async (link) => (await fetch(link, { headers: { accept: 'text/html' } })).status),
      ),
    ).toEqual(Array(9).fill(200))
    expect(await violationsOf(page)).toEqual([])
  })

  it('shows each demo role its own rows and fields', async () => {
    const seen = async () => [
      await page.getByText(/^1–\d+ of \d+$/).textContent(),
      await page.getByRole('columnheader', { name: 'Margin' }).count(),
      await page.getByRole('link', { name: 'New Sales Order' }).count(),
    ]
    await visit(page, `${app.url}/sales-order`)
    for (const [role, expected] of [
      ['Sales', ['1–12 of 12', 0, 1]],
      ['Read-only', ['1–16 of 16', 0, 0]],
      ['Manager', ['1–24 of 24', 1, 1]],
    ]) {
      await become(role)
      expect(await seen(), role).toEqual(expected)
    }
  })

  it('approves on the dashboard unless the handler refuses, and makes a numbered invoice', async () => {
    await visit(page, `${app.url}/dashboard`)
    await page.locator('.row', { hasText: 'Larch Lane' }).getByRole('button').click()
    await page.getByRole('alert').getByText('over their credit limit').waitFor()
    const order = await page
      .locator('.row', { hasText: 'Kade' })
      .getByRole('link')
      .getAttribute('href')
    await page.locator('.row', { hasText: 'Kade' }).getByRole('button').click()
    await page.getByRole('link', { name: /^Approved.*4 orders/ }).waitFor()
    expect(await violationsOf(page)).toEqual([])

    await visit(page, app.url + order)
    await pressSave(page, () => button('Create invoice').click())
    expect(await app.api.list('Invoice', { limit: 1 })).toMatchObject([
      {
        number: expect.stringMatching(/^INV-\d{4}-00014$/),
        status: 'Unpaid',
        _titles: { customer: 'Kade Daktuinen' },
      },
    ])
    await become('Administrator')
  })

  it('has a field of its own, and an inspector that travels in time', async () => {
    await visit(page, `${app.url}/customer`)
    await page.getByRole('img', { name: '2 of 5' }).first().waitFor()
    await page.getByRole('link', { name: 'Zielony Taras' }).click()
    await page.getByRole('radio', { name: '1 of 5' }).check()
    await box('City').fill('Gdańsk')
    await button('Inspector').click()
    const steps = page.getByRole('region', { name: 'Operation log' }).getByRole('listitem')
    await expect
      .poll(() => steps.allInnerTexts())
      .toEqual([
        'The start',
        expect.stringMatching(/rating.*4 → 1/s),
        expect.stringMatching(/city.*Kraków.*Gdańsk/s),
      ])
    await steps.nth(1).click()
    expect([
      await box('City').inputValue(),
      await page.getByRole('radio', { name: '1 of 5' }).isChecked(),
    ]).toEqual(['Kraków', true])
    await steps.nth(2).click()
    expect([await box('City').inputValue(), await violationsOf(page)]).toEqual(['Gdańsk', []])
  })
})

describe('DocBuilder', () => {
  const open = (name) =>
    page
      .getByRole('navigation', { name: 'Doctypes' })
      .getByRole('button', { name: new RegExp(`^${name}(?: edited| has errors)?$`) })
      .click()
  const tab = (name) => page.getByRole('tab', { name }).click()
  const part = (list, name) =>
    page.getByRole('list', { name: list }).getByRole('button', { name: new RegExp(`^${name}\\b`) })
  const select = (label, value) => page.getByRole('list').getByLabel(label).selectOption(value)

  async function enter(label, text) {
    await box(label).fill(text)
    await box(label).press('Enter')
  }

  async function review() {
    await button('Review and save').click()
    await page.getByRole('region', { name: 'Migration' }).waitFor()
    return page.getByRole('dialog').innerText()
  }

  /** A change of a doctype reloads the page. */
  async function save() {
    await Promise.all([page.waitForEvent('load'), button('Save', page.getByRole('dialog')).click()])
    await page.getByRole('link', { name: 'Open its records' }).waitFor()
  }

  it('leaves each sample byte for byte as it was, whatever is opened', async () => {
    const files = readdirSync(pathOf(''))
    const before = files.map((name) => readFileSync(pathOf(name)))
    await visit(page, `${app.url}/docbuilder`)
    await page
      .getByRole('group', { name: /Diagram of the doctypes/ })
      .getByRole('button', { name: 'items, from sales-order to sales-order-item' })
      .waitFor()
    for (const file of files) {
      await open(JSON.parse(textOf(file)).name)
      for (const name of ['Workflow', 'Permissions', 'Settings', 'Layout', 'Links', 'Fields'])
        await tab(name)
      for (const { fieldname } of JSON.parse(textOf(file)).fields)
        await part('Fields', fieldname).click()
    }
    expect(await review()).toContain('No file has changed.')
    await button('Save').click()
    await page.getByRole('dialog').waitFor({ state: 'detached' })
    const opened = (await (await app.api.request('_stonecrop/builder')).json()).files
    expect(
      (
        await app.api.send('builder/save', {
          edits: opened.map(({ file, text }) => ({ file, base: text, text })),
        })
      ).status,
    ).toBe(200)
    expect(files.map((name) => readFileSync(pathOf(name)))).toEqual(before)
  })

  it('builds a doctype with rows and a workflow, whose record keeps its value through a rename', async () => {
    await enter('New doctype', 'Claim Line')
    await enter('New field', 'Purpose')
    await enter('New field', 'Amount')
    await select('Type', 'Currency')

    await enter('New doctype', 'Claim')
    await enter('New field', 'Trip')
    await enter('New field', 'Lines')
    await select('Type', 'Doctype')
    await select('Rows of', 'claim-line')
    await enter('New field', 'Total')
    await select('Type', 'Currency')
    await box('Formula').fill('sum(lines.amount)')
    await part('Fields', 'total').press('Alt+ArrowUp')
    await expect
      .poll(() => page.getByRole('region', { name: 'Preview' }).innerText())
      .toMatch(/Trip.*Total.*Lines.*Purpose.*Amount/s)
    expect(await violationsOf(page)).toEqual([])

    await tab('Workflow')
    for (const state of ['Open', 'Sent', 'Paid']) await enter('New state', state)
    // One action by keyboard, and one by dragging.
    await enter('New action', 'Send')
    await select('Leads to', 'Sent')
    await page.getByRole('combobox', { name: 'From' }).focus()
    await press(page, ['Open'], 'Enter')
    await button('Send, from Open to Sent').waitFor()
    await page
      .locator('.vue-flow__handle.source[data-nodeid=Sent]')
      .dragTo(page.locator('.vue-flow__node[data-id=Paid]'), { steps: 5 })
    await enter('Name', 'pay')
    await button('Pay, from Sent to Paid').waitFor()
    expect(await violationsOf(page)).toEqual([])

    await tab('Permissions')
    await enter('New rule for the role', 'Sales')
    await page.getByRole('checkbox', { name: 'Sales may send' }).check()
    expect(await violationsOf(page)).toEqual([])
    expect(await review()).toMatch(
      /claim-line\.json.*claim\.json.*"sum\(lines\.amount\)".*create table "public"\."claim"/s,
    )
    expect(await violationsOf(page)).toEqual([])
    await save()
    expect(JSON.parse(textOf('claim.json'))).toMatchObject({
      workflow: { actions: { pay: { allowedStates: ['Sent'], nextState: 'Paid' } } },
      permissions: [{ role: 'Sales', can: ['read', 'send'] }],
    })

    await page.getByRole('link', { name: 'Open its records' }).click()
    await page.waitForURL(`${app.url}/claim`)
    await whenHydrated(page)
    await page.getByRole('link', { name: 'New Claim' }).first().click()
    await box('Trip').fill('Oslo fair')
    await button('Add row').click()
    await press(page, ['Train'], 'Tab', ['42.5'], 'Enter')
    await pressSave(page)
    await page.waitForURL(/claim\/[\da-f-]{36}$/)
    for (const action of ['Send', 'Pay']) await pressSave(page, () => button(action).click())
    const record = page.url()

    await visit(page, `${app.url}/docbuilder`)
    await open('Claim Line')
    await part('Fields', 'amount').click()
    await enter('Name', 'cost')
    await open('Claim')
    await part('Fields', 'trip').click()
    await box('Name').fill('journey')
    expect(await review()).toMatch(
      /"renamedFrom": "trip".*sum\(lines\.cost\).*rename column "trip" to "journey"/s,
    )
    await save()
    await visit(page, record)
    expect([
      await box('Journey').inputValue(),
      await cellsOf(page.getByRole('grid', { name: 'Lines' })),
    ]).toEqual(['Oslo fair', [['Train', '42.50']]])
    expect(await app.api.list('Claim')).toMatchObject([
      { journey: 'Oslo fair', total: '42.50', status: 'Paid' },
    ])
  })

  it('refuses what the stored rows cannot take, and notices a change on the disk', async () => {
    await visit(page, `${app.url}/docbuilder`)
    await open('Task')
    await part('Fields', 'title').click()
    await select('Type', 'Int')
    await button('Review and save').click()
    await page
      .getByRole('dialog')
      .getByRole('alert')
      .getByText('Send the spring price list')
      .waitFor()
    expect(await button('Save').isDisabled()).toBe(true)
    await button('Back').click()
    await button('Undo').click()
    await box('Label').fill('What')

    const theirs = textOf('task.json').replace('{\n', '{\n  // Mine\n')
    writeFileSync(pathOf('task.json'), theirs)
    await page.evaluate(() => dispatchEvent(new Event('focus'))).catch(() => {})
    await page.getByText('has changed on the disk since you began').waitFor()
    await button('Take the file').click()
    expect([await review(), textOf('task.json')]).toEqual([
      expect.stringContaining('No file has changed.'),
      theirs,
    ])
  })

  it('adds a link, and a tab with a folded section, by keyboard', async () => {
    await visit(page, `${app.url}/docbuilder`)
    await open('Customer')
    await page.getByRole('tab', { name: 'Fields' }).press('ArrowRight')
    await enter('New link', 'orders')
    await page.getByRole('tab', { name: 'Links' }).press('ArrowRight')
    await enter('New tab', 'Papers')
    await box('Heading').focus()
    await press(page, ['Remarks'], 'Tab', ['notes'], 'Enter')
    const notes = page
      .getByRole('region', { name: 'Preview' })
      .getByRole('tabpanel')
      .getByLabel('Notes')
    await notes.waitFor()
    await page.getByRole('checkbox', { name: 'Folded at first' }).press('Space')
    await notes.waitFor({ state: 'hidden' })
    await press(page, 'Control+s')
    await page.getByRole('region', { name: 'Migration' }).waitFor()
    await save()
    expect(JSON.parse(textOf('customer.json'))).toMatchObject({
      links: { orders: { target: 'sales-order', backlink: 'customer' } },
      layout: {
        tabs: [
          { label: 'Papers', sections: [{ label: 'Remarks', fields: ['notes'], collapsed: true }] },
        ],
      },
    })
  })

  it('is closed to a demo role', async () => {
    expect(
      (await app.api.as({ cookie: 'demo-user=manager' }).request('_stonecrop/builder')).status,
    ).toBe(403)
  })
})

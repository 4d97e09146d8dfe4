import { describe, expect, it } from 'vitest'
import { press } from '../../support/browser.ts'
import { violationsOf } from '../../support/pages.ts'
import { stateOf, usePlainVue } from './harness.ts'

const mount = usePlainVue()

describe('AForm', () => {
  const mountAllTypes = () =>
    mount(
      '<h1>Form</h1><AForm v-model:data="data" :schema="schema" :mode="mode" />',
      ({ ref }) => ({
        mode: ref('edit'),
        data: ref({}),
        schema: [
          ...[
            'Data',
            'Text',
            'Int',
            'Float',
            'Decimal',
            'Currency',
            'Quantity',
            'Check',
            'Date',
            'Time',
            'Datetime',
            'Duration',
            'DateRange',
            'JSON',
            'Code',
            'Attach',
            'Display',
          ].map((fieldtype) => ({ fieldname: fieldtype, fieldtype, label: fieldtype })),
          { fieldname: 'Select', fieldtype: 'Select', options: ['Seed', 'Plug'] },
          {
            fieldname: 'Soil',
            fieldtype: 'Data',
            component: 'AComboBox',
            options: ['Loam', 'Clay'],
          },
          { fieldname: 'Ready', fieldtype: 'Date', component: 'ADatePicker' },
          { fieldname: 'Sizes', fieldtype: 'Int', multiple: true },
          {
            fieldname: 'Link',
            fieldtype: 'Link',
            filterFunction: () => [{ id: 0, displayText: 'Zero' }],
          },
        ],
      }),
      { locale: 'de-DE', timezoneId: 'Europe/Berlin' },
    )

  it("edits and displays every type, in the user's locale and zone", async () => {
    const page = await mountAllTypes()
    await page.clock.setSystemTime('2035-01-15T12:00:00Z')
    const typed = {
      Data: ' x ',
      Text: 'a\nb',
      Int: '1.000',
      Float: '3,9',
      Decimal: '1.234,56',
      Currency: '5',
      Quantity: '0,5',
      Time: '9:05',
      Datetime: '1. Juli 14:00',
      Duration: '90m',
      'DateRange, from': '1.3.24',
      JSON: '{"a":[1]}',
      Code: 'x = 1',
    }
    for (const [label, text] of Object.entries(typed))
      await page.getByRole('textbox', { name: label, exact: true }).fill(text)
    await page.getByLabel('Check').check()
    await page.getByLabel('Select').selectOption('Plug')
    await page.getByRole('textbox', { name: 'Date', exact: true }).press('Alt+ArrowDown')
    await page
      .getByRole('dialog')
      .getByRole('button', { name: /15\. Januar/ })
      .press('ArrowRight')
    await press(page, 'Enter')
    await page
      .getByRole('group', { name: 'Ready' })
      .locator('[data-value$="-20"]:not([data-outside-view])')
      .click()
    await page.getByRole('combobox', { name: 'Soil' }).focus()
    await press(page, ['cl'], 'ArrowDown', 'Enter')
    await page.getByRole('combobox', { name: 'Sizes' }).focus()
    await press(page, ['9'], 'Enter', ['11; 13'], 'Enter', 'Backspace', 'Tab', ['z'])
    expect(await violationsOf(page)).toEqual([])
    await press(page, 'Enter')
    expect(await stateOf(page, 'data')).toEqual({
      Data: ' x ',
      Text: 'a\nb',
      Int: 1000,
      Float: 3.9,
      Decimal: '1234.56',
      Currency: '5.00',
      Quantity: '0.5',
      Check: true,
      Date: '2035-01-16',
      Time: '09:05:00',
      Datetime: '2035-07-01T12:00:00Z',
      Duration: 'PT1H30M',
      DateRange: { start: '2024-03-01', end: null },
      JSON: { a: [1] },
      Code: 'x = 1',
      Select: 'Plug',
      Soil: 'Clay',
      Ready: expect.stringMatching(/-20$/),
      Sizes: [9, 11],
      Link: 0,
      _titles: { Link: 'Zero' },
    })

    await page.evaluate(() => (window.state.mode = 'read'))
    expect(
      await page.locator(':is(input, select, textarea):not([readonly], :disabled)').count(),
    ).toBe(0)
    await page.evaluate(() => (window.state.mode = 'display'))
    expect(await page.locator('input, select, textarea').count()).toBe(0)
    expect(await page.locator('.sc-text').allTextContents()).toEqual(
      expect.arrayContaining(['1.234,56', '01.07.2035 14:00', '1h 30m', 'Yes', 'Zero']),
    )
  })

  it('validates by its schema as the user types, and follows conditions', async () => {
    const page = await mount('<AForm v-model:data="data" :schema="schema" />', ({ ref }) => ({
      data: ref({ name: 'Moss' }),
      schema: [
        { fieldname: 'name', required: true },
        { fieldname: 'qty', fieldtype: 'Int', max: 9 },
        { fieldname: 'reason', visibleWhen: 'qty > 5' },
        { fieldname: 'extra', fieldtype: 'JSON' },
      ],
    }))
    expect(await page.getByLabel('Reason').count()).toBe(0)
    for (const [label, text] of [
      ['Name', ''],
      ['Extra', '{'],
      ['Qty', '12'],
    ])
      await page.getByLabel(label).fill(text)
    await expect
      .poll(() => page.locator('.sc-error').allTextContents())
      .toEqual([
        'Name is required.',
        'Qty must be at most 9, not 12.',
        'This is not valid JSON yet.',
      ])
    expect(await page.getByLabel('Reason').count()).toBe(1)
  })

  it('lays out widths, fieldsets, nested forms and tabs, and sends its events', async () => {
    const page = await mount(
      '<AForm v-model:data="data" :schema="schema" :layout="layout" :errors="{ late: `No.` }" @update="log.push($event)" @blur="log.push($event.fieldname)" @button="log.push($event)" />',
      ({ ref }) => ({
        data: ref({}),
        log: [],
        layout: {
          tabs: [
            { label: 'First', sections: [{ fields: ['group', 'address'] }] },
            { label: 'Second', sections: [{ label: 'Part', fields: ['late'] }] },
          ],
        },
        schema: [
          {
            fieldname: 'left',
            width: '50%',
            buttons: [{ action: 'add', icon: 'plus', foo: 'bar' }],
          },
          { fieldname: 'right', width: '50%' },
          { fieldname: 'wide', width: '100%' },
          { fieldname: 'late' },
          { fieldname: 'group', component: 'AFieldset', schema: [{ fieldname: 'flat' }] },
          { fieldname: 'address', component: 'AForm', schema: [{ fieldname: 'city' }] },
        ],
      }),
    )
    const [left, right, wide] = await Promise.all(
      ['left', 'right', 'wide'].map((name) =>
        page.locator(`.sc-field--${name}.sc-type--data`).boundingBox(),
      ),
    )
    expect([right.y, right.width, right.x + right.width]).toEqual([
      left.y,
      left.width,
      wide.x + wide.width,
    ])
    await page.getByRole('button', { name: 'Add' }).click()
    for (const label of ['Flat', 'City']) await page.getByLabel(label).fill('x')
    await page.getByText('Group').click()
    expect([
      await page.getByLabel('Flat').isVisible(),
      await page.getByLabel('Late').isVisible(),
      await stateOf(page, 'data'),
    ]).toEqual([false, false, { flat: 'x', address: { city: 'x' } }])
    await page.getByRole('tab', { name: 'Second has errors' }).click()
    expect(await page.getByLabel('Late').isVisible()).toBe(true)
    expect(await stateOf(page, 'log')).toEqual(
      expect.arrayContaining([
        { fieldname: 'left', button: { action: 'add', icon: 'plus', foo: 'bar' } },
        { fieldname: 'flat', value: 'x' },
        'flat',
      ]),
    )
  })

  it("takes the app's components, strings and locale", async () => {
    const page = await mount(
      '<AForm v-model:data="data" :schema="schema" doctype="plant" /><ATable :rows="[data]" :columns="schema" />',
      ({ ref, h }) => {
        const marked = (mark) => ({
          props: ['modelValue', 'field'],
          emits: ['update:modelValue'],
          setup:
            (props, { emit }) =>
            () =>
              h(
                'b',
                { onClick: () => emit('update:modelValue', 'set') },
                `${mark} ${props.field.fieldname}`,
              ),
        })
        return {
          data: ref({ price: '1234.5' }),
          schema: [
            { fieldname: 'a' },
            { fieldname: 'b' },
            { fieldname: 'c', component: 'Named' },
            { fieldname: 'price', fieldtype: 'Decimal' },
          ],
          config: {
            locale: 'de-DE',
            strings: { addRow: 'Neue Zeile' },
            types: { Data: { form: marked('type'), display: marked('cell') } },
            fields: { 'plant.b': marked('field') },
          },
          install: (app) =>
            app.component('NamedInput', marked('unused')).component('Named', marked('named')),
        }
      },
    )
    await page.getByText('field b').click()
    expect([await page.locator('b').allTextContents(), (await stateOf(page, 'data')).b]).toEqual([
      ['type a', 'field b', 'named c', 'cell a', 'cell b', 'cell c'],
      'set',
    ])
    expect([
      await page.getByText('1.234,5').count(),
      await page.getByRole('button', { name: 'Neue Zeile' }).count(),
    ]).toEqual([1, 1])
  })
})

describe('AFormLink', () => {
  const mountLink = () =>
    mount(
      '<AFormLink v-model="value" v-bind="props" label="Territory" doctype="territory" :filter-function="find" />',
      ({ ref }) => {
        const [searches, visits, held] = [[], [], []]
        const records = [
          { id: 0, displayText: 'Nowhere', code: 'N' },
          { id: 't1', displayText: 'North', code: 'T' },
        ]
        const find = (text) => {
          searches.push(text)
          const found = records.filter(
            ({ id, displayText }) =>
              String(id) === text || displayText.toLowerCase().includes(text),
          )
          return window.isHeld ? new Promise((resolve) => held.push(() => resolve(found))) : found
        }
        return {
          value: ref({ id: 0 }),
          props: ref({}),
          searches,
          visits,
          held,
          find,
          install: (app) =>
            app.provide('aformLinkNavigator', { navigate: (...to) => visits.push(to) }),
        }
      },
    )

  it('finds the title of an id, 0 too, navigates, searches and formats', async () => {
    const page = await mountLink()
    const input = page.getByRole('combobox')
    await page.getByRole('button', { name: 'Open Nowhere' }).click()
    expect([await stateOf(page, 'searches'), await stateOf(page, 'visits')]).toEqual([
      ['0'],
      [['territory', 0]],
    ])
    await input.fill('nor')
    await page.getByRole('option', { name: 'North' }).click()
    await page.evaluate(
      () => (window.state.props = { formatter: (value) => `${value.code}: ${value.displayText}` }),
    )
    expect([await input.inputValue(), await stateOf(page, 'value')]).toEqual([
      'T: North',
      { id: 't1', displayText: 'North', code: 'T' },
    ])
    await input.fill('')
    expect([
      await stateOf(page, 'value'),
      await input.getAttribute('placeholder'),
      await page.getByRole('button').count(),
    ]).toEqual([null, '—', 0])
  })

  it('waits for a slow search before it takes Enter, and drops an older answer', async () => {
    const page = await mountLink()
    await page.evaluate(() => (window.isHeld = true))
    await page.getByRole('combobox').fill('nor')
    await page.getByRole('option', { name: 'Loading…' }).waitFor()
    await press(page, 'Enter')
    await page.waitForFunction(() => window.state.held.length === 2)
    await page.evaluate(() => window.state.held.reverse().forEach((release) => release()))
    await expect.poll(async () => (await stateOf(page, 'value')).id).toBe('t1')
  })

  it.each([
    ['read', 1, 1],
    ['display', 0, 0],
  ])('in %s mode has %d disabled input and %d arrow', async (mode, inputs, arrows) => {
    const page = await mountLink()
    await page.evaluate((next) => (window.state.props = { mode: next }), mode)
    expect(
      await Promise.all(
        [page.locator('input'), page.locator('input:disabled'), page.getByRole('button')].map(
          (found) => found.count(),
        ),
      ),
    ).toEqual([inputs, inputs, arrows])
  })
})

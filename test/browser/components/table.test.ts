import { expect, it } from 'vitest'
import { cellsOf, paste, press } from '../../support/browser.ts'
import { choose, violationsOf } from '../../support/pages.ts'
import { stateOf, usePlainVue } from './harness.ts'

const mount = usePlainVue()

async function mountTable(options) {
  const page = await mount(
    '<h1>Lines</h1><ATable v-model:rows="rows" :columns="columns" label="Lines" expandable /><textarea aria-label="Elsewhere" />',
    ({ ref }) => ({
      columns: [
        { fieldname: 'name' },
        { fieldname: 'qty', fieldtype: 'Decimal', default: 1 },
        { fieldname: 'done', fieldtype: 'Check' },
        { fieldname: 'note', inList: false },
      ],
      rows: ref([
        { name: 'Moss', qty: '10', done: false },
        { name: 'Fern', qty: '9.5', done: true },
        { name: 'Ivy', qty: null, done: false },
      ]),
    }),
    options,
  )
  await page.getByRole('grid').focus()
  return page
}
const gridOf = (page) => cellsOf(page.getByRole('grid'))
const columnOf = async (page, name) => (await stateOf(page, 'rows')).map((row) => row[name])
const activeOf = (page) =>
  page
    .getByRole('grid')
    .getAttribute('aria-activedescendant')
    .then((id) => /-(-?\d+-\d+)$/.exec(id)[1])
const headersOf = (page) => page.locator('.sc-column-name').allTextContents()

it('moves by the keys of a spreadsheet', async () => {
  const page = await mountTable()
  const seen = []
  for (const key of [
    'ArrowDown',
    'End',
    'Tab',
    'Shift+Tab',
    'Home',
    'Control+End',
    'ArrowRight',
    'Control+Home',
    'ArrowUp',
  ])
    seen.push(await press(page, key).then(() => activeOf(page)))
  expect(seen).toEqual(['1-0', '1-2', '2-0', '1-2', '1-0', '2-2', '2-2', '0-0', '-1-0'])
  await press(page, 'ArrowDown', 'Escape', 'Tab')
  expect(await page.evaluate(() => document.activeElement.textContent)).toBe('Add row')
})

it('edits by typing, F2 and Enter, cancels by Escape, and undoes', async () => {
  const page = await mountTable()
  await press(
    page,
    ['Sedum'],
    'Tab',
    'F2',
    ['.5'],
    'Enter',
    'Enter',
    ['999'],
    'Escape',
    'ArrowRight',
    'Space',
    'ArrowDown',
    'Home',
    'Delete',
  )
  expect(await gridOf(page)).toEqual([
    ['Sedum', '10.5', 'No'],
    ['Fern', '9.5', 'No'],
    ['', '', 'No'],
  ])
  await press(page, 'Control+z', 'Control+z', 'Control+z', 'Control+Shift+z')
  expect(await gridOf(page)).toEqual([
    ['Sedum', '10.5', 'No'],
    ['Fern', '9.5', 'Yes'],
    ['Ivy', '', 'No'],
  ])
  await page.getByRole('gridcell', { name: 'Fern' }).dblclick()
  await press(page, ['s'])
  await page.getByLabel('Elsewhere').click()
  expect(await columnOf(page, 'name')).toEqual(['Sedum', 'Ferns', 'Ivy'])
})

it("copies a range, and pastes a block in the user's locale, adding rows", async () => {
  const page = await mountTable({ locale: 'de-DE' })
  await press(page, 'Shift+ArrowDown', 'Shift+ArrowRight', 'ControlOrMeta+c')
  await page.getByLabel('Elsewhere').press('ControlOrMeta+v')
  expect(await page.getByLabel('Elsewhere').inputValue()).toBe('Moss\t10\nFern\t9,5')

  await page.getByRole('gridcell', { name: 'Ivy' }).click()
  await paste(page, '00420\t1.234,56\tTRUE\r\n"two\nlines"\t987654321987654,54321\r\n')
  await expect
    .poll(async () => (await stateOf(page, 'rows')).slice(2))
    .toEqual([
      { name: '00420', qty: '1234.56', done: true },
      { name: 'two\nlines', qty: '987654321987654.54321', done: false },
    ])
  await page
    .getByRole('gridcell', { name: '10', exact: true })
    .dragTo(page.getByRole('gridcell', { name: '9,5' }))
  await paste(page, '3,9')
  expect((await columnOf(page, 'qty')).slice(0, 3)).toEqual(['3.9', '3.9', '1234.56'])
})

it('adds, moves, expands and removes rows', async () => {
  const page = await mountTable()
  await press(page, 'Control+Enter', ['New'], 'Tab', 'Alt+ArrowDown')
  expect([await columnOf(page, 'name'), await columnOf(page, 'qty')]).toEqual([
    ['Moss', 'Fern', 'New', 'Ivy'],
    ['10', '9.5', '1', null],
  ])
  await page
    .getByRole('rowheader', { name: '4' })
    .dragTo(page.getByRole('rowheader', { name: '1' }))
  await page.getByRole('grid').press('Shift+Enter')
  await page.getByLabel('Note').fill('Climbs')
  expect(await violationsOf(page)).toEqual([])
  await page.getByRole('button', { name: 'Remove row 2' }).click()
  await press(page, 'Control+Delete')
  expect(await stateOf(page, 'rows')).toMatchObject([
    { name: 'Ivy', note: 'Climbs' },
    { name: 'New' },
  ])
})

it('sorts as a view, and resizes, pins, hides and shows columns', async () => {
  const page = await mountTable()
  await page.getByText('Qty', { exact: true }).click()
  await press(page, 'ArrowDown', ['50'], 'Enter')
  expect([(await gridOf(page)).map(([name]) => name), await columnOf(page, 'qty')]).toEqual([
    ['Fern', 'Moss', 'Ivy'],
    ['10', '50', null],
  ])

  await choose(page, 'Options for Done', 'Pin')
  await choose(page, 'Options for Qty', 'Hide')
  await choose(page, 'Options for Name', 'Show Note')
  await expect.poll(() => headersOf(page)).toEqual(['Done', 'Name', 'Note'])
  const name = page.getByRole('columnheader', { name: 'Name' })
  const { x, y, width } = await name.boundingBox()
  await page.mouse.move(x + width - 1, y + 10)
  await page.mouse.down()
  await page.mouse.move(x + 1199, y + 10)
  await page.mouse.up()
  await page.getByRole('grid').evaluate((grid) => (grid.scrollLeft = 80))
  expect([
    (await name.boundingBox()).width,
    (await page.getByRole('columnheader', { name: 'Done' }).boundingBox()).x,
  ]).toEqual([1200, x - 90])
})

it('reads and writes dotted paths', async () => {
  const page = await mount('<ATable v-model:rows="rows" :columns="columns" />', ({ ref }) => ({
    columns: ['author.name', 'blogs[].title', 'sites{}.url'].map((fieldname) => ({ fieldname })),
    rows: ref([
      {
        author: { name: 'Ada', age: 36 },
        blogs: [{ title: 'One' }, { title: 'Two' }],
        sites: { a: { url: 'x' }, b: { url: 'y' } },
      },
      {},
    ]),
  }))
  expect([await page.locator('.sc-chip').allTextContents(), (await gridOf(page))[0][0]]).toEqual([
    ['One', 'Two', 'x', 'y'],
    'Ada',
  ])
  await page.getByRole('grid').focus()
  await press(page, ['Bo'], 'Enter', ['Cy'], 'Tab', ['ignored'])
  expect([await columnOf(page, 'author'), (await stateOf(page, 'rows'))[1].blogs]).toEqual([
    [{ name: 'Bo', age: 36 }, { name: 'Cy' }],
    undefined,
  ])
})

it('renders only the rows on the screen, and reaches the last', async () => {
  const page = await mount(
    '<ATable v-model:rows="rows" :columns="[{ fieldname: `name` }]" />',
    ({ shallowRef }) => ({
      rows: shallowRef(Array.from({ length: 100_000 }, (_, index) => ({ name: `Row ${index}` }))),
    }),
  )
  await page.getByRole('grid').press('Control+End')
  await page.getByText('Row 99999').waitFor()
  await press(page, ['Last'], 'Enter')
  expect([
    await page.evaluate(() => window.state.rows.at(-1).name),
    (await page.getByRole('row').count()) < 30,
  ]).toEqual(['Last', true])
})
